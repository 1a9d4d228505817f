//! Sortable lists for the browser tests, which fill and style them.

use leptos_domino::{
    devtools::Devtools,
    persist::Persist,
    prelude::*,
    sortable::{Reorder, Sortable},
    undo::{self, Edit, Undoable},
    virtual_list::VirtualList,
};
use serde::{Deserialize, Serialize};

type Lists = Table<String, Table<u32, ()>>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Kind {
    #[default]
    Plain,
    Controls,
    Nested,
    Dialog,
    Virtual,
    Table,
}

#[derive(Clone, Default, Fields, Serialize, Deserialize)]
struct Db {
    kind: Kind,
    lists: Undoable<Lists>,
    moves: Vec<Reorder<u32, String>>,
    clicks: u32,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Show(Kind),
    Set(Vec<(String, Vec<u32>)>),
    Loaded(Lists),
    Moved(Reorder<u32, String>),
    ListMoved(Reorder<String>),
    Clicked,
    Undo,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Show(kind) => self.kind = kind,
            Event::Set(lists) => {
                let table = |ids: Vec<u32>| ids.into_iter().map(|id| (id, ())).collect();
                *self.lists = lists.into_iter().map(|(name, ids)| (name, table(ids))).collect();
            }
            Event::Loaded(lists) => *self.lists = lists,
            Event::Moved(moved) => {
                self.lists.update_all(|name, list| {
                    list.remove(&moved.item);
                    if *name == moved.to {
                        list.push(moved.item, ());
                        list.move_before(&moved.item, moved.before.as_ref());
                    }
                });
                self.moves.push(moved);
            }
            Event::ListMoved(moved) => self.lists.move_before(&moved.item, moved.before.as_ref()),
            Event::Clicked => self.clicks += 1,
            Event::Undo => self.lists.undo(),
        }
        Effects::none()
    }
}

fn lists(db: &Db) -> &Lists {
    &db.lists
}

#[component]
fn List(name: String, kind: Kind, sortable: Sortable<u32, String>) -> impl IntoView {
    let store = use_store::<Db>();
    let rows = store.entry(lists, name.clone());
    let (label, list) = (name.clone(), sortable.list(name));
    if kind == Kind::Virtual {
        return view! {
            <VirtualList rows row_height=40.0 attr:aria-label=label attr:class="list" {..list} let:id>
                <div {..sortable.item(id)} class="item" id=format!("i{id}")>"Item " {id}</div>
            </VirtualList>
        }
        .into_any();
    }
    if kind == Kind::Table {
        return view! {
            <table>
                <tbody {..list} aria-label=label>
                    <Each keys=rows let:id>
                        <tr {..sortable.item(id)} id=format!("i{id}")><td>"Item"</td><td>{id}</td></tr>
                    </Each>
                </tbody>
            </table>
        }
        .into_any();
    }
    let controls = move |id: u32| {
        view! {
            <input aria-label="Note" />
            <input type="radio" name=format!("r{id}") checked />
            <select><option>"One"</option><option>"Two"</option></select>
            <button>"Press"</button>
            <a href="#link">"Link"</a>
            <span contenteditable="true">"Some " <b>"bold words"</b></span>
        }
    };
    view! {
        <ul {..list} class="list" aria-label=label>
            <Each keys=rows let:id>
                <li {..sortable.item(id)} class="item" id=format!("i{id}") on:click=move |_| store.dispatch(Event::Clicked)>
                    "Item " {id} {(kind == Kind::Controls).then(|| controls(id))}
                </li>
            </Each>
        </ul>
    }
    .into_any()
}

#[component]
fn Board(kind: Kind) -> impl IntoView {
    let store = use_store::<Db>();
    let (sortable, outer) = (store.sortable(Event::Moved), store.sortable(Event::ListMoved));
    let names = store.subscribe(lists);
    let section = move |name: String| {
        let (label, item) = (name.clone(), outer.item(name.clone()));
        view! { <section {..item} aria-label=label><h2>{name.clone()}</h2><List name kind sortable /></section> }
    };
    let list = move |name| view! { <List name kind sortable /> };
    match kind {
        Kind::Nested => {
            view! { <main {..outer.list(())}><Each keys=names children=section /></main> }
                .into_any()
        }
        Kind::Dialog => {
            view! { <dialog><main><Each keys=names children=list /></main></dialog> }.into_any()
        }
        _ => view! { <main><Each keys=names children=list /></main> }.into_any(),
    }
}

fn page() -> impl IntoView {
    let kind = use_store::<Db>().subscribe(Db::KIND);
    move || view! { <Board kind=kind.get() /> }
}

fn main() {
    let edit = |event: &Event| matches!(event, Event::Moved(_)).then(|| Edit::new("Move"));
    Store::builder(Db::default())
        .intercept(undo::record(|db: &mut Db| &mut db.lists, edit))
        .with(Persist::new(Stored::local("lists"), lists, Event::Loaded))
        .with(Devtools::new())
        .mount(page);
}
