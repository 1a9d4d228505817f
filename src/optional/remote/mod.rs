//! A typed, live link to a Rust server over a WebSocket (feature `remote`). The server's half is
//! the crate `leptos_domino_server`.
//!
//! ```
//! use leptos_domino::{prelude::*, remote::*};
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Debug, Serialize, Deserialize)]
//! pub struct Add(u32);
//!
//! #[derive(Debug, Serialize, Deserialize)]
//! pub struct Total;
//!
//! leptos_domino::protocol! {
//!     pub struct Tally, version 1;
//!     events ();
//!     pushes ();
//!     calls TallyCall { Add -> () }
//!     topics TallyTopic { Total -> u32 }
//! }
//!
//! #[derive(Default)]
//! struct Db {
//!     link: LinkState,
//!     total: u32,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     Link(LinkState),
//!     Total(Result<u32, RemoteError>),
//!     Add,
//! }
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn start(&mut self, _: &Coeffects) -> Effects<Event> {
//!         Subscribe(Total).then(Event::Total).and(Connect::<Tally>::to("/live"))
//!     }
//!
//!     fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
//!         match event {
//!             Event::Link(state) => self.link = state,
//!             Event::Total(total) => return total.map(|total| self.total = total).into(),
//!             Event::Add => return Invoke::new(Add(1)).into(),
//!         }
//!         Effects::none()
//!     }
//! }
//!
//! let server = FakeServer::new();
//! let mut test = Store::builder(Db::default()).with(Link::<Tally, _>::new(Event::Link)).with(server.clone()).test();
//! test.expect::<Subscribe<Total>>().emit(Ok(41));
//! assert_eq!((test.get(|db: &Db| db.total), test.db().link.is_connected()), (41, true));
//! test.waive_all();
//! ```

mod driver;
mod effects;
mod fake;
mod line;
mod link;
mod protocol;
mod pulse;
mod refusal;
#[doc(hidden)]
pub mod rows;
mod socket;
#[cfg(feature = "_durable")]
#[doc(hidden)]
pub mod spent;
mod topics;
pub mod wire;

pub use effects::{Connect, Disconnect, Dispatch, Invoke, LinkState, RemoteError, Subscribe};
pub use fake::FakeServer;
pub use link::Link;
pub use protocol::{Call, Feed, Message, PeerId, Protocol, Responder, Topic};
pub use pulse::Heartbeat;
pub use refusal::Refusal;
pub use socket::{Socket, SocketEvent, SocketSender};

#[cfg(feature = "_durable")]
#[doc(hidden)]
pub use crate::store::staged::Staged;
