//! One subscription in the graph, and how it is brought up to date.
//!
//! A node is current if it was verified in the graph's present epoch. Otherwise it refreshes its
//! sources in the order in which it read them, and reruns at the first that has changed. So it
//! never sees a mix of old and new values, and never refreshes a source that it no longer needs.
//!
//! Ownership points towards the db: a node owns its sources, so the last reader frees the chain.

use std::{
    any::{Any, TypeId, type_name},
    cell::{Cell, RefCell},
    hash::{BuildHasher, Hash},
    marker::PhantomData,
    rc::{Rc, Weak},
    sync::Arc,
};

use rustc_hash::FxBuildHasher;

use super::{
    Graph,
    roster::{Member, Roster},
};
use crate::{Value, platform};

pub(super) type AnyValue = Arc<dyn Any + Send + Sync>;

pub(crate) trait Formula {
    /// Updates the node's value, and says whether it changed.
    fn run(&self, run: &Run<'_>) -> bool;
    fn identity(&self) -> (TypeId, &dyn Any);
    fn label(&self) -> &'static str;
}

/// A formula whose identity is the type `Kind` and the value `arg`.
struct Closure<Kind, Arg, F> {
    arg: Arg,
    body: F,
    kind: PhantomData<Kind>,
}

impl<Kind: 'static, Arg: 'static, F: Fn(&Arg, &Run<'_>) -> bool> Formula for Closure<Kind, Arg, F> {
    fn run(&self, run: &Run<'_>) -> bool {
        (self.body)(&self.arg, run)
    }

    fn identity(&self) -> (TypeId, &dyn Any) {
        (TypeId::of::<Kind>(), &self.arg)
    }

    fn label(&self) -> &'static str {
        type_name::<Kind>()
    }
}

pub(crate) struct Node<F: ?Sized = dyn Formula> {
    pub(super) graph: Rc<Graph>,
    /// What the node is defined on: the db for a function, the table's diff for an entry.
    pub(super) parent: Option<Rc<Node>>,
    /// Its place in the graph's cache, if it is shared.
    hash: Option<u64>,
    value: RefCell<Option<AnyValue>>,
    sources: RefCell<Vec<Edge>>,
    pub(super) dependents: Roster<Weak<Node>>,
    pub(super) listeners: Roster<dyn Fn()>,
    pub(super) readers: Cell<u32>,
    verified: Cell<u64>,
    changed: Cell<u64>,
    /// The last epoch in which the graph looked for a reader that needs the node.
    pub(super) searched: Cell<u64>,
    /// The run that last read this node, so that reading it in a loop connects it once.
    read_by: Cell<u64>,
    must_run: Cell<bool>,
    refreshing: Cell<bool>,
    pub(super) queued: Cell<bool>,
    pub(super) unannounced: Cell<bool>,
    formula: F,
}

struct Edge {
    source: Rc<Node>,
    member: Rc<Member<Weak<Node>>>,
}

impl Drop for Edge {
    fn drop(&mut self) {
        self.source.dependents.leave(&self.member);
    }
}

impl Node {
    /// A node that stands for something outside the graph, and changes by [`Node::touch`].
    pub(crate) fn input(graph: &Rc<Graph>) -> Rc<Self> {
        Self::new::<Graph, ()>(graph, None, None, (), |(), _| false)
    }

    /// A node of its own, defined on this one.
    pub(super) fn anonymous<Kind: 'static>(
        self: &Rc<Self>,
        body: impl Fn(&Run<'_>) -> bool + 'static,
    ) -> Rc<Self> {
        Self::new::<Kind, ()>(&self.graph, Some(self), None, (), move |(), run| body(run))
    }

    /// The one node that is defined on this one with that `Kind` and `arg`.
    pub(super) fn shared<Kind: 'static, Arg: Hash + Eq + 'static>(
        self: &Rc<Self>,
        arg: Arg,
        body: impl Fn(&Arg, &Run<'_>) -> bool + 'static,
    ) -> Rc<Self> {
        self.find::<Kind, Arg>(&arg).unwrap_or_else(|| {
            let hash = self.hash_of::<Kind, Arg>(&arg);
            let node = Self::new::<Kind, Arg>(&self.graph, Some(self), Some(hash), arg, body);
            self.graph.remember(hash, &node);
            node
        })
    }

    pub(super) fn find<Kind: 'static, Arg: Hash + Eq + 'static>(
        self: &Rc<Self>,
        arg: &Arg,
    ) -> Option<Rc<Self>> {
        let hash = self.hash_of::<Kind, Arg>(arg);
        self.find_by(hash, TypeId::of::<Kind>(), &|other| other.downcast_ref() == Some(arg))
    }

    fn find_by(
        self: &Rc<Self>,
        hash: u64,
        kind: TypeId,
        same_arg: &dyn Fn(&dyn Any) -> bool,
    ) -> Option<Rc<Self>> {
        self.graph.recall(hash, &|node| {
            let (its_kind, its_arg) = node.formula.identity();
            node.parent.as_ref().is_some_and(|parent| Rc::ptr_eq(parent, self))
                && its_kind == kind
                && same_arg(its_arg)
        })
    }

    fn hash_of<Kind: 'static, Arg: Hash>(self: &Rc<Self>, arg: &Arg) -> u64 {
        FxBuildHasher.hash_one((Rc::as_ptr(self).addr(), TypeId::of::<Kind>(), arg))
    }

    fn new<Kind: 'static, Arg: 'static>(
        graph: &Rc<Graph>,
        parent: Option<&Rc<Self>>,
        hash: Option<u64>,
        arg: Arg,
        body: impl Fn(&Arg, &Run<'_>) -> bool + 'static,
    ) -> Rc<Self> {
        graph.live.update(|live| live + usize::from(parent.is_some()));
        Rc::new(Node {
            graph: graph.clone(),
            parent: parent.cloned(),
            hash,
            value: RefCell::new(None),
            sources: RefCell::new(Vec::new()),
            dependents: Roster::new(),
            listeners: Roster::new(),
            readers: Cell::new(0),
            verified: Cell::new(0),
            changed: Cell::new(0),
            searched: Cell::new(0),
            read_by: Cell::new(0),
            must_run: Cell::new(true),
            refreshing: Cell::new(false),
            queued: Cell::new(false),
            unannounced: Cell::new(false),
            formula: Closure { arg, body, kind: PhantomData::<Kind> },
        })
    }

    pub(super) fn label(&self) -> &'static str {
        self.formula.label()
    }

    pub(super) fn arg<Arg: 'static>(&self) -> Option<&Arg> {
        self.formula.identity().1.downcast_ref()
    }

    pub(super) fn value(&self) -> Option<AnyValue> {
        self.value.borrow().clone()
    }

    pub(super) fn typed_value<T: Value>(&self) -> Option<Arc<T>> {
        self.value()?.downcast().ok()
    }

    pub(super) fn changed_at(&self) -> u64 {
        self.changed.get()
    }

    pub(super) fn is_current(&self) -> bool {
        self.parent.is_none() || self.verified.get() == self.graph.epoch.get()
    }

    /// Tells the graph that the input behind this node may have changed.
    pub(crate) fn touch(self: &Rc<Self>) {
        self.graph.epoch.update(|epoch| epoch + 1);
        self.mark_changed();
    }

    /// Makes the node rerun although no source says that it changed.
    pub(super) fn invalidate(self: &Rc<Self>) {
        self.must_run.set(true);
        self.graph.enqueue(self);
    }

    pub(super) fn refresh(self: &Rc<Self>, db: &dyn Any) {
        if self.is_current() {
            return;
        }
        let epoch = self.graph.epoch.get();
        self.refreshing.set(true);
        self.graph.path.borrow_mut().push(self.label());
        let leave = || {
            self.graph.path.borrow_mut().pop();
            self.refreshing.set(false);
        };
        platform::or_repair(
            || self.rerun_if_stale(db),
            || {
                // Its links may be half replaced.
                self.must_run.set(true);
                leave();
            },
        );
        leave();
        self.verified.set(epoch);
    }

    fn rerun_if_stale(self: &Rc<Self>, db: &dyn Any) {
        // A source may set `must_run` while it refreshes, so it is read last.
        if self.a_source_changed(db) || self.must_run.get() {
            let is_first = self.value.borrow().is_none();
            let run = Run::new(self, db);
            let traced = cfg!(debug_assertions) && self.graph.trace.borrow().is_some();
            let started = traced.then(platform::monotonic_millis);
            let changed = self.formula.run(&run);
            if let (Some(started), Some(trace)) = (started, &*self.graph.trace.borrow()) {
                trace(self.label(), platform::monotonic_millis() - started);
            }
            run.finish();
            self.must_run.set(false);
            if changed && !is_first {
                self.mark_changed();
            }
        }
    }

    fn a_source_changed(&self, db: &dyn Any) -> bool {
        let source_at =
            |index| self.sources.borrow().get(index).map(|edge: &Edge| edge.source.clone());
        (0..).map_while(source_at).any(|source| {
            // A source that is on its way to reading this node: rerun, to find out if it is a cycle.
            source.refreshing.get() || {
                source.refresh(db);
                source.changed.get() > self.verified.get()
            }
        })
    }

    fn mark_changed(self: &Rc<Self>) {
        self.changed.set(self.graph.epoch.get());
        self.unannounced.set(true);
        self.graph.enqueue(self);
    }
}

impl<F: ?Sized> Drop for Node<F> {
    fn drop(&mut self) {
        self.graph.live.update(|live| live - usize::from(self.parent.is_some()));
        if let Some(hash) = self.hash {
            self.graph.forget(hash, (&raw const *self).addr());
        }
    }
}

/// One run of a node's formula: where it reads its sources and writes its value.
pub(crate) struct Run<'a> {
    pub(super) node: &'a Rc<Node>,
    root_db: &'a dyn Any,
    id: u64,
    /// How many sources this run has read. As long as they match the last run's, the links stay.
    read: Cell<usize>,
    /// Links that did not match. They keep their sources alive in case they are read later on.
    displaced: RefCell<Vec<Edge>>,
}

impl<'a> Run<'a> {
    pub(super) fn new(node: &'a Rc<Node>, root_db: &'a dyn Any) -> Self {
        node.graph.runs.update(|runs| runs + 1);
        let id = node.graph.runs.get();
        Self { node, root_db, id, read: Cell::new(0), displaced: RefCell::new(Vec::new()) }
    }

    pub(super) fn parent(&self) -> &'a Rc<Node> {
        self.node.parent.as_ref().unwrap_or(self.node)
    }

    /// Refreshes `source`, and makes the running node depend on it.
    pub(super) fn read(&self, source: &Rc<Node>) -> Option<AnyValue> {
        if source.refreshing.get() {
            self.node.graph.report_cycle(source);
            // No edge, so that the graph stays acyclic. Any event may break the cycle.
            self.connect(self.parent());
        } else {
            source.refresh(self.root_db);
            self.connect(source);
        }
        source.value()
    }

    /// Reads the parent: its value, or the store's db if it is the root.
    pub(super) fn with_parent<T: 'static, R>(&self, look: impl FnOnce(&T) -> R) -> R {
        let value = self.read(self.parent());
        let any = value.as_deref().map_or(self.root_db, |value| value as &dyn Any);
        look(any.downcast_ref().expect("a subscription is typed by what it is defined on"))
    }

    pub(super) fn holds<T: Value>(&self, test: impl FnOnce(&T) -> bool) -> bool {
        self.node.value.borrow().as_deref().and_then(|value| value.downcast_ref()).is_some_and(test)
    }

    /// Stores `value` unless it equals the last one, and says whether it did.
    pub(super) fn offer<T: Value>(&self, value: T) -> bool {
        let changed = !self.holds(|old: &T| *old == value);
        if changed {
            self.replace(value);
        }
        changed
    }

    /// Like [`Run::offer`], but copies `part` only if it differs.
    pub(super) fn offer_copy<T: ToOwned<Owned: Value> + PartialEq + ?Sized>(
        &self,
        part: &T,
    ) -> bool {
        let changed = !self.holds(|old: &T::Owned| std::borrow::Borrow::borrow(old) == part);
        if changed {
            self.replace(part.to_owned());
        }
        changed
    }

    /// Stores `value`, in the old one's allocation if nothing else holds that.
    pub(super) fn replace<T: Value>(&self, value: T) {
        let mut slot = self.node.value.borrow_mut();
        match slot.as_mut().and_then(Arc::get_mut).and_then(|old| old.downcast_mut()) {
            Some(old) => *old = value,
            None => *slot = Some(Arc::new(value)),
        }
    }

    /// Like [`Run::offer`], for a value that stays shared with its table.
    pub(super) fn offer_shared<T: Value>(&self, value: &Arc<T>) -> bool {
        let changed = !self.holds(|old: &T| std::ptr::eq(old, &**value) || *old == **value);
        self.node.value.replace(Some(value.clone()));
        changed
    }

    /// Takes over the parent's value as it is.
    pub(super) fn mirror_parent(&self) {
        self.node.value.replace(self.read(self.parent()));
    }

    fn connect(&self, source: &Rc<Node>) {
        if source.read_by.replace(self.id) == self.id {
            return;
        }
        let index = self.read.replace(self.read.get() + 1);
        let mut sources = self.node.sources.borrow_mut();
        if sources.get(index).is_some_and(|edge| Rc::ptr_eq(&edge.source, source)) {
            return;
        }
        self.displaced.borrow_mut().extend(sources.drain(index..));
        let member = Member::new(Rc::downgrade(self.node));
        source.dependents.join(&member);
        sources.push(Edge { source: source.clone(), member });
    }

    fn finish(self) {
        let mut sources = self.node.sources.borrow_mut();
        for edge in sources.drain(self.read.get()..).chain(self.displaced.take()) {
            self.node.graph.released.borrow_mut().push(edge.source.clone());
        }
    }
}
