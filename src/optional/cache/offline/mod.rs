//! Queries that are kept on disk, and writes that wait there until they are sent (feature `offline`).
//!
//! The database is the truth. Each tab mirrors its user's outbox, and tells the cache of each change
//! by an event, so a waiting write is a patch like any other.

mod effects;
mod handler;
mod keeper;
mod kept;
mod outbox;
mod plugin;
mod sender;
mod session;
mod task;

pub(super) use self::handler::Update;
pub use self::{
    effects::{Discard, Enqueue, Outgoing, Resend},
    plugin::Offline,
};
