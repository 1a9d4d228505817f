//! An issue tracker: one board that all visitors share. All that it asks of the browser is ready-made.

mod activity;
mod api;
mod app;
mod board;
mod editor;
mod export;
mod session;
mod shell;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;

use leptos_domino::{Builder, devtools::Devtools, http::HttpDefaults, prelude::*};

use crate::app::{Db, Event};

fn store() -> Builder<Db> {
    let defaults = HttpDefaults::new()
        .base_url(|_| "/api")
        .authorization(|db: &Db| db.session.authorization())
        .renew(|db| db.session.renewal(), |guest| Event::Session(session::Event::Opened(guest)));
    Store::builder(Db::default())
        .with(defaults)
        .with(Db::CACHE)
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
}

fn main() {
    store().with(Devtools::new()).mount(shell::Shell);
}
