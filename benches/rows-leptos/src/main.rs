//! The keyed table on plain Leptos, tuned: a reference-counted signal for each label, a `Selector`
//! for the selection, `<For>`, `template!`, event delegation and string interning.

#[path = "../../click.rs"]
mod click;
#[path = "../../label.rs"]
mod label;

use leptos::prelude::*;

#[derive(Clone)]
struct Row {
    id: u32,
    label: ArcRwSignal<String>,
}

#[derive(Clone, Copy)]
enum Action {
    Create(u32),
    Append(u32),
    Update,
    Clear,
    Swap,
}

#[component]
fn Page() -> impl IntoView {
    let rows = RwSignal::new(Vec::<Row>::new());
    let selected = RwSignal::new(None::<u32>);
    let is_selected = Selector::new(move || selected.get());
    let last_id = StoredValue::new(0);

    let new_rows = move |count: u32| {
        let first = last_id.get_value() + 1;
        last_id.set_value(first + count - 1);
        let pick = |words: usize| (js_sys::Math::random() * words as f64) as usize;
        (first..first + count)
            .map(move |id| Row { id, label: ArcRwSignal::new(label::label(pick)) })
    };
    let act = move |action: Action| match action {
        Action::Create(count) => rows.set(new_rows(count).collect()),
        Action::Append(count) => rows.update(|rows| rows.extend(new_rows(count))),
        Action::Update => rows.with_untracked(|rows| {
            rows.iter()
                .step_by(10)
                .for_each(|row| row.label.update(|label| label.push_str(" !!!")));
        }),
        Action::Clear => rows.set(Vec::new()),
        Action::Swap => rows.update(|rows| {
            if rows.len() > 998 {
                rows.swap(1, 998);
            }
        }),
    };
    let button = move |id: &'static str, text: &'static str, action: Action| {
        view! { <button id=id on:click=move |_| act(action)>{text}</button> }
    };
    let row = move |Row { id, label }: Row| {
        let (is_selected, selector) = (is_selected.clone(), is_selected.clone());
        on_cleanup(move || selector.remove(&Some(id)));
        template! {
            <tr class:danger=move || is_selected.selected(&Some(id))>
                <td>{id}</td>
                <td><a>{move || label.get()}</a></td>
                <td><a></a></td>
                <td></td>
            </tr>
        }
    };
    let on_click = move |click| match click::link_of(&click) {
        Some((id, true)) => selected.set(Some(id)),
        Some((id, false)) => rows.update(|rows| rows.retain(|row| row.id != id)),
        None => {}
    };
    view! {
        {button("run", "Create 1,000 rows", Action::Create(1000))}
        {button("runlots", "Create 10,000 rows", Action::Create(10_000))}
        {button("add", "Append 1,000 rows", Action::Append(1000))}
        {button("update", "Update every 10th row", Action::Update)}
        {button("clear", "Clear", Action::Clear)}
        {button("swaprows", "Swap rows", Action::Swap)}
        <table>
            <tbody on:click=on_click>
                <For each=move || rows.get() key=|row| row.id children=row />
            </tbody>
        </table>
    }
}

fn main() {
    console_error_panic_hook::set_once();
    mount_to_body(Page);
}
