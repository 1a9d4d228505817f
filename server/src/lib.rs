//! The server half of Domino's [`remote`](leptos_domino::remote) link.
//!
//! A server is an ordinary Domino app: a db, a pure handler and plain subscriptions, in a
//! [`Store`](leptos_domino::Store) on a thread of its own. It may have one for each of many
//! [rooms](Server::rooms). With the feature `durable`, it keeps their state in SQLite, or shares it
//! with other nodes through PostgreSQL.
//!
//! ```
//! use leptos_domino::prelude::*;
//! use leptos_domino_server::{Incoming, Respond, Served, Server, Service};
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
//! struct Db(u32);
//!
//! impl App for Db {
//!     type Event = Incoming<Tally>;
//!
//!     fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
//!         let Incoming::Call(_, TallyCall::Add(Add(amount), responder)) = event else { return Effects::none() };
//!         self.0 = self.0.saturating_add(amount);
//!         Respond::to(responder, Ok(())).into()
//!     }
//! }
//!
//! impl Service for Db {
//!     type Protocol = Tally;
//!     type Context = ();
//!
//!     fn topic(TallyTopic::Total(Total, feed): TallyTopic) -> Served<Self> {
//!         Served::by(feed, |db: &Db| db.0)
//!     }
//! }
//!
//! let live = Server::new(|| Store::builder(Db(0))).start().unwrap();
//! let app: axum::Router = axum::Router::new().route("/live", live);
//! ```

#![warn(missing_docs)]

mod connection;
mod counters;
mod deed;
mod door;
#[cfg(feature = "durable")]
mod durable;
mod effects;
mod frame;
mod frame_reader;
mod host;
mod hub;
mod inbox;
mod lease;
mod limits;
mod memory;
mod node;
mod origin;
mod outbox;
mod panics;
mod peer;
mod rate;
mod receipts;
mod refusals;
mod rooms;
mod roster;
mod server;
mod service;
mod slack;
mod socket;
mod spelling;
mod topics;
mod upgrade;
mod workers;

pub use counters::Counters;
#[cfg(feature = "durable")]
pub use durable::Durable;
pub use effects::{ChangePeer, Push, Recipients, Respond, SetContext};
pub use limits::Limits;
pub use node::Node;
pub use peer::{Context, Peer, Peers};
pub use server::Server;
pub use service::{Access, Incoming, Served, Service};
