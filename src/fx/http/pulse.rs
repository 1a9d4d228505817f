//! A time limit for standing still.

use std::{cell::Cell, pin::pin, time::Duration};

use futures::future::{Either, select};

use super::{HttpError, fetch::Outcome};
use crate::{Reply, platform, time::Delay};

/// When bytes last came or went.
#[derive(Default)]
pub(super) struct Pulse(Cell<Option<f64>>);

thread_local! {
    /// That of the last upload or download to move.
    static LINE: Cell<f64> = const { Cell::new(0.0) };
}

impl Pulse {
    pub(super) fn beat(&self) {
        self.0.set(Some(platform::monotonic_millis()));
    }

    pub(super) fn beat_of_transfer(&self) {
        self.beat();
        LINE.set(platform::monotonic_millis());
    }

    /// Until its first byte it may be waiting for a connection, of which a browser makes only six.
    fn last(&self) -> f64 {
        self.0.get().unwrap_or(LINE.get())
    }

    /// Lets `work` take any time, as long as it never stands still for `limit`.
    pub(super) async fn watch<T>(
        &self,
        limit: Duration,
        reply: &Reply<Outcome>,
        work: impl Future<Output = Result<T, HttpError>>,
    ) -> Result<T, HttpError> {
        let silence = async {
            let (mut left, mut last) = (limit, None);
            while last.replace(self.last()) != Some(self.last()) {
                reply.perform(Delay(left)).next().await;
                let since = platform::monotonic_millis() - self.last();
                left = limit.saturating_sub(Duration::from_millis(since as u64));
            }
        };
        match select(pin!(work), pin!(silence)).await {
            Either::Left((outcome, _)) => outcome,
            Either::Right(_) => Err(HttpError::Timeout),
        }
    }
}
