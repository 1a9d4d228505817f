mod db;
mod views;

use leptos_domino::{Builder, persist::Persist, prelude::*, ssr::Hydration};

pub use crate::{
    db::{Db, Event, Page, Settings},
    views::Site,
};

const SETTINGS: Stored = Stored::local("starter.settings");

/// The store, as the server, the page and the tests start it.
pub fn store() -> Builder<Db> {
    // What the server sends. The settings are the browser's own.
    let sent = Hydration::new().sends(|db: &mut Db| &mut db.page).sends(|db| &mut db.news);
    Store::builder(Db::default())
        .with(sent)
        .with(Persist::new(SETTINGS, Db::SETTINGS, Event::SettingsLoaded))
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
}
