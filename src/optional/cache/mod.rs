//! Server data as plain data in the db (feature `cache`).
//!
//! A handler says what a page needs with [`Watch`], and changes it with a [`Mutation`]; a view
//! reads it with [`use_cached`]. These are ordinary effects, so a feature uses the cache without
//! knowing where it is. The [`Cache`] is a child of the root db, and is added as a plugin.
//!
//! ```
//! use leptos_domino::{cache::*, prelude::*};
//!
//! #[derive(Clone, Debug, PartialEq, Eq, Hash)]
//! struct Names;
//!
//! impl Cached for Names {
//!     type Data = Vec<String>;
//!
//!     fn watch(&self) -> Watch {
//!         Watch::new(Http::get("/names")).tag("names")
//!     }
//! }
//!
//! #[derive(Default)]
//! struct Db {
//!     cache: Cache,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     Add(&'static str),
//!     Cache(CacheEvent),
//! }
//!
//! const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn start(&mut self, _: &Coeffects) -> Effects<Event> {
//!         Names.watch().into()
//!     }
//!
//!     fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
//!         match event {
//!             Event::Add(name) => Mutation::new(Http::post("/names").json_body(name)).invalidates("names").into(),
//!             Event::Cache(event) => CACHE.handle(self, event, cx),
//!         }
//!     }
//! }
//!
//! let mut test = Store::builder(Db::default()).with(CACHE).test();
//! test.expect::<Http>().respond(200, "[]");
//! test.send(Event::Add("Ada"));
//! test.expect::<Http>().respond(201, "");
//! test.expect::<Http>().respond_json(&["Ada"]);
//! assert_eq!(test.db().cache.get(&Names).value().unwrap(), &["Ada"]);
//! ```

mod effects;
mod fallback;
#[cfg(feature = "infinite")]
mod infinite;
mod labelled;
mod note;
#[cfg(feature = "offline")]
mod offline;
#[cfg(feature = "devtools")]
pub(crate) mod overview;
mod plugin;
mod read;
mod repair;
mod rows;
mod state;
mod writes;

pub use effects::{ClearCache, Invalidate, Mutation, Patch, Prefetch, Watch};
#[cfg(feature = "infinite")]
pub use infinite::{LoadPage, MorePages, Pages, use_more_pages};
#[cfg(feature = "offline")]
pub use offline::{Discard, Enqueue, Offline, Outgoing, Resend};
pub use read::{Cached, use_cached};
pub use state::{Cache, CacheEvent};
