use leptos_domino::{
    prelude::*,
    testing::TestStore,
    undo::{self, Edit, Undoable},
};

use crate::script::ms;

struct Db(Undoable<Table<u8, String>>);

#[derive(Debug)]
enum Event {
    Put(u8, u8),
    Type(u8, &'static str),
    Remove(u8),
    Undo,
    Redo,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Put(key, value) => self.0.push(key, value.to_string()),
            Event::Type(key, text) => self.0.push(key, text.into()),
            Event::Remove(key) => drop(self.0.remove(&key)),
            Event::Undo => self.0.undo(),
            Event::Redo => self.0.redo(),
        }
        Effects::none()
    }
}

fn start(limit: usize) -> TestStore<Db> {
    let edit = |event: &Event| match event {
        Event::Put(..) | Event::Remove(_) => Some(Edit::new(format!("{event:?}"))),
        Event::Type(key, _) => Some(Edit::new("Typing").merging(("field", key))),
        Event::Undo | Event::Redo => None,
    };
    Store::builder(Db(Undoable::with_limit(Table::new(), limit)))
        .intercept(undo::record(|db: &mut Db| &mut db.0, edit))
        .test()
}

fn state(test: &TestStore<Db>) -> String {
    format!("{:?}", *test.db().0)
}

#[test]
fn any_run_of_edits_undone_and_redone_passes_through_exactly_the_earlier_states() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let limit = rng.usize(..12);
        let mut test = start(limit);
        let (mut states, mut at) = (vec![state(&test)], 0_usize);
        for _ in 0..100 {
            match rng.u8(..7) {
                0 | 1 => {
                    test.send(Event::Undo);
                    at = at.saturating_sub(1);
                }
                2 => {
                    test.send(Event::Redo);
                    at = (at + 1).min(states.len() - 1);
                }
                op => {
                    test.send(if op == 3 {
                        Event::Remove(rng.u8(..4))
                    } else {
                        Event::Put(rng.u8(..4), rng.u8(..2))
                    });
                    if state(&test) != states[at] {
                        states.truncate(at + 1);
                        states.push(state(&test));
                        states.drain(..states.len().saturating_sub(limit + 1));
                        at = states.len() - 1;
                    }
                }
            }
            assert_eq!(state(&test), states[at], "seed {seed}");
            assert_eq!(
                (test.db().0.can_undo(), test.db().0.can_redo()),
                (at > 0, at + 1 < states.len())
            );
        }
    }
}

#[test]
fn keystrokes_merge_until_a_pause_or_another_field() {
    let mut test = start(100);
    for (key, text, pause) in
        [(1, "a", 999), (1, "ab", 1000), (1, "abc", 0), (2, "x", 0), (1, "abcd", 0), (1, "abc", 0)]
    {
        test.send(Event::Type(key, text));
        test.advance(ms(pause));
    }
    assert_eq!(test.db().0.undo_label(), Some("Typing"));
    let undone = [(); 3].map(|()| {
        test.send(Event::Undo);
        state(&test)
    });
    assert_eq!(undone, [r#"{1: "abc"}"#, r#"{1: "ab"}"#, "{}"]);
}

#[test]
fn snapshots_share_the_rows_that_did_not_change() {
    let mut test = start(100);
    test.send(Event::Put(1, 1));
    let address = |test: &TestStore<Db>| test.db().0.get(&1).unwrap().as_ptr();
    let before = address(&test);
    [Event::Put(2, 2), Event::Remove(1), Event::Undo, Event::Undo]
        .into_iter()
        .for_each(|event| test.send(event));
    assert_eq!(address(&test), before);
}

#[test]
fn undo_takes_back_a_row_with_a_nan_after_another_row_has_changed() {
    struct Floats(Undoable<Table<u32, f64>>);
    #[derive(Debug)]
    enum Event {
        Typed(u32, f64),
        Pushed(u32, f64),
        Undo,
    }
    impl App for Floats {
        type Event = Event;
        fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
            match event {
                Event::Typed(id, value) | Event::Pushed(id, value) => self.0.push(id, value),
                Event::Undo => self.0.undo(),
            }
            Effects::none()
        }
    }
    let edit = |event: &Event| matches!(event, Event::Typed(..)).then(|| Edit::new(""));
    let mut test = Store::builder(Floats(Undoable::new((0..).zip([1.0, 2.0]).collect())))
        .intercept(undo::record_rows(|db: &mut Floats| &mut db.0, edit))
        .test();
    test.send(Event::Typed(0, f64::NAN));
    test.send(Event::Pushed(1, 3.0));
    test.send(Event::Undo);
    assert_eq!(test.db().0.values().copied().collect::<Vec<_>>(), [1.0, 3.0]);
}
