//! A typed route in the db, kept in step with the address (feature `router`).
//!
//! The handler decides. A click on a link, Back, or a [`Navigate`] effect arrives as an event with
//! a [`Navigation`]; the handler puts the route into the db and loads the page's data, or leaves
//! the db alone to refuse, or returns another `Navigate` to redirect. The address then follows the
//! db.
//!
//! ```
//! use leptos_domino::{history::MemoryHistory, prelude::*};
//!
//! #[derive(Clone, Debug, Default, PartialEq, Route)]
//! enum Page {
//!     #[default]
//!     #[route("/")]
//!     Home,
//!     #[route("/login")]
//!     Login,
//!     #[route("/settings")]
//!     Settings,
//! }
//!
//! #[derive(Default)]
//! struct Db {
//!     page: Page,
//!     signed_in: bool,
//! }
//!
//! #[derive(Debug)]
//! struct Navigated(Navigation<Page>);
//!
//! impl App for Db {
//!     type Event = Navigated;
//!
//!     fn handle(&mut self, Navigated(to): Navigated, _: &Coeffects) -> Effects<Navigated> {
//!         if to.route == Page::Settings && !self.signed_in {
//!             return Navigate::replace(Page::Login).into();
//!         }
//!         self.page = to.route;
//!         Effects::none()
//!     }
//! }
//!
//! let history = MemoryHistory::at("/settings");
//! let test = Store::builder(Db::default())
//!     .with(Router::history(|db: &Db| &db.page, Navigated))
//!     .with(history.clone())
//!     .test();
//! assert_eq!(test.db().page, Page::Login);
//! assert_eq!(history.entries(), ["/login"]);
//! ```

mod anchor;
mod clicks;
#[cfg(feature = "devtools")]
pub(crate) mod held;
mod href;
mod mode;
mod navigate;
mod plugin;
mod route;
mod running;
mod scroll;
#[cfg(feature = "_snapshots")]
mod served;
mod state;
mod url_reader;
mod url_writer;

pub use leptos_domino_macros::Route;
pub use navigate::{Navigate, Navigation};
pub use plugin::Router;
pub use route::Route;
#[doc(hidden)]
pub use url_reader::UrlReader;
#[doc(hidden)]
pub use url_writer::UrlWriter;
