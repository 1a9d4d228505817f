//! Saving a part of the db, and loading it before the first render (feature `persist`).
//!
//! ```
//! use leptos_domino::{persist::Persist, prelude::*, testing::FakeStorage};
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
//! struct Settings {
//!     name: String,
//!     dark: bool,
//! }
//!
//! #[derive(Default)]
//! struct Db {
//!     settings: Settings,
//! }
//!
//! #[derive(Debug)]
//! struct Loaded(Settings);
//!
//! impl App for Db {
//!     type Event = Loaded;
//!
//!     fn handle(&mut self, Loaded(settings): Loaded, _: &Coeffects) -> Effects<Loaded> {
//!         self.settings = settings;
//!         Effects::none()
//!     }
//! }
//!
//! fn settings(db: &Db) -> &Settings {
//!     &db.settings
//! }
//!
//! const SETTINGS: Stored = Stored::local("settings");
//!
//! let storage = FakeStorage::new();
//! storage.set(&SETTINGS, r#"{"name":"A"}"#);
//! let test = Store::builder(Db::default())
//!     .with(Persist::new(SETTINGS, settings, Loaded))
//!     .with(storage)
//!     .test();
//! assert_eq!(test.db().settings, Settings { name: "A".into(), dark: false });
//! ```

mod aside;
mod error;
mod fill;
mod format;
mod graft;
mod pairing;
mod plugin;
mod read_back;
#[cfg(feature = "indexeddb")]
mod rows;
mod running;
mod saver;
#[cfg(feature = "simulator")]
pub(crate) mod shared_part;
mod state;
mod strays;
#[cfg(feature = "ssr")]
mod unsaved;

pub use error::PersistError;
pub use plugin::Persist;
#[cfg(feature = "indexeddb")]
pub use rows::{PersistRows, RowChanges, RowsStatus};
