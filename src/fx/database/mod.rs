//! A database in the browser's IndexedDB (features `indexeddb` and `offline`).
//!
//! An app only names it, and erases it. The plugins `PersistRows` and `cache::Offline` keep their
//! data there.
#![cfg_attr(
    not(all(feature = "indexeddb", feature = "offline")),
    allow(dead_code, reason = "each of the two uses some of it")
)]

mod browser;
pub(crate) mod job;
mod requests;
mod scan;
pub(crate) mod shelf;
pub(crate) mod signals;
pub(crate) mod worker;

use self::job::Job;
use crate::{Fx, Reply, storage::StorageError};

/// The name of a database, which all tabs of an origin share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Database(&'static str);

impl Database {
    /// In IndexedDB it is `domino.{name}`.
    pub const fn named(name: &'static str) -> Self {
        Self(name)
    }

    fn full_name(self) -> String {
        format!("domino.{}", self.0)
    }
}

/// The effect that erases all that is in a database, as on signing out: rows, kept queries and
/// writes that are still waiting. Each tab then empties its tables and its outbox too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes erasing: return it from the handler, with `.into()`"]
pub struct Erase(pub Database);

impl Fx for Erase {
    type Output = Result<(), StorageError>;

    async fn run(self, reply: Reply<Self::Output>) {
        reply.send(Job::Erase.perform(self.0, &reply, async |_| {}).await.map(drop));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.as_ref().err().map(StorageError::to_string)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(*self)
    }
}

crate::fx::as_effects!(Erase);
