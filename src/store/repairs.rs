//! Asking the parts to repair their claims after the db was replaced: see [`crate::event::repair`].

use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug},
};

use super::lanes::Lanes;
use crate::event::{
    Key,
    repair::{Replaced, Stake},
    step::Step,
};

/// A db that was put in place, as [`Builder::on_replace`](crate::Builder::on_replace) sees it.
pub struct Replacement<'a, A> {
    /// The db as it is now.
    pub db: &'a A,
    #[cfg_attr(not(any(feature = "cache", feature = "remote")), allow(dead_code))]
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
    staked: RefCell<Vec<Staked>>,
    /// So that an ordinary event does not look through the stakes.
    any_is_due: Cell<bool>,
}

struct Staked {
    stake: Box<Stake>,
    /// The lane that its reminder waits for.
    work: Option<Key>,
    is_due: bool,
}

impl Staked {
    fn is_held(&self) -> bool {
        self.stake.holder.strong_count() > 0
    }

    fn is_ready(&self, lanes: &Lanes) -> bool {
        self.is_due && self.work.as_ref().is_none_or(|work| !lanes.is_taken(work))
    }
}

impl Repairs {
    pub(super) fn stake(&self, stake: Box<Stake>, lineage: u32) {
        let mut staked = self.staked.borrow_mut();
        staked.retain(|it| it.is_held() && !it.stake.holder.ptr_eq(&stake.holder));
        let work = stake.is_on_work.then(|| lane_of(lineage));
        staked.push(Staked { stake, work, is_due: false });
    }

    pub(super) fn note(&self, replaced: Replaced) {
        self.replaced.set(self.replaced.get().max(Some(replaced)));
    }

    pub(super) fn has_work(&self, lanes: &Lanes) -> bool {
        let has_reminder = || self.staked.borrow().iter().any(|it| it.is_ready(lanes));
        self.replaced.get().is_some() || self.any_is_due.get() && has_reminder()
    }

    /// How the db was replaced since the last call, if it was, and the reminders that are ready.
    pub(super) fn take(&self, lanes: &Lanes) -> (Option<Replaced>, Vec<Step>) {
        let (replaced, mut staked) = (self.replaced.take(), self.staked.borrow_mut());
        staked.retain(Staked::is_held);
        let mut reminders = Vec::new();
        for it in staked.iter_mut() {
            it.is_due |= replaced.is_some();
            if it.is_ready(lanes) {
                it.is_due = false;
                reminders.extend((it.stake.remind)());
            }
        }
        self.any_is_due.set(staked.iter().any(|it| it.is_due));
        (replaced, reminders)
    }
}
