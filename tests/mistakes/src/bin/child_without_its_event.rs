// says: named `Settings` found for enum `mistakes::Event`
// says: settings: Db,
use leptos_domino::prelude::*;
use mistakes::{Db, Event};

#[derive(Fields)]
struct Parent {
    #[fields(child)]
    settings: Db,
}

impl App for Parent {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        self.forward(event, cx)
    }
}

fn main() {}
