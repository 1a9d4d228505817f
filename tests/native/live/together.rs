//! With `Persist`, undo, a second tab, the recorder and the simulator.

use leptos_domino::{
    Builder,
    live::{Collection, Values},
    persist::Persist,
    prelude::*,
    recorder::Recorder,
    testing::{FakeStorage, simulator::Simulation},
    undo::{self, Edit, Undoable},
    virtual_list::ScrollTo,
};
use serde::{Deserialize, Serialize};

const STORED: Stored = Stored::local("sizes");

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    sizes: Undoable<Table<u8, (u8, i32)>>,
    /// What the live chain has last said.
    top: Vec<u8>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Set(u8, i32),
    Remove(u8),
    Undo,
    Loaded(Values<u8, (u8, i32)>),
    Top(Vec<u8>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Set(id, size) => {
                self.sizes.push(id, (id, size));
                return ScrollTo::new("sizes", id).into();
            }
            Event::Remove(id) => drop(self.sizes.remove(&id)),
            Event::Undo => self.sizes.undo(),
            Event::Loaded(rows) => *self.sizes = rows.iter().map(|row| (row.0, *row)).collect(),
            Event::Top(top) => self.top = top,
        }
        Effects::none()
    }
}

fn sizes(db: &Db) -> &Table<u8, (u8, i32)> {
    &db.sizes
}

fn top(q: &Query<Db>) -> Vec<u8> {
    q.get(sizes.sort_by_key(|row: &(u8, i32)| -row.1).window(..3)).keys().copied().collect()
}

fn app() -> Builder<Db> {
    let edit =
        |event: &Event| matches!(event, Event::Set(..) | Event::Remove(_)).then(|| Edit::new(""));
    Store::builder(Db::default())
        .intercept(undo::record_rows(|db: &mut Db| &mut db.sizes, edit))
        .with(Persist::new(STORED, sizes.values(), Event::Loaded))
        .watch(top, |top| Event::Top(top.clone()))
}

#[test]
fn a_chain_is_right_in_every_tab_whatever_happens() {
    Simulation::new(app, |_, dice| {
        let (id, size) = (dice.below(8) as u8, dice.below(5) as i32);
        [dice.one_of([Event::Set(id, size), Event::Set(id, size), Event::Remove(id), Event::Undo])]
    })
    .tabs(2)
    .at_rest("the top three are the largest", |db, ()| {
        let mut rows: Vec<_> = db.sizes.values().collect();
        rows.sort_by_key(|row| -row.1);
        // A watch tells of changes, and not of what a page starts with.
        db.top.is_empty() || rows.iter().take(3).map(|row| &row.0).eq(&db.top)
    })
    .run(0..40)
    .unwrap();
}

#[test]
fn values_are_stored_and_recorded_as_a_list_is() {
    let (storage, recorder) = (FakeStorage::new(), Recorder::new());
    let mut test = app().with(storage.clone()).with(recorder.clone()).test();
    test.waive_all();
    storage.set(&STORED, "[[4,1]]");
    test.advance(Duration::from_secs(1));
    test.send(Event::Set(2, 9));
    assert_eq!(storage.get(&STORED).unwrap(), "[[4,1],[2,9]]");
    assert!(recorder.export().contains(r#"{"Loaded":[[4,1]]}"#));
    assert_eq!(app().replay(recorder.export()).unwrap().get(top), [2, 4]);
}
