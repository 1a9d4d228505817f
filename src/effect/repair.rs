//! What a db claims is running, and what happens when a db is put in place whose claims are false.
//!
//! Only the lanes know what runs. A flag in the db is a claim, and undo, a rollback, a load or a
//! jump in time can put back one that no longer holds. The store then asks each part to repair
//! its claims: a plugin through [`Builder::on_replace`](crate::Builder::on_replace), and a child,
//! which the store has never heard of, through the [`Claim`] that it staked with its effects.
//! That reaches it by the same `map`s. What is deserialised claims nothing, except in a recording.
#![cfg_attr(
    not(all(feature = "form", feature = "persist", feature = "recorder", feature = "undo")),
    allow(dead_code, reason = "each optional part uses some of it")
)]

use std::{
    cell::Cell,
    fmt::{self, Debug},
    sync::{
        Arc, Weak,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
};

use super::{Effects, step::Step};

/// Why an event is being handled. What it dispatches without waiting inherits that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Occasion {
    #[default]
    Ordinary,
    /// It brings stored data.
    Load,
    /// It is the load after all that was stored has been erased.
    Erasure,
    /// It brings claims in line with what runs.
    Repair,
}

impl Occasion {
    pub(crate) fn is_load(self) -> bool {
        matches!(self, Self::Load | Self::Erasure)
    }
}

/// The tag of an event that has this occasion, which is a kind of load.
pub(crate) struct Load(pub(crate) Occasion);

/// How the db came to be out of step with what runs. A later variant outweighs an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Replaced {
    /// An effect's event was rolled back, stopped or dropped. Trying again would fare no better.
    Refused,
    /// A part of the db was put back, by undo or by a load.
    Restored,
    /// The whole db was.
    Jumped,
    /// What a server has sent took the place of the browser's own.
    #[cfg_attr(not(feature = "_snapshots"), allow(dead_code))]
    Hydrated,
}

/// Lives in the db beside a flag, so that its owner is reminded after a replacement for as long
/// as some copy with that flag set exists. It has no part in equality, and none in what a handler
/// decides.
#[derive(Clone, Default)]
pub(crate) struct Claim {
    held: Option<(Arc<Token>, Ended)>,
    /// So that all the copies in an undo history are reminded by one event.
    last: Weak<Token>,
}

/// Whether a handler has ended a stake in any copy, even one that was then rolled back.
type Ended = Arc<AtomicBool>;

/// Shared by the copies of a claim.
#[derive(Default)]
struct Token {
    trace: Arc<Trace>,
}

/// What a store keeps of a token, which outlasts it.
#[derive(Default)]
pub(crate) struct Trace {
    /// The [`moment`] when the last copy went, or 0.
    dropped_at: AtomicU64,
}

/// Later than any before it. One count serves all stores, since a db may move between them.
pub(crate) fn moment() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(1);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

impl Drop for Token {
    fn drop(&mut self) {
        self.trace.dropped_at.store(moment(), Ordering::Relaxed);
    }
}

impl Trace {
    pub(crate) fn was_dropped_before(&self, moment: u64) -> bool {
        (1..moment).contains(&self.dropped_at.load(Ordering::Relaxed))
    }
}

/// Only these parts stake anything, and the bundle of an app without them has no code for it.
pub(crate) const HAS_STAKES: bool = cfg!(any(feature = "form", feature = "notifications"));

pub(crate) struct Stake {
    ended: Ended,
    pub(crate) trace: Arc<Trace>,
    /// Whether it is for the other effects of the event that staked it.
    pub(crate) is_on_work: bool,
    /// It is told whether that work is still running.
    pub(crate) remind: Box<dyn Fn(bool) -> Vec<Step>>,
}

impl Stake {
    pub(crate) fn has_ended(&self) -> bool {
        self.ended.load(Ordering::Relaxed)
    }
}

impl Claim {
    /// Has `reminder` dispatched after each replacement.
    pub(crate) fn stake<E: Debug + 'static>(&mut self, reminder: fn() -> E) -> Effects<E> {
        self.staked(false, Box::new(move |_| Effects::dispatch(reminder()).steps))
    }

    /// For work that the app starts in the same turn, and that the owner cannot see. After a
    /// replacement, `reminder` is told whether any of it runs. If so, the owner stakes again, and
    /// is reminded when it has ended.
    pub(crate) fn stake_on_work<E: Debug + 'static>(
        &mut self,
        reminder: impl Fn(bool) -> E + 'static,
    ) -> Effects<E> {
        self.staked(true, Box::new(move |is_running| Effects::dispatch(reminder(is_running)).steps))
    }

    pub(crate) fn release(&mut self) {
        self.held.take().inspect(|(_, ended)| ended.store(true, Ordering::Relaxed));
    }

    fn staked<E>(
        &mut self,
        is_on_work: bool,
        remind: Box<dyn Fn(bool) -> Vec<Step>>,
    ) -> Effects<E> {
        let (token, ended) =
            self.held.insert((self.last.upgrade().unwrap_or_default(), Ended::default()));
        self.last = Arc::downgrade(token);
        let (ended, trace) = (ended.clone(), token.trace.clone());
        Effects::of(Step::Stake(Box::new(Stake { ended, trace, is_on_work, remind })))
    }
}

impl PartialEq for Claim {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Debug for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Claim")
    }
}

/// How the names start of the members that parts have gained since version 1 of recordings.
pub(crate) const BOOKKEEPING: &str = "$domino.";

thread_local! {
    /// `Deserialize` takes no arguments.
    static IS_VERBATIM: Cell<bool> = const { Cell::new(false) };
}

/// Whether a value that is being deserialised keeps its claims. As a rule it must not, since
/// nothing runs for what comes out of storage.
pub(crate) fn keeps_claims() -> bool {
    IS_VERBATIM.get()
}

/// Deserialises with the claims, for a tool that supplies their events or their effects too.
pub(crate) fn verbatim<T>(decode: impl FnOnce() -> T) -> T {
    let was = IS_VERBATIM.replace(true);
    let value = crate::platform::or_repair(decode, || IS_VERBATIM.set(was));
    IS_VERBATIM.set(was);
    value
}
