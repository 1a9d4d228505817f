//! Testing an app: natively with a [`TestStore`], or in a browser with [`Mounted`].
//!
//! ```
//! use leptos_domino::prelude::*;
//!
//! #[derive(Default)]
//! struct Db {
//!     names: Vec<String>,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     Search(&'static str),
//!     Found(Result<Vec<String>, HttpError>),
//! }
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
//!         match event {
//!             Event::Search(text) => Http::get("/names")
//!                 .query("q", text)
//!                 .json(Event::Found)
//!                 .debounce("search", Duration::from_millis(300)),
//!             Event::Found(names) => names.map(|names| self.names = names).into(),
//!         }
//!     }
//! }
//!
//! let mut test = Store::builder(Db::default()).test();
//! test.send(Event::Search("a"));
//! test.send(Event::Search("ad"));
//! test.advance(Duration::from_millis(300));
//!
//! let request = test.expect::<Http>();
//! assert_eq!(request.url(), "/names?q=ad");
//! request.respond_json(&["Ada"]);
//! assert_eq!(test.db().names, ["Ada"]);
//! ```

mod clock;
mod expected;
#[cfg(feature = "_database")]
mod fake_database;
mod fake_storage;
#[cfg(feature = "_database")]
mod memory;
mod mounted;
mod random;
#[cfg(feature = "_tools")]
mod replay;
#[cfg(feature = "simulator")]
pub mod simulator;
mod sources;
mod test_store;
mod unexpected;

pub use expected::Expected;
#[cfg(feature = "_database")]
pub use fake_database::FakeDatabase;
pub use fake_storage::FakeStorage;
pub use mounted::{Mounted, TimedOut};
pub use test_store::TestStore;
