//! One counter. It knows nothing of the list that it is in.

use leptos_domino::prelude::*;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counter {
    count: i64,
}

#[derive(Debug)]
pub enum Event {
    Increment,
    Decrement,
    /// For whoever holds the counter.
    Remove,
}

impl App for Counter {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Increment => self.count += 1,
            Event::Decrement => self.count -= 1,
            Event::Remove => {}
        }
        Effects::none()
    }
}

fn count(counter: &Counter) -> i64 {
    counter.count
}

#[component]
pub fn CounterRow() -> impl IntoView {
    let store = use_store::<Counter>();
    view! {
        <li class="row">
            <output class="count">{store.subscribe(count)}</output>
            <button on:click=move |_| store.dispatch(Event::Decrement)>"Decrement"</button>
            <button on:click=move |_| store.dispatch(Event::Increment)>"Increment"</button>
            <button on:click=move |_| store.dispatch(Event::Remove)>"Remove"</button>
        </li>
    }
}

#[test]
fn it_counts_alone() {
    let mut test = Store::builder(Counter::default()).test();
    [Event::Decrement, Event::Decrement, Event::Increment]
        .into_iter()
        .for_each(|event| test.send(event));
    assert_eq!(test.get(count), -1);
}
