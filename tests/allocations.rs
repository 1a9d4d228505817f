//! Heap allocations for each event. It has a binary of its own, since it replaces the allocator.
#![cfg(not(target_arch = "wasm32"))]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    rc::Rc,
};

use leptos_domino::{
    ManualHost, interceptor,
    prelude::*,
    undo::{self, Edit, Undoable},
};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: both calls are passed on to the system's allocator unchanged.
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

struct Db {
    selected: u32,
    rows: Table<u32, u32>,
}

#[derive(Debug)]
enum Event {
    Select(u32),
    Edit(u32),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Select(id) => self.selected = id,
            Event::Edit(id) => drop(self.rows.update(&id, |count| *count += 1)),
        }
        Effects::none()
    }
}

fn selected(db: &Db) -> u32 {
    db.selected
}

fn rows(db: &Db) -> &Table<u32, u32> {
    &db.rows
}

fn from_the_end(q: &Query<Db>) -> u32 {
    q.get(rows).len() as u32 - q.get(selected)
}

/// The allocations and notifications of 100 events, once the store's buffers have grown.
fn cost(row_count: u32, event: fn(u32) -> Event) -> (usize, usize) {
    let host = ManualHost::new();
    let store =
        Store::builder(Db { selected: 0, rows: (0..row_count).map(|id| (id, 0)).collect() })
            .intercept(interceptor::after(|_| ()))
            .host(host.clone())
            .start();
    let told = Rc::new(Cell::new(0));
    let tell = || {
        let told = told.clone();
        move || told.update(|times| times + 1)
    };
    let mut listeners = vec![store.subscribe(from_the_end).on_change(tell())];
    for id in 0..row_count {
        listeners.push(store.subscribe(selected.is(id)).on_change(tell()));
        listeners.push(store.subscribe(rows.at(id)).on_change(tell()));
    }
    let run = || {
        for id in 1..=100 {
            store.dispatch(event(id));
            host.run_until_idle();
        }
        (ALLOCATIONS.take(), told.take())
    };
    run();
    run()
}

#[test]
fn an_event_without_effects_allocates_nothing() {
    assert_eq!(cost(1000, Event::Select), (0, 300));
}

#[test]
fn an_edit_allocates_only_for_its_path_through_the_table() {
    let ((small, small_told), (large, large_told)) =
        (cost(1000, Event::Edit), cost(30_000, Event::Edit));
    assert_eq!((small_told, large_told), (100, 100));
    assert!(small <= 1200 && large <= small + 200, "{small} and {large} allocations");
}

#[test]
fn a_large_file_that_is_no_recording_is_refused_without_being_built_up() {
    #[derive(Clone, serde::Serialize, serde::Deserialize)]
    struct Empty;

    impl App for Empty {
        type Event = ();

        fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> {
            Effects::none()
        }
    }

    let text = format!(r#"{{"rows":[{}1]}}"#, r#"{"a":0},"#.repeat((29 << 20) / 8));
    ALLOCATIONS.take();
    let error = Store::builder(Empty).replay(&text).map(drop).unwrap_err();
    assert!(error.to_string().contains("not a Domino recording"), "{error}");
    assert!(ALLOCATIONS.take() < 100);
}

#[test]
fn a_clone_of_the_db_does_not_copy_the_history_of_undo() {
    #[derive(Clone)]
    struct Number(Undoable<u32>);

    impl App for Number {
        type Event = u32;

        fn handle(&mut self, number: u32, _: &Coeffects) -> Effects<u32> {
            *self.0 = number;
            Effects::none()
        }
    }

    let steps = undo::record(|db: &mut Number| &mut db.0, |_: &u32| Some(Edit::new("Set")));
    let store = Store::builder(Number(Undoable::new(0))).intercept(steps).start();
    (1..=100).for_each(|number| store.dispatch_sync(number));
    ALLOCATIONS.take();
    let copy = store.db().clone();
    assert_eq!((ALLOCATIONS.take(), copy.0.can_undo()), (0, true));
}
