//! A correct app, for the programs in `bin/` to make one mistake each with. Their `// says:` lines
//! are what the compiler must tell the user, which tests/e2e/mistakes.spec.js checks.

use leptos_domino::prelude::*;

#[derive(Default)]
pub struct Db {
    pub scores: Vec<u32>,
    pub names: Table<u32, String>,
}

pub fn names(db: &Db) -> &Table<u32, String> {
    &db.names
}

#[derive(Debug)]
pub enum Event {
    Menu(MenuEvent),
}

#[derive(Debug)]
pub enum MenuEvent {
    Open,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, _: Event, _: &Coeffects) -> Effects<Event> {
        Effects::none()
    }
}
