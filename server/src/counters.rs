use std::sync::{
    Mutex, MutexGuard, PoisonError,
    atomic::{AtomicU64, Ordering::Relaxed},
};

/// What one [`Node`](crate::Node) has done since it started, and what it holds now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Counters {
    /// The peers that are connected to it now.
    pub peers: u64,
    /// The rooms that it has loaded now.
    pub rooms: u64,
    /// Times that an event or a call has reached a handler.
    pub messages: u64,
    /// Times that a handler panicked, or made a change that cannot be stored.
    pub failures: u64,
    /// Transactions of its rooms. One holds many messages when there are many.
    pub commits: u64,
    /// The rows that those have written or deleted.
    pub rows: u64,
    /// Times that a room could not read from the database, or commit.
    pub database_errors: u64,
    /// Times that a room had fallen behind the log, and was read anew.
    pub reloads: u64,
}

#[derive(Default)]
pub(crate) struct Count(AtomicU64);

impl Count {
    pub(crate) fn add(&self, amount: usize) {
        self.0.fetch_add(amount as u64, Relaxed);
    }

    fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) messages: Count,
    pub(crate) failures: Count,
    pub(crate) commits: Count,
    pub(crate) rows: Count,
    pub(crate) database_errors: Count,
    pub(crate) reloads: Count,
    fault: Mutex<Option<String>>,
}

impl Tally {
    /// Why the only room cannot be served, if it cannot.
    pub(crate) fn fault(&self) -> MutexGuard<'_, Option<String>> {
        self.fault.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn read(&self, peers: usize, rooms: usize) -> Counters {
        Counters {
            peers: peers as u64,
            rooms: rooms as u64,
            messages: self.messages.get(),
            failures: self.failures.get(),
            commits: self.commits.get(),
            rows: self.rows.get(),
            database_errors: self.database_errors.get(),
            reloads: self.reloads.get(),
        }
    }
}
