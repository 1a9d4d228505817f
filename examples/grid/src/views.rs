use leptos::{ev::KeyboardEvent, html::Div};
use leptos_domino::{live::Collection, prelude::*, virtual_list::VirtualList};

use crate::{
    app::{Column, Db, Event, GRID},
    sale::Id,
    subs,
};

#[component]
pub fn Sales() -> impl IntoView {
    let store = use_store::<Db>();
    let count = store.subscribe(subs::matching.count()).map(|count| match count {
        1 => "1 sale".to_owned(),
        _ => format!("{} sales", grouped(*count as u64)),
    });
    view! {
        <main class="card">
            <header class="row">
                <h1>{count}</h1>
                <label class="row">
                    "Filter" <input type="search" {..store.bind_text(Db::FILTER, Event::Filter)} />
                </label>
                <label class="choice">
                    <input type="checkbox" role="switch" {..store.bind_checked(subs::is_fed, Event::Feed)} />
                    "Live feed"
                </label>
                <button disabled=store.select(|db| !db.sales.can_undo()) on:click=move |_| store.dispatch(Event::Undo)>
                    "Undo"
                </button>
                <button disabled=store.select(|db| !db.sales.can_redo()) on:click=move |_| store.dispatch(Event::Redo)>
                    "Redo"
                </button>
            </header>
            <VirtualList id=GRID rows=store.subscribe(subs::shown) row_height=34.0 header=Headers attr:aria-label="Sales" let:id>
                <Cells id />
            </VirtualList>
            <dl class="totals" aria-label="Totals by region">
                <Each keys=store.subscribe(subs::totals()) let:region>
                    <div>
                        <dt>{region}</dt>
                        <dd>{store.entry(subs::totals(), region).map(|cents| money(*cents))}</dd>
                    </div>
                </Each>
            </dl>
        </main>
    }
}

#[component]
fn Headers() -> impl IntoView {
    let store = use_store::<Db>();
    let header = move |column: Column| {
        let sort = store.subscribe(Db::ORDER).map(move |order| {
            (order.column == column).then_some(if order.is_falling {
                "descending"
            } else {
                "ascending"
            })
        });
        view! {
            <div role="columnheader" aria-sort=sort>
                <button on:click=move |_| store.dispatch(Event::Sort(column))>{format!("{column:?}")}</button>
            </div>
        }
    };
    [Column::Id, Column::Product, Column::Region, Column::Units, Column::Amount].map(header)
}

#[component]
fn Cells(id: Id) -> impl IntoView {
    let (store, product) = (use_store::<Db>(), NodeRef::<Div>::new());
    let (sale, is_editing) =
        (store.entry(subs::sales, id), store.subscribe(Db::EDITING.is(Some(id))));
    let on_key = move |key: KeyboardEvent| {
        let is_on_cell = key.target() == key.current_target();
        match (key.key().as_str(), is_editing.get_untracked()) {
            ("Enter", false) if is_on_cell => store.dispatch(Event::Edit(id)),
            ("Enter", true) if !key.is_composing() => store.dispatch(Event::Submit(id)),
            ("Escape", true) => store.dispatch(Event::Discard),
            _ => return,
        }
        product.get_untracked().map(|cell| cell.focus());
    };
    view! {
        <div role="gridcell">{id}</div>
        <div role="gridcell" tabindex="-1" node_ref=product on:keydown=on_key>
            <Show
                when=move || is_editing.get()
                fallback=move || view! {
                    <button title="Rename" on:click=move |_| store.dispatch(Event::Edit(id))>
                        {sale.text(|sale| &sale.product)}
                    </button>
                }
            >
                <input
                    aria-label="Product"
                    use:focus
                    on:blur=move |_| store.dispatch(Event::Save(id))
                    {..store.bind_text(Db::DRAFT, Event::Draft)}
                />
            </Show>
        </div>
        <div role="gridcell">{sale.text(|sale| sale.region)}</div>
        <div role="gridcell">{sale.map(|sale| sale.units)}</div>
        <div role="gridcell">{sale.map(|sale| money(sale.cents()))}</div>
    }
}

fn money(cents: u64) -> String {
    format!("{}.{:02}", grouped(cents / 100), cents % 100)
}

pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
