//! The operators, against the plain computation and by the work that they do.

mod numbers;
mod property;
mod together;
mod upsets;
mod work;

use std::fmt;

use leptos_domino::{
    prelude::*,
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Item {
    size: i32,
    owner: Option<u8>,
}

#[derive(Clone, Default)]
struct Db {
    items: Undoable<Table<u32, Item>>,
    owners: Table<u8, char>,
    limit: i32,
}

/// With whether it is a step to undo.
struct Change<D = Db>(bool, Box<dyn FnOnce(&mut D)>);

impl<D> fmt::Debug for Change<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Change")
    }
}

impl App for Db {
    type Event = Change;

    fn handle(&mut self, Change(_, change): Change, _: &Coeffects) -> Effects<Change> {
        change(self);
        Effects::none()
    }
}

fn start(rows: u32) -> Store<Db> {
    let item = |id: u32| Item { size: (id * 7919 % rows) as i32, owner: Some((id % 100) as u8) };
    let (items, owners) =
        ((0..rows).map(|id| (id, item(id))).collect(), (0..100).zip('A'..).collect());
    let edit = |change: &Change| change.0.then(|| Edit::new(""));
    Store::builder(Db { items: Undoable::new(items), owners, limit: 0 })
        .intercept(undo::record(|db: &mut Db| &mut db.items, edit))
        .start()
}

fn change<D: App<Event = Change<D>>>(store: &Store<D>, change: impl FnOnce(&mut D) + 'static) {
    store.dispatch_sync(Change(true, Box::new(change)));
}

fn items(db: &Db) -> &Table<u32, Item> {
    &db.items
}

fn owners(db: &Db) -> &Table<u8, char> {
    &db.owners
}
