//! A whole app in an invented world that goes wrong (feature `simulator`).
//!
//! The app gives its builder, what its users do, a fake server and what must hold. From a seed,
//! the world chooses the rest: which reply comes when, and whether at all; when the link drops, a
//! tab reloads or storage is full. A [`Failure`] is cut down to the steps that matter.
//!
//! ```
//! use leptos_domino::{http::Response, prelude::*, testing::simulator::*};
//!
//! #[derive(Default, serde::Serialize)]
//! struct Db {
//!     asked: usize,
//!     shown: usize,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     Ask(usize),
//!     Answered(Result<usize, HttpError>),
//! }
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
//!         match event {
//!             Event::Ask(number) => {
//!                 self.asked = number;
//!                 // The fault: without `.latest(key)`, an old reply may come last.
//!                 return Http::get("/").segment(number).json(Event::Answered);
//!             }
//!             Event::Answered(reply) => self.shown = reply.unwrap_or(self.asked),
//!         }
//!         Effects::none()
//!     }
//! }
//!
//! let failure = Simulation::new(|| Store::builder(Db::default()), |_, dice| [Event::Ask(dice.below(9))])
//!     .server(Backend::new(|| ()).http(|(), request| Response::new(200, &request.url()[1..])))
//!     .at_rest("the answer is to the last question", |db, ()| db.shown == db.asked)
//!     .run(0..20)
//!     .unwrap_err();
//! assert!(failure.to_string().contains("the answer is to the last question"));
//! ```

mod backend;
mod claims;
mod database;
mod dice;
mod failure;
mod network;
mod outside;
mod panics;
mod release;
mod rest;
#[cfg(all(feature = "ssr", not(target_arch = "wasm32")))]
mod served;
mod shrink;
mod simulation;
#[cfg(feature = "remote")]
mod sockets;
mod step;
mod storage;
mod storms;
mod story;
mod traffic;
mod user;
mod world;

pub use backend::Backend;
pub use dice::Dice;
pub use failure::Failure;
pub use simulation::Simulation;
#[cfg(feature = "remote")]
pub use sockets::Caller;
