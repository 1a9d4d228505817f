//! Recording a run so that it replays exactly, and reporting crashes (feature `recorder`).
//!
//! ```
//! use leptos_domino::{prelude::*, recorder::Recorder};
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Clone, Default, Serialize, Deserialize)]
//! struct Dice(Vec<usize>);
//!
//! impl App for Dice {
//!     type Event = ();
//!
//!     fn handle(&mut self, (): (), cx: &Coeffects) -> Effects<()> {
//!         self.0.push(cx.random_in(1..7));
//!         Effects::none()
//!     }
//! }
//!
//! let recorder = Recorder::new();
//! let store = Store::builder(Dice::default()).with(recorder.clone()).start();
//! (0..20).for_each(|_| store.dispatch_sync(()));
//!
//! let test = Store::builder(Dice::default()).replay(recorder.export()).unwrap();
//! assert_eq!(test.db().0, store.db().0);
//! ```

mod crash;
mod export;
pub(crate) mod file;
pub(crate) mod log;
pub(crate) mod player;
mod plugin;
mod redact;
pub(crate) mod tape;

pub use crash::CrashReport;
pub use file::RecordingError;
pub use plugin::Recorder;
#[cfg(feature = "simulator")]
pub(crate) use redact::with_any_keys;
use serde::{Serialize, de::DeserializeOwned};

use crate::App;

/// An app whose db and events can be written down. Every such [`App`] has this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be recorded",
    note = "the db needs `#[derive(Clone, Serialize, Deserialize)]`, and its events `#[derive(Serialize, Deserialize)]`"
)]
pub trait Recordable:
    App<Event: Serialize + DeserializeOwned> + Clone + Serialize + DeserializeOwned
{
}

impl<A: App<Event: Serialize + DeserializeOwned> + Clone + Serialize + DeserializeOwned> Recordable
    for A
{
}
