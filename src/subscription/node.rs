//! One subscription in the graph, and how it is brought up to date.
//!
//! A node is current if it was verified in the graph's present epoch. Otherwise it refreshes its
//! sources in the order in which it read them, and reruns at the first that has changed. So it
//! never sees a mix of old and new values, and never refreshes a source that it no longer needs.
//!
//! Ownership points towards the db: a node owns its sources, so the last reader frees the chain.
//!
//! What is generic here and in [`Run`] is compiled for each of an app's subscriptions, after each
//! edit. So it is short, and has no closures, each of which brings its combinator along.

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
    run::Run,
    sight::{Clue, Rerun, Sight},
};
use crate::{
    Value,
    platform::{self, ForTools, Stack},
};

pub(super) type AnyValue = Arc<dyn Any + Send + Sync>;

pub(crate) trait Formula {
    /// Updates the node's value, and says whether it changed.
    fn run(&self, run: &Run<'_>) -> bool;
    fn identity(&self) -> (TypeId, &dyn Any);
    fn label(&self) -> &'static str;
}

/// An argument that is also its node's label.
#[derive(PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "fields"), allow(dead_code))]
pub(super) struct Named(pub(super) &'static str);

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
        name_in(&self.arg).unwrap_or(type_name::<Kind>())
    }
}

fn name_in(arg: &dyn Any) -> Option<&'static str> {
    arg.downcast_ref().map(|Named(name)| *name)
}

pub(crate) struct Node<F: ?Sized = dyn Formula> {
    pub(super) graph: Rc<Graph>,
    /// What the node is defined on: the db for a function, the table's diff for an entry.
    pub(super) parent: Option<Rc<Node>>,
    /// Its place in the graph's cache, if it is shared.
    hash: Option<u64>,
    pub(super) value: RefCell<Option<AnyValue>>,
    pub(super) sources: RefCell<Vec<Edge>>,
    pub(super) dependents: Roster<Weak<Node>>,
    pub(super) listeners: Roster<dyn Fn()>,
    pub(super) readers: Cell<u32>,
    verified: Cell<u64>,
    changed: Cell<u64>,
    /// The last epoch in which the graph looked for a reader that needs the node.
    pub(super) searched: Cell<u64>,
    /// The run that last read this node, so that reading it in a loop connects it once.
    pub(super) read_by: Cell<u64>,
    must_run: Cell<bool>,
    pub(super) refreshing: Cell<bool>,
    pub(super) queued: Cell<bool>,
    pub(super) unannounced: Cell<bool>,
    pub(super) clue: ForTools<Cell<Clue>>,
    formula: F,
}

pub(super) struct Edge {
    pub(super) source: Rc<Node>,
    member: Rc<Member<Weak<Node>>>,
}

impl Edge {
    pub(super) fn new(source: &Rc<Node>, dependent: &Rc<Node>) -> Self {
        let member = Member::new(Rc::downgrade(dependent));
        source.dependents.join(&member);
        Self { source: source.clone(), member }
    }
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
        if let Some(node) = self.find(TypeId::of::<Kind>(), &arg) {
            return node;
        }
        let hash = self.hash_of(TypeId::of::<Kind>(), &arg);
        let node = Self::new::<Kind, Arg>(&self.graph, Some(self), Some(hash), arg, body);
        self.graph.remember(hash, &node);
        node
    }

    pub(super) fn find<Arg: Hash + Eq + 'static>(
        self: &Rc<Self>,
        kind: TypeId,
        arg: &Arg,
    ) -> Option<Rc<Self>> {
        self.find_by(self.hash_of(kind, arg), kind, &|other| other.downcast_ref() == Some(arg))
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

    fn hash_of(self: &Rc<Self>, kind: TypeId, arg: &impl Hash) -> u64 {
        FxBuildHasher.hash_one((Rc::as_ptr(self).addr(), kind, arg))
    }

    fn new<Kind: 'static, Arg: 'static>(
        graph: &Rc<Graph>,
        parent: Option<&Rc<Self>>,
        hash: Option<u64>,
        arg: Arg,
        body: impl Fn(&Arg, &Run<'_>) -> bool + 'static,
    ) -> Rc<Self> {
        graph.live.set(graph.live.get() + usize::from(parent.is_some()));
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
            clue: ForTools::default(),
            formula: Closure { arg, body, kind: PhantomData::<Kind> },
        })
    }

    pub(super) fn label(&self) -> &'static str {
        self.formula.label()
    }

    pub(super) fn kind(&self) -> TypeId {
        self.formula.identity().0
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

    /// Says whether it could: not if the stack has run out.
    pub(super) fn refresh(self: &Rc<Self>, db: &dyn Any) -> bool {
        if self.is_current() {
            return true;
        }
        let depth = self.graph.path.borrow().len();
        match platform::stack_at(depth) {
            Stack::UsedUp => return false,
            Stack::Low if !self.graph.is_climbing.get() => self.refresh_from_below(db),
            _ => platform::with_stack(depth, || self.verify(db)),
        }
        true
    }

    /// Takes no stack for the depth of what the node read in its last run. It may refresh a source
    /// that is no longer needed, so it is the last resort.
    fn refresh_from_below(self: &Rc<Self>, db: &dyn Any) {
        let mut trail = vec![(self.clone(), 0)];
        let climb = || {
            while let Some((node, index)) = trail.pop() {
                match node.source_at(index) {
                    None => drop(node.refresh(db)),
                    Some(source) => {
                        trail.push((node, index + 1));
                        if !source.is_current() && !source.refreshing.get() {
                            trail.push((source, 0));
                        }
                    }
                }
            }
        };
        self.graph.is_climbing.set(true);
        platform::or_repair(climb, || self.graph.is_climbing.set(false));
        self.graph.is_climbing.set(false);
    }

    fn verify(self: &Rc<Self>, db: &dyn Any) {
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
        let changed_source = self.changed_source(db);
        if changed_source.is_some() || self.must_run.get() {
            let is_first = self.value.borrow().is_none();
            let run = Run::new(self, db);
            let traced = cfg!(debug_assertions) && self.graph.trace.borrow().is_some();
            let started = traced.then(platform::monotonic_millis);
            let changed = self.formula.run(&run);
            if let (Some(started), Some(trace)) = (started, &*self.graph.trace.borrow()) {
                let (node, millis) = (Sight(self.clone()), platform::monotonic_millis() - started);
                let changed_source = changed_source.map(Sight);
                trace(Rerun { node, millis, changed_source, is_first, has_changed: changed });
            }
            run.finish();
            self.must_run.set(false);
            if changed && !is_first {
                self.mark_changed();
            }
        }
    }

    fn changed_source(&self, db: &dyn Any) -> Option<Rc<Node>> {
        (0..).map_while(|index| self.source_at(index)).find(|source| {
            // A source that is on its way to reading this node: rerun, to find out if it is a cycle.
            source.refreshing.get()
                || !source.refresh(db)
                || source.changed.get() > self.verified.get()
        })
    }

    fn source_at(&self, index: usize) -> Option<Rc<Node>> {
        self.sources.borrow().get(index).map(|edge| edge.source.clone())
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
        self.graph.free((self.sources.take(), self.parent.take()));
    }
}
