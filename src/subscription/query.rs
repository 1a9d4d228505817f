use std::{cell::OnceCell, marker::PhantomData, sync::Arc};

use super::{Graph, Node, Root, Subscription, node::AnyValue, run::Run};
use crate::event::App;

/// What a deriving subscription reads other subscriptions through.
///
/// It depends on exactly those that it read in its last run.
pub struct Query<'a, A> {
    run: &'a Run<'a>,
    root: Root,
    held: Held,
    db: PhantomData<fn(&A)>,
}

impl<'a, A> Query<'a, A> {
    pub(super) fn new(run: &'a Run<'a>) -> Self {
        let root = Root { node: run.parent().clone() };
        Self { run, root, held: Held::default(), db: PhantomData }
    }

    /// The current value of another subscription.
    ///
    /// # Panics
    ///
    /// If a subscription reads itself, directly or not, before it has ever had a value. The
    /// message names the cycle. A cycle that arises later is reported to the error sink, and
    /// yields the last value. The same holds for a chain that is [too deep](crate::StoreError::TooDeep).
    pub fn get<Form, S: Subscription<A, Form>>(&self, subscription: S) -> &S::Output {
        let source = subscription.source(&self.root).0;
        match self.run.read(&source).and_then(|value| self.held.keep(value).downcast_ref()) {
            Some(value) => value,
            None => source.graph.fail_with_unread(&source),
        }
    }

    /// Like [`get`](Self::get), but `None` in place of the panic: for a subscription that follows
    /// links in data from outside, which may form a loop. The fault is still reported.
    pub fn try_get<Form, S: Subscription<A, Form>>(&self, subscription: S) -> Option<&S::Output> {
        self.held.keep(self.run.read(&subscription.source(&self.root).0)?).downcast_ref()
    }
}

/// Keeps values alive so that `get` can lend them out through `&self`. The first few need no
/// allocation; the rest go into a tree that is filled level by level.
#[derive(Default)]
struct Held {
    values: [OnceCell<AnyValue>; 8],
    overflow: OnceCell<Box<[Held; 2]>>,
    turn: std::cell::Cell<bool>,
}

impl Held {
    fn keep(&self, value: AnyValue) -> &AnyValue {
        match self.values.iter().find(|slot| slot.get().is_none()) {
            Some(slot) => slot.get_or_init(|| value),
            None => {
                let side = self.turn.replace(!self.turn.get());
                self.overflow.get_or_init(Box::default)[usize::from(side)].keep(value)
            }
        }
    }
}

/// Evaluates a subscription on a bare db, in a handler or a test.
pub trait Eval: App {
    /// Computes `subscription` afresh. Nothing is cached from one call to the next, and no key
    /// counts as [pending](super::is_pending).
    fn eval<Form, S>(&self, subscription: S) -> S::Output
    where
        S: Subscription<Self, Form, Output: Clone>,
    {
        let node = subscription.source(&Root { node: Node::input(&Graph::new(None)) }).0;
        node.refresh(self);
        let value = node.typed_value().expect("a subscription that has run has a value");
        drop(node);
        Arc::unwrap_or_clone(value)
    }
}

impl<A: App> Eval for A {}
