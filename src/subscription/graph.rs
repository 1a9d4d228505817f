//! What the nodes of one store share: the cache, the epoch and the list of work.
//!
//! Reading a node is always right, because it verifies itself (see [`Node`]). The graph's job is
//! to find the listeners to tell without visiting every node: it follows changes outwards from
//! the db and stops wherever a value stays equal.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::{Rc, Weak},
};

use hashbrown::HashTable;

use super::Node;
use crate::{effect::Key, platform};

/// What a graph reads from its store.
pub(crate) trait Inputs {
    /// Calls `look` with the db, unless a handler is changing it.
    fn with_db(&self, look: &mut dyn FnMut(&dyn Any));
    fn is_pending(&self, key: &Key) -> bool;
    fn pending_keys(&self) -> Vec<Key>;
    fn report_cycle(&self, path: String);
}

type Trace = Box<dyn Fn(&'static str, f64)>;

pub(crate) struct Graph {
    /// `None` in the throw-away graph of a query on a bare db.
    pub(super) inputs: Option<Rc<dyn Inputs>>,
    pub(super) epoch: Cell<u64>,
    pub(super) runs: Cell<u64>,
    pub(super) live: Cell<usize>,
    /// The labels of the nodes that are being refreshed, outermost first.
    pub(super) path: RefCell<Vec<&'static str>>,
    /// Sources that a rerun no longer read. They are kept until the changes are published, since
    /// the same event may make another node start to read them.
    pub(super) released: RefCell<Vec<Rc<Node>>>,
    pub(crate) trace: RefCell<Option<Trace>>,
    cache: RefCell<HashTable<(u64, Weak<Node>)>>,
    work: RefCell<VecDeque<Weak<Node>>>,
    /// The input that stands for the pending keys, while anything reads it.
    keys: RefCell<Option<Weak<Node>>>,
}

impl Graph {
    pub(crate) fn new(inputs: Option<Rc<dyn Inputs>>) -> Rc<Self> {
        Rc::new(Self {
            inputs,
            epoch: Cell::new(1),
            runs: Cell::new(0),
            live: Cell::new(0),
            path: RefCell::default(),
            released: RefCell::default(),
            trace: RefCell::default(),
            cache: RefCell::default(),
            work: RefCell::default(),
            keys: RefCell::default(),
        })
    }

    pub(crate) fn live(&self) -> usize {
        self.live.get()
    }

    pub(crate) fn has_work(&self) -> bool {
        !self.work.borrow().is_empty() || !self.released.borrow().is_empty()
    }

    /// Tells the graph that a key has started or stopped being pending.
    pub(crate) fn touch_keys(&self) {
        if let Some(input) = self.live_keys_input() {
            input.touch();
        }
    }

    pub(super) fn keys_input(self: &Rc<Self>) -> Rc<Node> {
        self.live_keys_input().unwrap_or_else(|| {
            let input = Node::input(self);
            self.keys.replace(Some(Rc::downgrade(&input)));
            input
        })
    }

    fn live_keys_input(&self) -> Option<Rc<Node>> {
        self.keys.borrow().as_ref()?.upgrade()
    }

    /// Brings every subscription that is in use up to date, and tells the listeners of those that
    /// changed.
    pub(crate) fn publish(&self, db: &dyn Any) {
        let next = || self.work.borrow_mut().pop_front();
        while let Some(node) = next() {
            let Some(node) = node.upgrade() else { continue };
            platform::or_repair(
                || Self::refresh_if_needed(&node, db),
                || {
                    // Its other readers still need it. A new epoch lets the search start over.
                    self.epoch.update(|epoch| epoch + 1);
                    self.work.borrow_mut().push_front(Rc::downgrade(&node));
                },
            );
            node.queued.set(false);
            if node.unannounced.take() {
                node.dependents.for_each(|dependent| {
                    if let Some(dependent) = dependent.upgrade() {
                        self.enqueue(&dependent);
                    }
                });
                node.listeners.for_each(|listener| listener());
            }
        }
        self.released.borrow_mut().clear();
    }

    /// Refreshes `node` by way of a reader above it. A subscription that is read only under a
    /// condition must not run once the condition is false: it may index what is gone.
    fn refresh_if_needed(node: &Rc<Node>, db: &dyn Any) {
        let epoch = node.graph.epoch.get();
        if node.readers.get() > 0 {
            node.refresh(db);
        } else if !node.is_current() && node.searched.replace(epoch) != epoch {
            node.dependents.any(|dependent| {
                dependent.upgrade().inspect(|dependent| Self::refresh_if_needed(dependent, db));
                node.is_current()
            });
        }
    }

    pub(super) fn enqueue(&self, node: &Rc<Node>) {
        if !node.queued.replace(true) {
            self.work.borrow_mut().push_back(Rc::downgrade(node));
        }
    }

    pub(super) fn report_cycle(&self, node: &Node) {
        self.inputs.as_ref().inspect(|inputs| inputs.report_cycle(self.cycle(node)));
    }

    pub(super) fn fail_with_cycle(&self, node: &Node) -> ! {
        panic!("a subscription reads itself: {}", self.cycle(node))
    }

    fn cycle(&self, node: &Node) -> String {
        let path = self.path.borrow();
        let cycle = path.iter().skip_while(|label| **label != node.label());
        cycle.fold(String::new(), |text, label| text + label + " -> ") + node.label()
    }

    pub(super) fn remember(&self, hash: u64, node: &Rc<Node>) {
        self.cache.borrow_mut().insert_unique(hash, (hash, Rc::downgrade(node)), |entry| entry.0);
    }

    pub(super) fn recall(&self, hash: u64, matches: &dyn Fn(&Node) -> bool) -> Option<Rc<Node>> {
        let cache = self.cache.borrow();
        let mut candidates = cache.iter_hash(hash).filter(|entry| entry.0 == hash);
        candidates.find_map(|entry| entry.1.upgrade().filter(|node| matches(node)))
    }

    pub(super) fn forget(&self, hash: u64, address: usize) {
        let mut cache = self.cache.borrow_mut();
        if let Ok(entry) = cache.find_entry(hash, |entry| entry.1.as_ptr().addr() == address) {
            entry.remove();
        }
    }
}
