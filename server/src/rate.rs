//! How fast a peer may send. Every frame counts against something.

use std::{
    pin::Pin,
    task::{Context, Poll, ready},
    time::{Duration, Instant},
};

use leptos_domino::remote::Refusal;
use tokio::time::{Sleep, sleep};

use crate::Limits;

/// How many frames beyond the limits are answered in a second, and at once.
const EXCESS: u32 = 1000;

/// How long a peer that sends more than that is not read.
const PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct Rate {
    messages: Bucket,
    /// Apart, so that a peer which has sent too much can still keep its link up and let go.
    upkeep: Bucket,
    excess: Bucket,
    must_pause: bool,
}

impl Rate {
    pub(crate) fn new(limits: &Limits) -> Self {
        let usual = Limits::default();
        Self {
            messages: Bucket::new(limits.messages_per_second, limits.burst),
            upkeep: Bucket::new(
                limits.messages_per_second.max(usual.messages_per_second),
                limits.burst.max(usual.burst),
            ),
            excess: Bucket::new(EXCESS, EXCESS),
            must_pause: false,
        }
    }

    pub(crate) fn count_message(&mut self) -> Result<(), Refusal> {
        self.messages.take().inspect_err(|_| self.count_excess())
    }

    /// A ping, a pong or an unsubscribe.
    pub(crate) fn count_upkeep(&mut self) -> Result<(), Refusal> {
        self.upkeep.take().inspect_err(|_| self.count_excess())
    }

    /// Refusing is work too, which only not reading can limit.
    pub(crate) fn take_pause(&mut self) -> Option<Duration> {
        std::mem::take(&mut self.must_pause).then_some(PAUSE)
    }

    fn count_excess(&mut self) {
        self.must_pause = self.excess.take().is_err();
    }
}

/// The frames of a message before its last, which only the stream sees.
#[derive(Default)]
pub(crate) struct Fragments {
    since_pause: u32,
    pause: Option<Pin<Box<Sleep>>>,
}

impl Fragments {
    pub(crate) fn count(&mut self) {
        self.since_pause = (self.since_pause + 1) % (EXCESS / 10);
        if self.since_pause == 0 {
            self.pause = Some(Box::pin(sleep(PAUSE)));
        }
    }

    pub(crate) fn poll_turn(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if let Some(pause) = &mut self.pause {
            ready!(pause.as_mut().poll(cx));
        }
        self.pause = None;
        Poll::Ready(())
    }
}

struct Bucket {
    per_second: u32,
    size: u32,
    tokens: f64,
    at: Instant,
}

impl Bucket {
    fn new(per_second: u32, size: u32) -> Self {
        Self { per_second, size, tokens: f64::from(size), at: Instant::now() }
    }

    fn take(&mut self) -> Result<(), Refusal> {
        let now = Instant::now();
        let earned =
            (now - std::mem::replace(&mut self.at, now)).as_secs_f64() * f64::from(self.per_second);
        self.tokens = (self.tokens + earned).min(f64::from(self.size));
        if self.tokens < 1.0 {
            let why = format!("too many messages: the limit is {} a second", self.per_second);
            return Err(Refusal::Limited(why));
        }
        self.tokens -= 1.0;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_that_goes_on_after_many_refusals_is_paused() {
        let mut rate = Rate::new(&Limits::default());
        let first_pause = (0..100_000).find(|_| {
            let _ = rate.count_message();
            rate.take_pause().is_some()
        });
        assert!(first_pause.is_some_and(|frames| frames >= EXCESS), "{first_pause:?}");
    }
}
