//! Rows in IndexedDB, for the browser tests.

use leptos_domino::{
    database::{Database, Erase},
    devtools::Devtools,
    persist::{PersistRows, RowChanges, RowsStatus},
    prelude::*,
};
use serde::{Deserialize, Serialize};

const DISK: Database = Database::named("disk");

#[derive(Clone, Default, Fields, Serialize, Deserialize)]
struct Db {
    rows: Table<u32, String>,
    status: RowsStatus,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Put(u32, String),
    Remove(u32),
    Fill(u32),
    Erase,
    Loaded(RowChanges<u32, String>),
    Status(RowsStatus),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Put(id, text) => self.rows.push(id, text),
            Event::Remove(id) => drop(self.rows.remove(&id)),
            Event::Fill(count) => self.rows.extend((0..count).map(|id| (id, format!("row {id}")))),
            Event::Erase => return Erase(DISK).into(),
            Event::Loaded(changes) => changes.apply(&mut self.rows),
            Event::Status(status) => self.status = status,
        }
        Effects::none()
    }
}

fn page() -> impl IntoView {
    let store = use_store::<Db>();
    view! { <p>{store.select(|db| db.rows.len())} " rows"</p> }
}

fn main() {
    let rows = PersistRows::new(DISK, "rows", Db::ROWS, Event::Loaded);
    Store::builder(Db::default())
        .with(rows.adopt(Stored::local("rows")).on_status(Event::Status))
        .with(Devtools::new())
        .mount(page);
}
