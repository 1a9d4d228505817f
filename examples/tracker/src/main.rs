//! An issue tracker: one board that all visitors share, also while the server is away. All that
//! it asks of the browser is ready-made.

mod activity;
mod api;
mod app;
mod board;
mod editor;
mod export;
mod outbox;
mod session;
mod shell;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;

use leptos_domino::{
    Builder, cache::Offline, database::Database, devtools::Devtools, http::HttpDefaults,
    persist::PersistRows, prelude::*,
};

use crate::app::{Db, Event};

const DISK: Database = Database::named("tracker");

fn saved_guest(db: &Db) -> &Table<(), session::Guest> {
    &db.session.saved
}

fn store() -> Builder<Db> {
    let defaults = HttpDefaults::new()
        .base_url(|_| "/api")
        .authorization(|db: &Db| db.session.authorization())
        .renew(|db| db.session.renewal(), |guest| Event::Session(session::Event::Opened(guest)));
    let guest = PersistRows::new(DISK, "guest", saved_guest, |it| {
        Event::Session(session::Event::Loaded(it))
    })
    .merge(|_, _, first| first.clone())
    .on_status(|status| Event::Session(session::Event::Status(status)));
    Store::builder(Db::default())
        .with(guest)
        .with(defaults)
        .with(Db::CACHE)
        .with(Offline::new(Db::CACHE, DISK, |db| db.session.id()).on_refusal(Event::Refused))
        .with(PersistRows::new(DISK, "drafts", Db::DRAFTS, Event::Drafts))
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
}

fn main() {
    store().with(Devtools::new().show::<api::Issue>().show::<app::Page>()).mount(shell::Shell);
}
