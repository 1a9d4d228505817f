//! What an app asks of the browser, as data: effects, sources that run until they are cancelled, and
//! coeffects. An element is named by a CSS selector.
//!
//! ```
//! use leptos_domino::{browser::{Focus, Shortcut}, prelude::*};
//!
//! struct Db;
//!
//! #[derive(Debug)]
//! struct Find;
//!
//! impl App for Db {
//!     type Event = Find;
//!
//!     fn start(&mut self, _: &Coeffects) -> Effects<Find> {
//!         Shortcut::new("mod+k").then(|()| Find)
//!     }
//!
//!     fn handle(&mut self, _: Find, _: &Coeffects) -> Effects<Find> {
//!         Focus::on("#search").into()
//!     }
//! }
//!
//! let mut test = Store::builder(Db).test();
//! test.press("mod+k");
//! assert_eq!(*test.expect::<Focus>(), Focus::on("#search"));
//! ```

pub(crate) mod chord;
mod clipboard;
mod date;
pub(crate) mod element;
mod error;
mod file;
mod focus;
mod locale;
mod modal;
mod read_file;
mod save_file;
mod shortcut;
mod viewport;

pub use clipboard::CopyText;
pub use date::Date;
#[cfg(feature = "form")]
pub(crate) use date::{AS_ISO, NO_SUCH_DAY};
pub use error::BrowserError;
pub use file::File;
pub use focus::{Focus, ScrollIntoView};
pub use locale::{Language, TimeZone, Today};
pub use modal::Modal;
pub use read_file::ReadFile;
pub use save_file::SaveFile;
pub use shortcut::Shortcut;
pub use viewport::{InView, MediaQuery, WindowSize};
