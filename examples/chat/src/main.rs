//! A chat over a live link: calls, subscriptions, and reconnecting.

mod app;
#[cfg(test)]
mod simulation;
mod view;

use chat_protocol::Chat;
use leptos_domino::{Builder, prelude::*, remote::Link};

use crate::app::{Db, Event};

fn store() -> Builder<Db> {
    Store::builder(Db::default())
        .with(Link::<Chat, _>::new(Event::Link))
        .with(Router::hash(|db: &Db| &db.room, Event::Navigated))
}

fn main() {
    store().mount(view::Page);
}
