//! A debounced search that is mirrored in the address, and a page that polls while it is open.

mod app;
#[cfg(test)]
mod tests;
mod views;

use leptos_domino::{Builder, prelude::*};

use crate::app::{Db, Event};

fn store() -> Builder<Db> {
    Store::builder(Db::default()).with(Router::history(|db: &Db| &db.page, Event::Navigated))
}

fn main() {
    store().mount(views::Site);
}
