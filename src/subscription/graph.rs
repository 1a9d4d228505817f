//! What the nodes of one store share: the cache, the epoch and the list of work.
//!
//! Reading a node is always right, because it verifies itself (see [`Node`]). The graph's job is
//! to find the listeners to tell without visiting every node: it follows changes outwards from
//! the db and stops wherever a value stays equal.

use std::{
    any::{Any, TypeId},
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::{Rc, Weak},
};

use hashbrown::HashTable;

use super::{Fault, Node, node::Edge, sight::Rerun};
use crate::{effect::Key, platform};

/// What a graph reads from its store.
pub(crate) trait Inputs {
    /// Calls `look` with the db, unless a handler is changing it.
    fn with_db(&self, look: &mut dyn FnMut(&dyn Any));
    fn is_pending(&self, key: &Key) -> bool;
    fn pending_keys(&self) -> Vec<Key>;
    fn report(&self, fault: Fault<'_>);
}

/// What a node keeps alive: its sources and its parent.
type Held = (Vec<Edge>, Option<Rc<Node>>);

/// The kind of node that says whether one key is pending.
pub(super) struct Pending;

type Trace = Box<dyn Fn(Rerun)>;

pub(crate) struct Graph {
    /// `None` in the throw-away graph of a query on a bare db.
    pub(super) inputs: Option<Rc<dyn Inputs>>,
    pub(super) epoch: Cell<u64>,
    pub(super) runs: Cell<u64>,
    pub(super) live: Cell<usize>,
    /// The labels of the nodes that are being refreshed, outermost first.
    pub(super) path: RefCell<Vec<&'static str>>,
    /// Whether a chain is being refreshed from its far end, for lack of stack.
    pub(super) is_climbing: Cell<bool>,
    /// Sources that a rerun no longer read. They are kept until the changes are published, since
    /// the same event may make another node start to read them.
    pub(super) released: RefCell<Vec<Rc<Node>>>,
    pub(crate) trace: RefCell<Option<Trace>>,
    cache: RefCell<HashTable<(u64, Weak<Node>)>>,
    work: RefCell<VecDeque<Weak<Node>>>,
    /// The nodes on the way to a reader, each with the number of its dependents still to try.
    trail: RefCell<Vec<(Rc<Node>, usize)>>,
    to_free: RefCell<Vec<Held>>,
    is_freeing: Cell<bool>,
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
            is_climbing: Cell::new(false),
            released: RefCell::default(),
            trace: RefCell::default(),
            cache: RefCell::default(),
            work: RefCell::default(),
            trail: RefCell::default(),
            to_free: RefCell::default(),
            is_freeing: Cell::new(false),
            keys: RefCell::default(),
        })
    }

    pub(crate) fn live(&self) -> usize {
        self.live.get()
    }

    pub(crate) fn has_work(&self) -> bool {
        !self.work.borrow().is_empty() || !self.released.borrow().is_empty()
    }

    /// Tells the graph that `key` may have started or stopped being pending.
    pub(crate) fn touch_key(&self, key: &Key) {
        if let Some(input) = self.live_keys_input() {
            input.touch();
            input.find(TypeId::of::<Pending>(), key).inspect(|node| node.invalidate());
        }
    }

    pub(super) fn keys_input(self: &Rc<Self>) -> Rc<Node> {
        self.live_keys_input().unwrap_or_else(|| {
            let input = Node::input(self);
            self.keys.replace(Some(Rc::downgrade(&input)));
            input
        })
    }

    pub(super) fn live_keys_input(&self) -> Option<Rc<Node>> {
        self.keys.borrow().as_ref()?.upgrade()
    }

    /// Brings every subscription that is in use up to date, and tells the listeners of those that
    /// changed.
    pub(crate) fn publish(&self, db: &dyn Any) {
        let next = || self.work.borrow_mut().pop_front();
        while let Some(node) = next() {
            let Some(node) = node.upgrade() else { continue };
            platform::or_repair(
                || self.refresh_if_needed(&node, db),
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
    fn refresh_if_needed(&self, node: &Rc<Node>, db: &dyn Any) {
        let (epoch, mut trail, mut next) =
            (self.epoch.get(), self.trail.take(), Some(node.clone()));
        loop {
            match next.take() {
                Some(node) if node.readers.get() > 0 => drop(node.refresh(db)),
                Some(node) if !node.is_current() && node.searched.replace(epoch) != epoch => {
                    let dependents = node.dependents.len();
                    trail.push((node, dependents));
                }
                _ => {}
            }
            match trail.last_mut() {
                Some((node, left @ 1..)) if !node.is_current() => {
                    *left -= 1;
                    next = node.dependents.get(*left).and_then(|it| it.value.upgrade());
                }
                Some(_) => drop(trail.pop()),
                None => return drop(self.trail.replace(trail)),
            }
        }
    }

    /// Lets go of what a node held, in a loop: a long chain would overflow the stack.
    pub(super) fn free(&self, held: Held) {
        self.to_free.borrow_mut().push(held);
        if !self.is_freeing.replace(true) {
            let all = std::iter::from_fn(|| self.to_free.borrow_mut().pop());
            platform::or_repair(|| all.for_each(drop), || self.is_freeing.set(false));
            self.is_freeing.set(false);
        }
    }

    pub(super) fn enqueue(&self, node: &Rc<Node>) {
        if !node.queued.replace(true) {
            self.work.borrow_mut().push_back(Rc::downgrade(node));
        }
    }

    pub(super) fn report_unread(&self, node: &Node) {
        self.inputs.as_ref().inspect(|inputs| self.with_fault(node, |fault| inputs.report(fault)));
    }

    pub(super) fn fail_with_unread(&self, node: &Node) -> ! {
        panic!("{}", self.with_fault(node, |fault| fault.to_string()))
    }

    fn with_fault<R>(&self, node: &Node, tell: impl FnOnce(Fault<'_>) -> R) -> R {
        let cycle = node.refreshing.get().then(|| self.cycle(node));
        tell(cycle.as_deref().map_or(Fault::TooDeep(node.label()), Fault::Cycle))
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
