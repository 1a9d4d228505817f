//! How plain functions become subscriptions.

use std::{hash::Hash, marker::PhantomData};

use super::{
    Query, Scope, Source, Table,
    keyed::{At, Is},
    node::Run,
};
use crate::event::App;

/// What a subscription can yield: plain data that can be compared with its last value.
#[diagnostic::on_unimplemented(
    message = "a subscription cannot yield `{Self}`",
    note = "its value must be `PartialEq + Send + Sync + 'static`: add `#[derive(PartialEq)]`, and use `Arc` in place of `Rc`"
)]
pub trait Value: PartialEq + Send + Sync + 'static {}

impl<T: PartialEq + Send + Sync + 'static> Value for T {}

/// A memoised, shared view of the db `A`. You do not implement this: you write a function.
///
/// | function | reruns |
/// |---|---|
/// | `fn(&Db) -> &T` | after every event; clones the part only when it differs |
/// | `fn(&Db) -> T` | after every event |
/// | `fn(&Query<Db>) -> T` | when a subscription that it read has changed |
///
/// Each form may take one more argument, given by [`with`](SubscriptionWith::with). `Form` only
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
    fn source(self, scope: &Scope) -> Source;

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

/// A subscription function that takes an argument. For several, take a tuple.
pub trait SubscriptionWith<A, Arg, Form>: Sized + 'static {
    /// The subscription for one argument. Equal arguments share one value.
    fn with(self, arg: Arg) -> Applied<Self, Arg> {
        Applied { function: self, arg }
    }
}

/// A function and its argument.
#[derive(Clone, Copy, Debug)]
pub struct Applied<F, Arg> {
    function: F,
    arg: Arg,
}

/// A closure of the db as a subscription, for a plugin that is handed one. It may capture, is not
/// shared, and reruns after every event. Views have [`select`](crate::StoreHandle::select).
#[derive(Clone, Copy, Debug)]
pub struct Select<F>(pub F);

impl<A: App, F: Fn(&A) -> T + 'static, T: Value> Subscription<A, Select<T>> for Select<F> {
    type Output = T;

    fn source(self, scope: &Scope) -> Source {
        Source(scope.root.anonymous::<F>(move |run| run.offer(run.with_parent(&self.0))))
    }
}

pub struct Borrows<T: ?Sized>(PhantomData<T>);
pub struct Computes<T>(PhantomData<T>);
pub struct Derives<T>(PhantomData<T>);
pub struct WithArg<Form>(PhantomData<Form>);

/// A function's type is its cache key, which would mix up the values of a closure's captures.
fn shared<F: 'static, Arg: Hash + Eq + 'static>(
    scope: &Scope,
    arg: Arg,
    body: impl Fn(&Arg, &Run<'_>) -> bool + 'static,
) -> Source {
    const {
        assert!(
            size_of::<F>() == 0,
            "a subscription must be a named function, or a closure that captures nothing: \
             pass what it needs with `function.with(argument)`, or use `select`"
        );
    }
    Source(scope.root.shared::<F, Arg>(arg, body))
}

#[diagnostic::do_not_recommend]
impl<A: App, F, T> Subscription<A, Borrows<T>> for F
where
    F: Fn(&A) -> &T + 'static,
    T: ToOwned<Owned: Value> + PartialEq + ?Sized + 'static,
{
    type Output = T::Owned;

    fn source(self, scope: &Scope) -> Source {
        shared::<F, ()>(scope, (), move |(), run| run.with_parent(|db| run.offer_copy(self(db))))
    }
}

#[diagnostic::do_not_recommend]
impl<A: App, F: Fn(&A) -> T + 'static, T: Value> Subscription<A, Computes<T>> for F {
    type Output = T;

    fn source(self, scope: &Scope) -> Source {
        shared::<F, ()>(scope, (), move |(), run| run.offer(run.with_parent(&self)))
    }
}

#[diagnostic::do_not_recommend]
impl<A: App, F: Fn(&Query<A>) -> T + 'static, T: Value> Subscription<A, Derives<T>> for F {
    type Output = T;

    fn source(self, scope: &Scope) -> Source {
        shared::<F, ()>(scope, (), move |(), run| {
            let value = self(&Query::new(run));
            run.offer(value)
        })
    }
}

impl<A: App, F, Arg, T> SubscriptionWith<A, Arg, Borrows<T>> for F
where
    F: Fn(&A, Arg) -> &T + 'static,
    Arg: 'static,
    T: ?Sized + 'static,
{
}

impl<A: App, F: Fn(&A, Arg) -> T + 'static, Arg, T> SubscriptionWith<A, Arg, Computes<T>> for F {}

impl<A: App, F: Fn(&Query<A>, Arg) -> T + 'static, Arg, T> SubscriptionWith<A, Arg, Derives<T>>
    for F
{
}

impl<A: App, F, Arg, T> Subscription<A, WithArg<Borrows<T>>> for Applied<F, Arg>
where
    F: Fn(&A, Arg) -> &T + 'static,
    Arg: Clone + Hash + Eq + 'static,
    T: ToOwned<Owned: Value> + PartialEq + ?Sized + 'static,
{
    type Output = T::Owned;

    fn source(self, scope: &Scope) -> Source {
        let Self { function, arg } = self;
        shared::<F, Arg>(scope, arg, move |arg, run| {
            run.with_parent(|db| run.offer_copy(function(db, arg.clone())))
        })
    }
}

impl<A: App, F, Arg, T: Value> Subscription<A, WithArg<Computes<T>>> for Applied<F, Arg>
where
    F: Fn(&A, Arg) -> T + 'static,
    Arg: Clone + Hash + Eq + 'static,
{
    type Output = T;

    fn source(self, scope: &Scope) -> Source {
        let Self { function, arg } = self;
        shared::<F, Arg>(scope, arg, move |arg, run| {
            run.offer(run.with_parent(|db| function(db, arg.clone())))
        })
    }
}

impl<A: App, F, Arg, T: Value> Subscription<A, WithArg<Derives<T>>> for Applied<F, Arg>
where
    F: Fn(&Query<A>, Arg) -> T + 'static,
    Arg: Clone + Hash + Eq + 'static,
{
    type Output = T;

    fn source(self, scope: &Scope) -> Source {
        let Self { function, arg } = self;
        shared::<F, Arg>(scope, arg, move |arg, run| {
            let value = function(&Query::new(run), arg.clone());
            run.offer(value)
        })
    }
}
