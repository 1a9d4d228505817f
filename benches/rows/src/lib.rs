//! The keyed table on Domino: all state is in the db, and every click is an event.

#[path = "../../click.rs"]
mod click;
#[path = "../../label.rs"]
mod label;

use leptos_domino::prelude::*;

#[derive(Default)]
pub struct Db {
    labels: Table<u32, String>,
    selected: Option<u32>,
    last_id: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Create(u32),
    Append(u32),
    Update,
    Clear,
    Swap,
    Select(u32),
    Remove(u32),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Create(count) => {
                self.labels.clear();
                self.append(count, cx);
            }
            Event::Append(count) => self.append(count, cx),
            Event::Update => {
                for id in self.labels.keys().step_by(10).copied().collect::<Vec<_>>() {
                    self.labels.update(&id, |label| label.push_str(" !!!"));
                }
            }
            Event::Clear => self.labels.clear(),
            Event::Swap => {
                let id_at = |index| self.labels.nth(index).map(|(id, _)| *id);
                if let (Some(a), Some(b)) = (id_at(1), id_at(998)) {
                    self.labels.swap(&a, &b);
                }
            }
            Event::Select(id) => self.selected = Some(id),
            Event::Remove(id) => {
                self.labels.remove(&id);
            }
        }
        Effects::none()
    }
}

impl Db {
    fn append(&mut self, count: u32, cx: &Coeffects) {
        let ids = self.last_id + 1..=self.last_id + count;
        self.labels.extend(ids.map(|id| (id, label::label(|words| cx.random_in(0..words)))));
        self.last_id += count;
    }
}

fn labels(db: &Db) -> &Table<u32, String> {
    &db.labels
}

fn selected(db: &Db) -> Option<u32> {
    db.selected
}

#[component]
pub fn Page() -> impl IntoView {
    let store = use_store::<Db>();
    let button = move |id: &'static str, text: &'static str, event: Event| {
        view! { <button id=id on:click=move |_| store.dispatch(event)>{text}</button> }
    };
    let row = move |id: u32| {
        let label = store.entry(labels, id);
        let selected = store.subscribe(selected.is(Some(id)));
        template! {
            <tr class=selected.class("danger")>
                <td>{id}</td>
                <td><a>{label.text(|label| label)}</a></td>
                <td><a></a></td>
                <td></td>
            </tr>
        }
    };
    let on_click = move |click| match click::link_of(&click) {
        Some((id, true)) => store.dispatch(Event::Select(id)),
        Some((id, false)) => store.dispatch(Event::Remove(id)),
        None => {}
    };
    view! {
        {button("run", "Create 1,000 rows", Event::Create(1000))}
        {button("runlots", "Create 10,000 rows", Event::Create(10_000))}
        {button("add", "Append 1,000 rows", Event::Append(1000))}
        {button("update", "Update every 10th row", Event::Update)}
        {button("clear", "Clear", Event::Clear)}
        {button("swaprows", "Swap rows", Event::Swap)}
        <table>
            <tbody on:click=on_click>
                <Each keys=store.subscribe(labels) children=row />
            </tbody>
        </table>
    }
}
