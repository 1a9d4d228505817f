//! One save by `Persist`, and the same rows serialised and stored by hand.

use leptos_domino::{persist::Persist, prelude::*};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Todo {
    title: String,
    completed: bool,
}

struct Db(Table<Uuid, Todo>);

#[derive(Debug)]
enum Event {
    Tick(usize),
    Loaded(Table<Uuid, Todo>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Tick(index) => {
                let id = self.0.nth(index).map(|(id, _)| *id).unwrap_or_default();
                self.0.update(&id, |todo| todo.completed ^= true);
            }
            Event::Loaded(todos) => self.0 = todos,
        }
        Effects::none()
    }
}

fn todos(db: &Db) -> &Table<Uuid, Todo> {
    &db.0
}

#[wasm_bindgen]
pub struct SavedTodos(Store<Db>);

#[wasm_bindgen]
impl SavedTodos {
    #[wasm_bindgen(constructor)]
    pub fn new(count: u32) -> Self {
        let todo = |n| Todo { title: format!("Something to do, number {n}"), completed: false };
        let db = Db((0..count).map(|n| (Coeffects::new().uuid(), todo(n))).collect());
        Self(
            Store::builder(db)
                .with(Persist::new(Stored::local("saved"), todos, Event::Loaded))
                .start(),
        )
    }

    pub fn tick(&self, index: usize) {
        self.0.dispatch_sync(Event::Tick(index));
    }

    pub fn serialise(&self) -> usize {
        self.json().len()
    }

    pub fn serialise_and_store(&self) -> bool {
        let storage = window().local_storage().ok().flatten();
        storage.is_some_and(|storage| storage.set_item("by hand", &self.json()).is_ok())
    }

    fn json(&self) -> String {
        serde_json::to_string(&self.0.db().0).unwrap_or_default()
    }
}
