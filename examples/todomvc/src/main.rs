//! TodoMVC.

mod db;
mod events;
#[cfg(test)]
mod simulation;
mod subs;
#[cfg(test)]
mod tests;
mod views;

use leptos_domino::{Builder, devtools::Devtools, live::Collection, persist::Persist, prelude::*};

use crate::{db::Db, events::Event};

const STORAGE: Stored = Stored::local("todos-domino");

fn app() -> Builder<Db> {
    let saved = Db::TODOS.values();
    Store::builder(Db::default())
        .with(Persist::new(STORAGE, saved, Event::Loaded).on_trouble(Event::Trouble))
        .with(Router::hash(|db: &Db| &db.filter, Event::Navigated))
}

fn main() {
    app().with(Devtools::new()).mount(views::TodoApp);
}
