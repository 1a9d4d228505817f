//! Which keys are pending.
//!
//! Everything that runs under a key holds a [`Ticket`] for its [`Lane`]: the effects, and their
//! events while those wait in the queue. The key is pending for as long as a ticket lives.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::{Rc, Weak},
};

use rustc_hash::FxHashMap;

use super::task::Task;
use crate::event::{
    Key,
    step::{Alive, Step, Tag},
};

/// Membership of a lane, and of all the lanes around it. The outermost is the store's.
pub(super) struct Ticket {
    lane: Rc<Lane>,
    tag: Option<Tag>,
    outer: Option<Rc<Ticket>>,
}

impl Ticket {
    pub(super) fn root() -> Rc<Self> {
        Rc::new(Self { lane: Lane::new(None), tag: None, outer: None })
    }

    pub(super) fn tagged(self: &Rc<Self>, tag: Tag) -> Rc<Self> {
        Rc::new(Self { lane: Lane::new(None), tag: Some(tag), outer: Some(self.clone()) })
    }

    /// The outermost tag.
    pub(super) fn tag(&self) -> Option<Tag> {
        self.chain().filter_map(|ticket| ticket.tag.clone()).last()
    }

    /// Cancels the lane with `tag`, and returns the ticket around it.
    pub(super) fn exit(&self, tag: &Tag) -> Option<Rc<Ticket>> {
        let tagged =
            self.chain().find(|it| it.tag.as_ref().is_some_and(|own| Rc::ptr_eq(own, tag)))?;
        tagged.cancel();
        tagged.outer.clone()
    }

    fn chain(&self) -> impl Iterator<Item = &Ticket> {
        std::iter::successors(Some(self), |ticket| ticket.outer.as_deref())
    }

    fn lanes(&self) -> impl Iterator<Item = &Lane> {
        self.chain().map(|ticket| &*ticket.lane)
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.lanes().any(|lane| lane.cancelled.get())
    }

    pub(super) fn is_under(&self, key: &Key) -> bool {
        self.lanes().any(|lane| lane.home.as_ref().is_some_and(|(own, _)| own == key))
    }

    /// Lets each of the lanes abort `task`.
    pub(super) fn enlist(&self, task: &Rc<Task>) {
        for lane in self.lanes() {
            let mut tasks = lane.tasks.borrow_mut();
            if tasks.len() == tasks.capacity() {
                tasks.retain(|task| task.strong_count() > 0);
                // Room for as many again, so that the sweeps cost a constant for each task.
                let live = tasks.len();
                tasks.reserve(live);
            }
            tasks.push(Rc::downgrade(task));
        }
    }

    pub(super) fn cancel(&self) {
        self.lane.cancel();
    }
}

struct Lane {
    home: Option<(Key, Weak<Lanes>)>,
    cancelled: Cell<bool>,
    tasks: RefCell<Vec<Weak<Task>>>,
}

impl Lane {
    fn new(home: Option<(Key, Weak<Lanes>)>) -> Rc<Self> {
        Rc::new(Self { home, cancelled: Cell::new(false), tasks: RefCell::default() })
    }

    fn cancel(&self) {
        self.cancelled.set(true);
        self.tasks.take().iter().filter_map(Weak::upgrade).for_each(|task| task.abort());
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        if let (Some((key, lanes)), false) = (&self.home, self.cancelled.get())
            && let Some(lanes) = lanes.upgrade()
        {
            lanes.on_idle(key);
        }
    }
}

/// Steps that wait for a key, with the ticket under which they were issued.
pub(super) type Waiting = (Vec<Step>, Rc<Ticket>);

#[derive(Default)]
struct Entry {
    lane: Weak<Lane>,
    waiting: Option<Waiting>,
    alive: Option<Alive>,
}

pub(super) struct Lanes {
    entries: RefCell<FxHashMap<Key, Entry>>,
    /// Keys that have become idle while steps wait for them.
    ready: RefCell<VecDeque<Key>>,
    on_change: Box<dyn Fn()>,
}

impl Lanes {
    pub(super) fn new(on_change: impl Fn() + 'static) -> Rc<Self> {
        let on_change = Box::new(on_change);
        Rc::new(Self { entries: RefCell::default(), ready: RefCell::default(), on_change })
    }

    pub(super) fn is_pending(&self, key: &Key) -> bool {
        self.entries.borrow().contains_key(key)
    }

    pub(super) fn pending_keys(&self) -> Vec<Key> {
        self.entries.borrow().keys().cloned().collect()
    }

    pub(super) fn join(self: &Rc<Self>, key: Key, outer: &Rc<Ticket>) -> Rc<Ticket> {
        let running = self.entries.borrow().get(&key).and_then(|entry| entry.lane.upgrade());
        let lane = running.unwrap_or_else(|| {
            let lane = Lane::new(Some((key.clone(), Rc::downgrade(self))));
            self.entries.borrow_mut().entry(key).or_default().lane = Rc::downgrade(&lane);
            (self.on_change)();
            lane
        });
        Rc::new(Ticket { lane, tag: None, outer: Some(outer.clone()) })
    }

    pub(super) fn cancel(&self, key: &Key) {
        let Some(entry) = self.entries.borrow_mut().remove(key) else { return };
        entry.lane.upgrade().inspect(|lane| lane.cancel());
        (self.on_change)();
    }

    pub(super) fn keep_while(&self, key: &Key, alive: Option<Alive>) {
        if let Some(entry) = self.entries.borrow_mut().get_mut(key) {
            entry.alive = alive.or(entry.alive.take());
        }
    }

    /// Cancels the scopes of features that are no longer in `db`.
    pub(super) fn cancel_orphans(&self, db: &dyn Any) {
        let mut orphans = Vec::new();
        for (key, entry) in &*self.entries.borrow() {
            if entry.alive.as_ref().is_some_and(|alive| !alive(db)) {
                orphans.push(key.clone());
            }
        }
        orphans.iter().for_each(|key| self.cancel(key));
    }

    /// Leaves `waiting` with a pending key, in place of what waited there before.
    pub(super) fn wait(&self, key: &Key, waiting: Waiting) {
        let mut entries = self.entries.borrow_mut();
        let replaced = entries.get_mut(key).and_then(|entry| entry.waiting.replace(waiting));
        // Dropping a ticket can end a lane, which comes back here.
        drop(entries);
        drop(replaced);
    }

    pub(super) fn has_ready(&self) -> bool {
        !self.ready.borrow().is_empty()
    }

    /// The next steps whose key has become idle.
    pub(super) fn take_ready(&self) -> Option<(Key, Waiting)> {
        loop {
            let key = self.ready.borrow_mut().pop_front()?;
            let waiting = self.entries.borrow_mut().get_mut(&key).and_then(|entry| {
                (entry.lane.strong_count() == 0).then(|| entry.waiting.take()).flatten()
            });
            if let Some(waiting) = waiting {
                return Some((key, waiting));
            }
        }
    }

    pub(super) fn clear(&self) {
        drop(self.entries.take());
        (self.on_change)();
    }

    /// A key with steps waiting stays pending, so that nothing newer overtakes them.
    fn on_idle(&self, key: &Key) {
        let mut entries = self.entries.borrow_mut();
        if entries.get(key).is_some_and(|entry| entry.waiting.is_some()) {
            self.ready.borrow_mut().push_back(key.clone());
        } else {
            entries.remove(key);
        }
        drop(entries);
        (self.on_change)();
    }
}
