//! What to show when a query's latest reply is JSON of the wrong shape.
//!
//! The handler knows no types, so it cannot tell: it keeps the reply before the latest. To outlast
//! several bad replies in a row, readers also note the last that they could decode.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone, Debug, Default)]
pub(super) struct Fallback {
    pub(super) previous: Option<Arc<str>>,
    /// Shared by the copies of an entry, and never read by the handler.
    last_good: Arc<Mutex<Option<Arc<str>>>>,
}

impl Fallback {
    pub(super) fn keep(&mut self, replaced: Option<Arc<str>>) {
        self.previous = replaced.or(self.previous.take());
    }

    pub(super) fn note_good(&self, body: &Arc<str>) {
        *self.last_good() = Some(body.clone());
    }

    /// The newer first.
    pub(super) fn bodies(&self) -> impl Iterator<Item = Arc<str>> {
        self.previous.clone().into_iter().chain(self.last_good().clone())
    }

    fn last_good(&self) -> MutexGuard<'_, Option<Arc<str>>> {
        self.last_good.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It changes only together with the entry's body.
impl PartialEq for Fallback {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
