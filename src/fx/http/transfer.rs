//! What an upload and a download say as they go.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use super::{HttpError, pulse::Pulse};
use crate::{Reply, platform};

/// So that a fast line does not flood the queue.
const LEAST_MILLIS_BETWEEN: f64 = 50.0;

/// An output of an [`Upload`](super::Upload) or a [`Download`](super::Download).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Transfer<T> {
    /// It is under way. This comes at once, and then up to 20 times a second. It starts over if the
    /// request is sent again.
    Progress(Progress),
    /// It has ended.
    Done(Result<T, HttpError>),
}

/// How far a transfer has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Progress {
    /// The bytes so far.
    pub done: u64,
    /// The bytes in all, if that is known.
    pub total: Option<u64>,
}

impl Progress {
    /// From 0 to 1, for the `value` of a `<progress>`.
    pub fn fraction(self) -> Option<f64> {
        self.total.map(|total| (self.done as f64 / total.max(1) as f64).min(1.0))
    }
}

impl<T> Transfer<T> {
    pub(super) fn failure(&self) -> Option<String> {
        if let Self::Done(Err(error)) = self { Some(error.to_string()) } else { None }
    }
}

pub(super) struct Meter<T> {
    pub(super) reply: Reply<Transfer<T>>,
    pub(super) pulse: Pulse,
    told_at: Cell<f64>,
}

impl<T: 'static> Meter<T> {
    pub(super) fn start(reply: &Reply<Transfer<T>>, total: Option<u64>) -> Self {
        reply.send(Transfer::Progress(Progress { done: 0, total }));
        Self { reply: reply.clone(), pulse: Pulse::default(), told_at: Cell::new(f64::MIN) }
    }

    pub(super) fn note(&self, done: u64, total: Option<u64>) {
        self.pulse.beat_of_transfer();
        let now = platform::monotonic_millis();
        if now - self.told_at.get() >= LEAST_MILLIS_BETWEEN || total == Some(done) {
            self.told_at.set(now);
            self.reply.send(Transfer::Progress(Progress { done, total }));
        }
    }
}
