//! Asking the parts to repair their claims after the db was replaced: see [`crate::effect::repair`].

use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug},
    hash::BuildHasher,
    rc::Rc,
    sync::Arc,
};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{lanes::Lanes, queue::Lineage};
use crate::effect::{
    Key,
    repair::{HAS_STAKES, Occasion, Replaced, Stake, moment},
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
    staked: RefCell<Vec<Rc<Staked>>>,
    swept_at: Cell<u64>,
    /// Those that are reminded when their work ends, by the hash of its lane.
    due: RefCell<HashTable<(u64, Rc<Staked>)>>,
    /// The hashes of such lanes that may have ended.
    ripe: RefCell<Vec<u64>>,
}

struct Staked {
    stake: Box<Stake>,
    /// Its claim and the child that holds it, since a duplicate of a row has the same claim.
    identity: (usize, u64),
    /// The lineage whose work it is for, until that has ended or been handed on.
    work: Cell<Option<u32>>,
}

impl Staked {
    fn is_running(&self, lanes: &Lanes) -> bool {
        self.work.get().is_some_and(|work| lanes.is_taken(&lane_of(work)))
            && !self.stake.has_ended()
    }

    fn remind(&self, is_running: bool) -> (u32, Vec<Step>) {
        (self.work.take().filter(|_| is_running).unwrap_or(0), (self.stake.remind)(is_running))
    }
}

impl Repairs {
    /// `place` is the key that it was staked under.
    pub(super) fn stake(&self, stake: Box<Stake>, place: Option<Key>, lineage: Lineage) {
        let mut staked = self.staked.borrow_mut();
        if staked.len() == staked.capacity() {
            self.tidy(&mut staked);
            // Room for as many again, so that this costs a constant for each stake.
            let live = staked.len();
            staked.reserve(live);
        }
        let identity = (Arc::as_ptr(&stake.trace).addr(), FxBuildHasher.hash_one(place));
        let work = Cell::new(stake.is_on_work.then_some(lineage.id));
        let new = Rc::new(Staked { stake, identity, work });
        if new.stake.is_on_work && lineage.occasion == Occasion::Repair {
            let lane = FxBuildHasher.hash_one(lane_of(lineage.id));
            self.due.borrow_mut().insert_unique(lane, (lane, new.clone()), |it| it.0);
        }
        staked.push(new);
    }

    pub(super) fn note(&self, replaced: Replaced) {
        self.replaced.set(self.replaced.get().max(Some(replaced)));
    }

    /// A lane has started or ended.
    pub(super) fn note_lane(&self, key: &Key) {
        if HAS_STAKES && key.is_of_store() && !self.due.borrow().is_empty() {
            self.ripe.borrow_mut().push(FxBuildHasher.hash_one(key));
        }
    }

    /// Forgets the stakes that no copy holds. One that a replacement took away is reminded first.
    pub(super) fn sweep(&self) {
        if HAS_STAKES && self.replaced.get().is_none() && !self.staked.borrow().is_empty() {
            self.swept_at.set(moment());
        }
    }

    fn is_forgotten(&self, staked: &Staked) -> bool {
        staked.stake.trace.was_dropped_before(self.swept_at.get())
    }

    /// Removes those that were forgotten, and all but the last of each claim.
    fn tidy(&self, staked: &mut Vec<Rc<Staked>>) {
        let mut seen = HashTable::<(u64, Rc<Staked>)>::new();
        staked.reverse();
        staked.retain(|it| {
            let hash = FxBuildHasher.hash_one(it.identity);
            let is_last = seen.find(hash, |(_, later)| later.identity == it.identity).is_none();
            is_last.then(|| seen.insert_unique(hash, (hash, it.clone()), |it| it.0));
            is_last && !self.is_forgotten(it)
        });
        staked.reverse();
    }

    pub(super) fn has_work(&self) -> bool {
        self.replaced.get().is_some() || HAS_STAKES && !self.ripe.borrow().is_empty()
    }

    /// How the db was replaced since the last call, if it was, and the reminders that are due, each
    /// with its lineage. Those of work that runs come last, and so have the last word.
    pub(super) fn take(&self, lanes: &Lanes) -> (Option<Replaced>, Vec<(u32, Vec<Step>)>) {
        let (replaced, mut ended, mut running) = (self.replaced.take(), Vec::new(), Vec::new());
        if !HAS_STAKES {
            return (replaced, ended);
        }
        let mut due = self.due.borrow_mut();
        if replaced.is_some() {
            let mut staked = self.staked.borrow_mut();
            self.tidy(&mut staked);
            for it in staked.iter() {
                let is_running = it.is_running(lanes);
                if is_running { &mut running } else { &mut ended }.push(it.remind(is_running));
            }
            due.clear();
        }
        for lane in self.ripe.take() {
            while let Ok(entry) = due.find_entry(lane, |it| it.0 == lane && !it.1.is_running(lanes))
            {
                let (_, it) = entry.remove().0;
                let is_awaited = !it.stake.has_ended() && !self.is_forgotten(&it);
                ended.extend(is_awaited.then(|| it.remind(false)));
            }
        }
        ended.append(&mut running);
        (replaced, ended)
    }
}
