mod db;
mod views;

use leptos_domino::{Builder, persist::Persist, prelude::*};

pub use crate::{
    db::{Db, Event, Page, Settings},
    views::Site,
};

const SETTINGS: Stored = Stored::local("starter.settings");

/// The store, as both `main` and the tests start it.
pub fn store() -> Builder<Db> {
    Store::builder(Db::default())
        .with(Persist::new(SETTINGS, Db::SETTINGS, Event::SettingsLoaded))
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
}
