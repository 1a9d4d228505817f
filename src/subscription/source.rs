//! What a subscription is: something that gives a node, on a root.

use std::{hash::Hash, rc::Rc};

use super::Node;
use crate::{Value, effect::Key, table::Table};

/// A memoised, shared view of the db `A`. You do not implement this: you write a function.
///
/// | function | reruns |
/// |---|---|
/// | `fn(&Db) -> &T` | after every event; clones the part only when it differs |
/// | `fn(&Db) -> T` | after every event |
/// | `fn(&Query<Db>) -> T` | when a subscription that it read has changed |
///
/// Each form may take one more argument, given by [`with`](super::SubscriptionWith::with). `Form` only
/// tells the forms apart, and is always inferred.
///
/// ```
/// use leptos_domino::prelude::*;
/// # impl App for Db {
/// #     type Event = ();
/// #     fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> { Effects::none() }
/// # }
///
/// struct Db {
///     scores: Vec<u32>,
/// }
///
/// fn scores(db: &Db) -> &[u32] {
///     &db.scores
/// }
///
/// fn above(q: &Query<Db>, limit: u32) -> usize {
///     q.get(scores).iter().filter(|score| **score > limit).count()
/// }
///
/// let db = Db { scores: vec![3, 8, 9] };
/// assert_eq!(db.eval(above.with(5)), 2);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a subscription to `{A}`",
    label = "not a subscription",
    note = "a subscription is `fn(&Db) -> &T`, `fn(&Db) -> T` or `fn(&Query<Db>) -> T`",
    note = "`T` needs `#[derive(PartialEq)]`, and `Clone` too if it is returned by reference",
    note = "if the function takes an argument, pass `function.with(argument)`"
)]
pub trait Subscription<A, Form>: Sized + 'static {
    /// The subscription's value. For `&str` it is `String`, and for `&[T]` it is `Vec<T>`.
    type Output: Value;

    #[doc(hidden)]
    fn source(self, root: &Root) -> Source;

    /// How many operators it is a chain of.
    #[doc(hidden)]
    fn operator_count(&self) -> usize {
        0
    }

    /// Whether the value equals `candidate`. However many candidates are subscribed, a change
    /// wakes two: the old and the new.
    fn is(self, candidate: Self::Output) -> Is<Self, Self::Output>
    where
        Self::Output: Clone + Hash + Eq,
    {
        Is { source: self, candidate }
    }

    /// One entry of a [`Table`], or `None` while there is none. An edit wakes only the entries
    /// that it changed.
    fn at<K, V>(self, key: K) -> At<Self, K>
    where
        Self: Subscription<A, Form, Output = Table<K, V>>,
    {
        At { table: self, key }
    }
}

/// The subscription that [`Subscription::is`] makes.
#[derive(Clone, Copy, Debug)]
pub struct Is<S, T> {
    pub(super) source: S,
    pub(super) candidate: T,
}

/// The subscription that [`Subscription::at`] makes.
#[derive(Clone, Copy, Debug)]
pub struct At<S, K> {
    pub(super) table: S,
    pub(super) key: K,
}

/// The db that subscription functions are applied to: a store's, or a part of it.
#[derive(Clone)]
pub struct Root {
    pub(crate) node: Rc<Node>,
}

/// A node, in a form that a public trait can return.
pub struct Source(pub(super) Rc<Node>);

impl Root {
    /// What the effect keys of this root are [within](Key::within).
    pub(super) fn key(&self) -> Option<&Key> {
        self.node.arg()
    }
}
