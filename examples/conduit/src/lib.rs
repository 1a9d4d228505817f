//! Conduit, the RealWorld app: a small blogging site.

mod api;
mod app;
mod debug;
mod feed;
mod head;
mod markdown;
mod pages;
mod parts;
mod route;
mod session;
mod shell;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;

use leptos_domino::{Builder, devtools::Devtools, http::HttpDefaults, prelude::*};

use crate::app::Event;
pub use crate::{app::Db, shell::Shell};

fn store() -> Builder<Db> {
    let defaults = HttpDefaults::new()
        .base_url(|_| "/api")
        .authorization(|db: &Db| db.session.authorization())
        .on_status(401, |request| {
            Effects::dispatch_all(session::refusal_of(request).map(Event::Session))
        });
    Store::builder(Db::default())
        .with(defaults)
        .with(Db::CACHE)
        .with(Router::history(|db: &Db| &db.route, Event::Navigated))
}

/// The store of a page, on a server or in a browser.
pub fn page_store() -> Builder<Db> {
    store().with(head::publish)
}

/// What a browser adds to it.
pub fn in_browser(builder: Builder<Db>) -> Builder<Db> {
    builder.with(debug::publish).with(Devtools::new())
}
