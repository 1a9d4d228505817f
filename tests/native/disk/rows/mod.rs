//! Tables that are saved row by row.

mod adoption;
mod chance;
mod erasure;
mod eviction;
mod refusal;
mod saving;
mod stored;
mod tables;
mod time;

use std::collections::BTreeMap;

use leptos_domino::{
    Builder,
    database::Erase,
    interceptor::validate,
    live::Collection,
    page::PageEvent,
    persist::{Persist, PersistError, PersistRows, RowChanges, RowsStatus},
    prelude::*,
    recorder::Recorder,
    storage::StorageError,
    testing::{
        FakeDatabase, FakeStorage, TestStore,
        simulator::{Dice, Simulation},
    },
    undo::{self, Edit},
};
use serde::{Deserialize, Serialize};

use super::app::*;

fn two_tabs(disk: &FakeDatabase) -> [TestStore<Db>; 2] {
    let mut first = tab(disk);
    (1..4).for_each(|id| first.send(put(id, "")));
    [first, tab(disk)]
}

/// Neither tab hears of the other's events before its own.
fn at_once(disk: &FakeDatabase, tabs: &mut [TestStore<Db>; 2], events: [Event; 2]) -> String {
    disk.set_paused(true);
    tabs.iter_mut().zip(events).for_each(|(tab, event)| tab.send(event));
    disk.set_paused(false);
    settle(&[&tabs[0], &tabs[1]]);
    assert_eq!([shown(&tabs[1]), shown(&tab(disk))], [shown(&tabs[0]), shown(&tabs[0])]);
    shown(&tabs[0])
}

const OLD: Stored = Stored::local("notes");

const HEAD: &str = "\"rows/notes\"";

fn three_rows() -> FakeDatabase {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    [put(1, "a"), put(2, "b"), put(3, "c")].into_iter().for_each(|event| test.send(event));
    disk
}

fn damage(disk: &FakeDatabase, key: &str, text: Option<&str>) {
    let mut records = disk.records(DISK);
    records.remove(key);
    records.extend(text.map(|text| (key.to_owned(), text.to_owned())));
    disk.set_records(DISK, records);
}

fn set_row(disk: &FakeDatabase, id: u32, rank: &str, json: &str) {
    damage(disk, &format!("{HEAD}:{id}"), Some(&format!("{rank} {json}")));
}

fn send_all(test: &mut TestStore<Db>, events: impl IntoIterator<Item = Event>) {
    events.into_iter().for_each(|event| test.send(event));
}

fn evict(disk: &FakeDatabase) {
    disk.set_records(DISK, Default::default());
}

fn holding(events: impl IntoIterator<Item = Event>) -> FakeDatabase {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    events.into_iter().for_each(|event| test.send(event));
    disk
}

fn has(disk: &FakeDatabase, text: &str) -> bool {
    disk.records(DISK).values().any(|it| it.contains(text))
}
