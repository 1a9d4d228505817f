use leptos_domino::{
    Builder,
    persist::Persist,
    prelude::*,
    recorder::Recorder,
    testing::{FakeStorage, TestStore},
    time::Delay,
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

use crate::script::ms;

type Rows = Table<u8, u8>;

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db(Undoable<Rows>);

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Put(u8, u8),
    Type(u8, u8),
    Remove(u8),
    Swap(u8, u8),
    Open,
    Loaded(Rows),
    Pushed(u8, u8),
    Undo,
    Redo,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Put(key, value) | Event::Type(key, value) | Event::Pushed(key, value) => {
                self.0.push(key, value)
            }
            Event::Remove(key) => drop(self.0.remove(&key)),
            Event::Swap(a, b) => self.0.swap(&a, &b),
            Event::Open => {
                self.0.clear();
                self.0.forget();
            }
            Event::Loaded(rows) => *self.0 = rows,
            Event::Undo => self.0.undo(),
            Event::Redo => self.0.redo(),
        }
        Effects::none()
    }
}

/// It even names loads, undo and redo.
fn edit(event: &Event) -> Option<Edit> {
    match event {
        Event::Pushed(..) => None,
        Event::Type(..) => Some(Edit::new("Typing").merging("text")),
        _ => Some(Edit::new("Any")),
    }
}

fn whole() -> Builder<Db> {
    Store::builder(Db::default()).intercept(undo::record(|db: &mut Db| &mut db.0, edit))
}

fn by_rows() -> Builder<Db> {
    Store::builder(Db::default()).intercept(undo::record_rows(|db: &mut Db| &mut db.0, edit))
}

fn open(builder: Builder<Db>, storage: &FakeStorage) -> TestStore<Db> {
    let persist = Persist::new(Stored::local("rows"), |db: &Db| (*db.0).clone(), Event::Loaded);
    let mut test = builder.with(persist).with(storage.clone()).test();
    test.waive::<Delay>();
    test
}

/// The rows after the events.
fn send<const N: usize>(test: &mut TestStore<Db>, events: [Event; N]) -> String {
    events.into_iter().for_each(|event| test.send(event));
    test.advance(ms(100));
    format!("{:?}", *test.db().0)
}

#[test]
fn after_a_reload_there_is_nothing_to_undo() {
    for store in [whole, by_rows] {
        let storage = FakeStorage::new();
        send(&mut open(store(), &storage), [Event::Put(1, 1)]);
        let mut test = open(store(), &storage);
        assert!(!test.db().0.can_undo());
        assert_eq!(send(&mut test, [Event::Undo]), "{1: 1}");
    }
}

#[test]
fn undo_leaves_another_tabs_row_and_the_run_replays() {
    for (store, rows) in [(whole as fn() -> _, "{1: 1, 2: 2}"), (by_rows, "{2: 2}")] {
        let (storage, recorder) = (FakeStorage::new(), Recorder::new());
        let (mut a, mut b) =
            (open(store().with(recorder.clone()), &storage), open(store(), &storage));
        send(&mut a, [Event::Put(1, 1)]);
        send(&mut b, [Event::Put(2, 2)]);
        assert_eq!([send(&mut a, [Event::Undo]), send(&mut b, [])], [rows; 2]);
        assert_eq!(send(&mut store().replay(recorder.export()).unwrap(), []), rows);
    }
}

#[test]
fn forgetting_undoing_and_redoing_are_no_steps() {
    let mut test = whole().test();
    assert_eq!(send(&mut test, [Event::Put(1, 1), Event::Undo, Event::Redo, Event::Undo]), "{}");
    send(&mut test, [Event::Redo, Event::Open]);
    assert!(!test.db().0.can_undo());
}

#[test]
fn a_row_that_another_has_changed_since_stays_theirs() {
    let mut test = by_rows().test();
    send(
        &mut test,
        [Event::Put(1, 1), Event::Pushed(2, 0), Event::Type(2, 1), Event::Pushed(3, 3)],
    );
    send(&mut test, [Event::Type(2, 2), Event::Pushed(1, 9)]);
    let undone = [(); 3].map(|()| send(&mut test, [Event::Undo]));
    assert_eq!(undone, ["{1: 9, 2: 1, 3: 3}", "{1: 9, 2: 0, 3: 3}", "{1: 9, 2: 0, 3: 3}"]);
}

#[test]
fn beside_others_rows_own_rows_pass_through_exactly_their_earlier_states_and_order() {
    let split = |test: &TestStore<Db>| -> (Vec<_>, Vec<_>) {
        test.db().0.iter().map(|(key, value)| (*key, *value)).partition(|(key, _)| *key < 10)
    };
    for seed in 0..100 {
        let (mut rng, mut test) = (fastrand::Rng::with_seed(seed), by_rows().test());
        let (mut states, mut at) = (vec![Vec::new()], 0_usize);
        for _ in 0..60 {
            test.send(Event::Pushed(rng.u8(10..14), rng.u8(..)));
            let (before, theirs) = (test.db().0.clone(), split(&test).1);
            let (kind, key, other) = (rng.u8(..8), rng.u8(..5), rng.u8(..5));
            match kind {
                0 | 1 => {
                    test.send(Event::Undo);
                    at = at.saturating_sub(1);
                }
                2 => {
                    test.send(Event::Redo);
                    at = (at + 1).min(states.len() - 1);
                }
                3 => test.send(Event::Remove(key)),
                4 => test.send(Event::Swap(key, other)),
                _ => test.send(Event::Put(key, other)),
            }
            if kind > 2 && *before != *test.db().0 {
                at += 1;
                states.splice(at.., [split(&test).0]);
            }
            assert_eq!(split(&test), (states[at].clone(), theirs), "seed {seed}");
        }
    }
}

#[test]
fn undo_that_is_limited_by_only_still_sees_a_load() {
    let record =
        undo::record(|db: &mut Db| &mut db.0, edit).only(|it| matches!(it, Event::Put(..)));
    let storage = FakeStorage::new();
    let mut test = open(Store::builder(Db::default()).intercept(record), &storage);
    send(&mut test, [Event::Put(1, 1)]);
    storage.set(&Stored::local("rows"), "[[1,1],[2,2]]");
    assert_eq!(send(&mut test, [Event::Undo]), "{1: 1, 2: 2}");
}

#[test]
fn a_recording_replays_across_a_jump() {
    let recorder = Recorder::new();
    let mut test = whole().with(recorder.clone()).test();
    test.send(Event::Put(1, 1));
    assert!(test.store().replace_db(Db::default()).is_ok());
    test.send(Event::Put(2, 2));
    assert_eq!(send(&mut whole().replay(recorder.export()).unwrap(), []), "{2: 2}");
}
