//! Effects that wait. Apps use them through [`Effects::delay`], [`every`](Effects::every),
//! [`debounce`](Effects::debounce), [`throttle`](Effects::throttle) and
//! [`after_paint`](Effects::after_paint).

mod browser;

use std::{fmt::Debug, time::Duration};

pub(crate) use self::browser::{frame, sleep};
use crate::{Effects, Fx, Key};

/// Replies once, after a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delay(pub Duration);

/// Replies once in each period, until it is cancelled. Ticks that were missed, as in a background
/// tab, are not made up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval(pub Duration);

/// Replies once the browser has painted the next frame. A hidden tab paints none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AfterPaint;

/// Replies when slow work will hold up no frame: after the next paint, if one is coming. A test has
/// none.
#[derive(Debug)]
pub(crate) struct Lull;

/// Replies when the tab is about to close, which is sooner than it hides: from then on a browser
/// gives it little time. While this runs, Firefox keeps the page out of its back-forward cache.
#[derive(Debug)]
pub(crate) struct LastCall;

impl<E> Effects<E> {
    /// Starts these effects after `wait`.
    pub fn delay(self, wait: Duration) -> Self {
        Delay(wait).followed_by(self)
    }

    /// Starts these effects after the next paint: show "Working…" first, or measure the new DOM.
    pub fn after_paint(self) -> Self {
        AfterPaint.followed_by(self)
    }

    /// Starts these effects once `quiet` has passed with nothing newer under `key`. Something
    /// newer also cancels them after they have started.
    pub fn debounce(self, key: impl Into<Key>, quiet: Duration) -> Self {
        self.delay(quiet).latest(key)
    }

    /// Starts effects under `key` at most once in `period`, and never while the last still run.
    /// The first start at once, and the last of a burst are not lost.
    pub fn throttle(self, key: impl Into<Key>, period: Duration) -> Self {
        self.and(Delay(period)).when_idle(key)
    }
}

impl<E: Debug + 'static> Effects<E> {
    /// Dispatches an event at the end of every `period`. Give it a key to be able to stop it.
    pub fn every(period: Duration, mut event: impl FnMut() -> E + 'static) -> Self {
        Interval(period).then(move |()| event())
    }
}

/// A pause before trying again: `first` doubled `retries` times, at most `longest`, and cut by up
/// to half by `random`, so that clients spread out.
pub fn backoff(first: Duration, longest: Duration, retries: u32, random: u64) -> Duration {
    let half = first.saturating_mul(2_u32.saturating_pow(retries)).min(longest) / 2;
    half + half / 256 * u32::from(random as u8)
}
