//! Editing one of many rows that each have a subscriber, from the dispatch to the notification.

use std::{cell::Cell, rc::Rc};

use leptos_domino::{Listener, prelude::*};
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Clone, PartialEq, reactive_stores::Store)]
struct Row {
    id: u32,
    label: String,
    count: u32,
}

fn row(id: u32) -> Row {
    Row { id, label: format!("row {id}"), count: 0 }
}

struct Db(Table<u32, Row>);

impl App for Db {
    type Event = u32;

    fn handle(&mut self, id: u32, _: &Coeffects) -> Effects<u32> {
        self.0.update(&id, |row| row.count += 1);
        Effects::none()
    }
}

fn rows(db: &Db) -> &Table<u32, Row> {
    &db.0
}

#[wasm_bindgen]
pub struct DominoRows {
    store: Store<Db>,
    notified: Rc<Cell<u32>>,
    _listeners: Vec<Listener>,
}

#[wasm_bindgen]
impl DominoRows {
    #[wasm_bindgen(constructor)]
    pub fn new(count: u32) -> Self {
        let store = Store::builder(Db((0..count).map(|id| (id, row(id))).collect())).start();
        let notified = Rc::new(Cell::new(0));
        let listen = |id| {
            let notified = notified.clone();
            store.subscribe(rows.at(id)).on_change(move || notified.update(|times| times + 1))
        };
        Self { _listeners: (0..count).map(listen).collect(), store, notified }
    }

    pub fn edit(&self, id: u32) {
        self.store.dispatch_sync(id);
    }

    pub fn notified(&self) -> u32 {
        self.notified.get()
    }
}

#[derive(reactive_stores::Store)]
struct State {
    #[store(key: u32 = |row| row.id)]
    rows: Vec<Row>,
}

/// Keyed rows, since a write by index wakes them all, and immediate effects, which spare the executor.
#[wasm_bindgen]
pub struct ReactiveStoresRows {
    store: reactive_stores::ArcStore<State>,
    notified: ArcStoredValue<u32>,
    _effects: Vec<ImmediateEffect>,
}

#[wasm_bindgen]
impl ReactiveStoresRows {
    #[wasm_bindgen(constructor)]
    pub fn new(count: u32) -> Self {
        let store = reactive_stores::ArcStore::new(State { rows: (0..count).map(row).collect() });
        let notified = ArcStoredValue::new(0);
        let listen = |id| {
            let (field, notified) = (store.clone().rows().at_key(id).count(), notified.clone());
            ImmediateEffect::new(move || {
                field.track();
                notified.update_value(|times| *times += 1);
            })
        };
        let _effects = (0..count).map(listen).collect();
        notified.set_value(0);
        Self { store, notified, _effects }
    }

    pub fn edit(&self, id: u32) {
        self.store.clone().rows().at_key(id).count().update(|count| *count += 1);
    }

    pub fn notified(&self) -> u32 {
        self.notified.get_value()
    }
}
