//! A list of one standalone feature, with undo and redo.

mod counter;

use leptos_domino::{
    Builder,
    prelude::*,
    undo::{self, Edit, Undoable},
};

use crate::counter::{Counter, CounterRow};

#[derive(Default, Fields)]
struct Db {
    #[fields(child = Event::Counter)]
    counters: Undoable<Table<u32, Counter>>,
    last_id: u32,
}

#[derive(Debug)]
enum Event {
    Add,
    Counter(u32, counter::Event),
    Undo,
    Redo,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Add => {
                self.last_id += 1;
                self.counters.push(self.last_id, Counter::default());
            }
            Event::Counter(id, counter::Event::Remove) => {
                self.counters.remove(&id);
            }
            Event::Counter(..) => return self.forward(event, cx),
            Event::Undo => self.counters.undo(),
            Event::Redo => self.counters.redo(),
        }
        Effects::none()
    }
}

fn edit(event: &Event) -> Option<Edit> {
    match event {
        Event::Add => Some(Edit::new("Add")),
        Event::Counter(_, event) => Some(Edit::new(format!("{event:?}"))),
        Event::Undo | Event::Redo => None,
    }
}

fn ids(db: &Db) -> Vec<u32> {
    db.counters.keys().copied().collect()
}

fn undo_label(db: &Db) -> Option<String> {
    db.counters.undo_label().map(String::from)
}

fn redo_label(db: &Db) -> Option<String> {
    db.counters.redo_label().map(String::from)
}

#[component]
fn Counters() -> impl IntoView {
    let store = use_store::<Db>();
    let (undo, redo) = (store.subscribe(undo_label), store.subscribe(redo_label));
    view! {
        <main class="card">
            <h1>"Counters"</h1>
            <div class="row">
                <button on:click=move |_| store.dispatch(Event::Add)>"Add counter"</button>
                <button title=undo disabled=undo.map(Option::is_none) on:click=move |_| store.dispatch(Event::Undo)>
                    "Undo"
                </button>
                <button title=redo disabled=redo.map(Option::is_none) on:click=move |_| store.dispatch(Event::Redo)>
                    "Redo"
                </button>
            </div>
            <ul class="list">
                <Each keys=store.subscribe(ids) let:id>{Db::COUNTERS.view(id, CounterRow)}</Each>
            </ul>
        </main>
    }
}

fn store() -> Builder<Db> {
    Store::builder(Db::default()).intercept(undo::record(|db: &mut Db| &mut db.counters, edit))
}

fn main() {
    store().mount(Counters);
}

#[test]
fn removing_a_counter_can_be_undone() {
    let mut test = store().test();
    for event in [Event::Add, Event::Add, Event::Counter(1, counter::Event::Remove)] {
        test.send(event);
    }
    assert_eq!((test.get(ids), test.get(undo_label)), (vec![2], Some("Remove".into())));
    test.send(Event::Undo);
    assert_eq!(test.get(ids), [1, 2]);
}
