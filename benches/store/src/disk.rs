//! A table that `PersistRows` keeps.

use js_sys::Function;
use leptos_domino::{
    database::Database,
    persist::{PersistRows, RowChanges, RowsStatus},
    prelude::*,
};
use serde::{Deserialize, Serialize};
use wasm_bindgen::{JsValue, prelude::wasm_bindgen};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Todo {
    title: String,
    completed: bool,
}

#[derive(Default)]
struct Db {
    todos: Table<u32, Todo>,
    status: RowsStatus,
}

#[derive(Debug)]
enum Event {
    Fill(Table<u32, Todo>),
    Tick(u32),
    Loaded(RowChanges<u32, Todo>),
    Status(RowsStatus),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Fill(todos) => self.todos = todos,
            Event::Tick(id) => drop(self.todos.update(&id, |todo| todo.completed ^= true)),
            Event::Loaded(changes) => changes.apply(&mut self.todos),
            Event::Status(status) => self.status = status,
        }
        Effects::none()
    }
}

fn todos(db: &Db) -> &Table<u32, Todo> {
    &db.todos
}

fn is_saved(db: &Db) -> bool {
    db.status.is_saved
}

#[wasm_bindgen]
pub struct TodosOnDisk(Store<Db>, Table<u32, Todo>);

#[wasm_bindgen]
impl TodosOnDisk {
    /// `saved` is called when the rows are loaded, and after each save.
    #[wasm_bindgen(constructor)]
    pub fn new(name: String, saved: Function) -> Self {
        let rows = PersistRows::new(Database::named(name.leak()), "todos", todos, Event::Loaded);
        let builder = Store::builder(Db::default()).with(rows.on_status(Event::Status));
        let tell = move |is_saved: &std::sync::Arc<bool>, _| {
            drop(is_saved.then(|| saved.call0(&JsValue::NULL)))
        };
        Self(builder.on_change(is_saved, tell).start(), Table::new())
    }

    pub fn prepare(&mut self, count: u32) {
        let todo = |n| Todo { title: format!("Something to do, number {n}"), completed: false };
        self.1 = (0..count).map(|n| (n, todo(n))).collect();
    }

    pub fn fill(&mut self) {
        self.0.dispatch(Event::Fill(std::mem::take(&mut self.1)));
    }

    pub fn tick(&self, id: u32) {
        self.0.dispatch(Event::Tick(id));
    }

    pub fn count(&self) -> usize {
        self.0.db().todos.len()
    }
}
