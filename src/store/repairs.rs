//! Asking the parts to repair their claims after the db was replaced: see [`crate::effect::repair`].

use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug},
};

use super::{lanes::Lanes, queue::Lineage};
use crate::effect::{
    Key,
    repair::{Occasion, Replaced, Stake, moment},
    step::Step,
};

/// A db that was put in place, as [`Builder::on_replace`](crate::Builder::on_replace) sees it.
pub struct Replacement<'a, A> {
    /// The db as it is now.
    pub db: &'a A,
    #[cfg_attr(not(feature = "cache"), allow(dead_code))]
    pub(crate) how: Replaced,
    pub(super) lanes: &'a Lanes,
}

impl<A> Replacement<'_, A> {
    /// Whether any effect runs under `key`, or has an event waiting in the queue.
    pub fn is_pending(&self, key: impl Into<Key>) -> bool {
        self.lanes.is_pending(&key.into())
    }
}

impl<A> Debug for Replacement<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replacement").finish_non_exhaustive()
    }
}

/// Where the effects of a lineage run, if a stake waits for them.
pub(super) fn lane_of(lineage: u32) -> Key {
    Key::of_store(("lineage", lineage))
}

#[derive(Default)]
pub(super) struct Repairs {
    replaced: Cell<Option<Replaced>>,
    /// With some that no longer count, until it is [tidied](Self::tidy).
    staked: RefCell<Vec<Staked>>,
    swept_at: Cell<u64>,
    /// So that an ordinary event does not look through the stakes.
    any_is_due: Cell<bool>,
}

struct Staked {
    stake: Box<Stake>,
    /// The lineage whose work it is for, until that has ended or been handed on.
    work: Option<u32>,
    /// Whether it is reminded when that work ends.
    is_due: bool,
}

impl Staked {
    fn is_running(&self, lanes: &Lanes) -> bool {
        self.work.is_some_and(|work| lanes.is_taken(&lane_of(work))) && !self.stake.has_ended()
    }
}

impl Repairs {
    pub(super) fn stake(&self, stake: Box<Stake>, lineage: Lineage) {
        let mut staked = self.staked.borrow_mut();
        if staked.len() == staked.capacity() {
            self.tidy(&mut staked);
            // Room for as many again, so that this costs a constant for each stake.
            let live = staked.len();
            staked.reserve(live);
        }
        let work = stake.is_on_work.then_some(lineage.id);
        let is_due = work.is_some() && lineage.occasion == Occasion::Repair;
        self.any_is_due.set(self.any_is_due.get() || is_due);
        staked.push(Staked { stake, work, is_due });
    }

    pub(super) fn note(&self, replaced: Replaced) {
        self.replaced.set(self.replaced.get().max(Some(replaced)));
    }

    /// Forgets the stakes that no copy holds. One that a replacement took away is reminded first.
    pub(super) fn sweep(&self) {
        if self.replaced.get().is_none() && !self.staked.borrow().is_empty() {
            self.swept_at.set(moment());
        }
    }

    /// Removes those that were forgotten, and all but the last of each claim.
    fn tidy(&self, staked: &mut Vec<Staked>) {
        let (now, swept_at) = (moment(), self.swept_at.get());
        staked.reverse();
        staked
            .retain(|it| !it.stake.trace.was_dropped_before(swept_at) && it.stake.trace.visit(now));
        staked.reverse();
    }

    pub(super) fn has_work(&self, lanes: &Lanes) -> bool {
        let has_reminder =
            || self.staked.borrow().iter().any(|it| it.is_due && !it.is_running(lanes));
        self.replaced.get().is_some() || self.any_is_due.get() && has_reminder()
    }

    /// How the db was replaced since the last call, if it was, and the reminders that are due, each
    /// with its lineage. Those of work that runs come last, and so have the last word.
    pub(super) fn take(&self, lanes: &Lanes) -> (Option<Replaced>, Vec<(u32, Vec<Step>)>) {
        let (replaced, mut staked) = (self.replaced.take(), self.staked.borrow_mut());
        let (mut ended, mut running) = (Vec::new(), Vec::new());
        self.tidy(&mut staked);
        for it in staked.iter_mut() {
            let is_running = it.is_running(lanes);
            if replaced.is_some() || it.is_due && !is_running {
                let lineage = it.work.take().filter(|_| is_running).unwrap_or(0);
                let reminders = if is_running { &mut running } else { &mut ended };
                reminders.push((lineage, (it.stake.remind)(is_running)));
                it.is_due = false;
            }
        }
        self.any_is_due.set(staked.iter().any(|it| it.is_due));
        ended.append(&mut running);
        (replaced, ended)
    }
}
