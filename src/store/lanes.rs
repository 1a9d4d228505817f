//! Which keys are pending: the one record of what is running.

#[cfg(feature = "_durable")]
mod journal;

use std::{
    any::Any,
    cell::RefCell,
    collections::VecDeque,
    hash::BuildHasher,
    rc::{Rc, Weak},
};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::ticket::{Keeper, Lane, Ticket};
use crate::effect::{
    Key,
    home::{Census, Home},
    step::Step,
};

/// Steps that wait for a key, with the ticket under which they were issued.
pub(super) type Waiting = (Vec<Step>, Rc<Ticket>);

struct Entry {
    key: Key,
    lane: Weak<Lane>,
    waiting: Option<Waiting>,
    /// Of the child whose lane it is.
    home: Option<Home>,
}

impl Entry {
    /// A key with steps waiting stays pending, so that nothing newer overtakes them.
    fn is_pending(&self) -> bool {
        Lane::has_tickets(&self.lane)
            || self.waiting.as_ref().is_some_and(|it| !it.1.is_cancelled())
    }
}

pub(super) struct Lanes {
    /// Not a map, since equal keys may be different lanes.
    entries: RefCell<HashTable<Entry>>,
    /// Keys that have become idle while steps wait for them.
    ready: RefCell<VecDeque<Key>>,
    census: RefCell<Option<Box<dyn Census>>>,
    on_change: Box<dyn Fn(&Key)>,
    #[cfg(feature = "_durable")]
    pub(super) journal: journal::Journal,
}

fn hash(key: &Key) -> u64 {
    FxBuildHasher.hash_one(key)
}

impl Lanes {
    pub(super) fn new(on_change: impl Fn(&Key) + 'static) -> Rc<Self> {
        let on_change = Box::new(on_change);
        let (entries, ready, census) = Default::default();
        Rc::new(Self {
            entries,
            ready,
            census,
            on_change,
            #[cfg(feature = "_durable")]
            journal: Default::default(),
        })
    }

    /// Whether this very lane is pending.
    pub(super) fn is_taken(&self, key: &Key) -> bool {
        self.with_entry(key, |entry| entry.is_pending()).unwrap_or(false)
    }

    /// Whether a lane that is spelled like `key` is, be it the app's own or a child's.
    pub(super) fn is_pending(&self, key: &Key) -> bool {
        self.entries.borrow().find(hash(key), |it| it.key == *key && it.is_pending()).is_some()
    }

    pub(super) fn pending_keys(&self) -> Vec<Key> {
        let entries = self.entries.borrow();
        let shown = entries.iter().filter(|entry| entry.is_pending() && !entry.key.is_of_store());
        shown.map(|entry| entry.key.clone()).collect()
    }

    pub(super) fn join(self: &Rc<Self>, key: Key, outer: &Rc<Ticket>) -> Rc<Ticket> {
        let running = self.with_entry(&key, |entry| entry.lane.upgrade()).flatten();
        outer.enter(running.unwrap_or_else(|| self.open(key)))
    }

    pub(super) fn cancel(&self, key: &Key) {
        let Some(entry) = self.remove(key) else { return };
        #[cfg(feature = "_durable")]
        let Some(entry) = self.unless_noted(entry) else { return };
        entry.lane.upgrade().inspect(|lane| lane.cancel());
        (self.on_change)(key);
    }

    /// Lets the lane last only for as long as the child at `home` does.
    pub(super) fn keep_while(&self, key: &Key, home: Option<Home>) {
        let Some((door, home)) = home.and_then(|home| Some((home.0.first()?.clone(), home))) else {
            return;
        };
        self.with_entry(key, |entry| {
            let mut census = self.census.borrow_mut();
            let census = census.get_or_insert_with(|| door.census());
            // In this order, so that the census keeps what it knows of the child's table.
            census.add(&entry.key, &home);
            entry.home.replace(home).inspect(|earlier| census.remove(&entry.key, earlier));
        });
    }

    /// Cancels the scopes of features that are no longer in `db`.
    pub(super) fn cancel_orphans(&self, db: &dyn Any) {
        let orphans = self.census.borrow_mut().as_mut().map(|census| census.orphans(db));
        orphans.iter().flatten().for_each(|key| self.cancel(key));
    }

    /// Leaves `waiting` with a pending key, in place of what waited there before.
    pub(super) fn wait(&self, key: &Key, waiting: Waiting) {
        // Dropped out here: dropping a ticket can end a lane, which comes back to the entries.
        let _earlier = self.with_entry(key, |entry| entry.waiting.replace(waiting));
        #[cfg(feature = "_durable")]
        self.note_wait(key, _earlier.flatten());
    }

    pub(super) fn has_ready(&self) -> bool {
        !self.ready.borrow().is_empty()
    }

    /// The next steps whose key has become idle.
    pub(super) fn take_ready(&self) -> Option<(Key, Waiting)> {
        loop {
            let key = self.ready.borrow_mut().pop_front()?;
            let waiting = self.with_entry(&key, |entry| {
                let is_idle = entry.lane.strong_count() == 0;
                entry.waiting.take_if(|_| is_idle)
            });
            if let Some(waiting) = waiting.flatten() {
                return Some((key, waiting));
            }
        }
    }

    pub(super) fn clear(&self) {
        drop(self.census.take());
        self.entries.take().into_iter().for_each(|entry| (self.on_change)(&entry.key));
    }

    fn open(self: &Rc<Self>, key: Key) -> Rc<Lane> {
        let lane = Lane::new(Some((key.clone(), Rc::<Self>::downgrade(self))));
        if self.with_entry(&key, |entry| entry.lane = Rc::downgrade(&lane)).is_none() {
            let entry =
                Entry { key: key.clone(), lane: Rc::downgrade(&lane), waiting: None, home: None };
            self.entries.borrow_mut().insert_unique(hash(&entry.key), entry, |it| hash(&it.key));
        }
        (self.on_change)(&key);
        lane
    }

    fn with_entry<R>(&self, key: &Key, change: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.entries.borrow_mut().find_mut(hash(key), |it| it.key.is_same_lane(key)).map(change)
    }

    fn remove(&self, key: &Key) -> Option<Entry> {
        let mut entries = self.entries.borrow_mut();
        let entry = entries.find_entry(hash(key), |it| it.key.is_same_lane(key)).ok()?.remove().0;
        drop(entries);
        if let Some((home, census)) = entry.home.as_ref().zip(self.census.borrow_mut().as_mut()) {
            census.remove(&entry.key, home);
        }
        Some(entry)
    }
}

impl Keeper for Lanes {
    fn on_idle(&self, key: &Key) {
        if self.is_taken(key) {
            self.ready.borrow_mut().push_back(key.clone());
        } else {
            let _ended = self.remove(key);
            // Its cancelling may yet be taken back.
            #[cfg(feature = "_durable")]
            _ended
                .and_then(|it| it.waiting)
                .into_iter()
                .for_each(|it| self.note_wait(key, Some(it)));
        }
        (self.on_change)(key);
    }
}
