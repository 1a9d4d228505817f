//! How plain functions become subscriptions.

use std::{hash::Hash, marker::PhantomData};

use super::{Query, Root, Source, Subscription, run::Run};
use crate::{Value, event::App};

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

    fn source(self, root: &Root) -> Source {
        Source(root.node.anonymous::<F>(move |run| run.offer(run.with_parent(&self.0))))
    }
}

pub struct Borrows<T: ?Sized>(PhantomData<T>);
pub struct Computes<T>(PhantomData<T>);
pub struct Derives<T>(PhantomData<T>);
pub struct WithArg<Form>(PhantomData<Form>);

/// A function's type is its cache key, which would mix up the values of a closure's captures.
fn shared<F: 'static, Arg: Hash + Eq + 'static>(
    root: &Root,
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
    Source(root.node.shared::<F, Arg>(arg, body))
}

#[diagnostic::do_not_recommend]
impl<A: App, F, T> Subscription<A, Borrows<T>> for F
where
    F: Fn(&A) -> &T + 'static,
    T: ToOwned<Owned: Value> + PartialEq + ?Sized + 'static,
{
    type Output = T::Owned;

    fn source(self, root: &Root) -> Source {
        shared::<F, ()>(root, (), move |(), run| run.with_parent(|db| run.offer_copy(self(db))))
    }
}

#[diagnostic::do_not_recommend]
impl<A: App, F: Fn(&A) -> T + 'static, T: Value> Subscription<A, Computes<T>> for F {
    type Output = T;

    fn source(self, root: &Root) -> Source {
        shared::<F, ()>(root, (), move |(), run| run.offer(run.with_parent(&self)))
    }
}

#[diagnostic::do_not_recommend]
impl<A: App, F: Fn(&Query<A>) -> T + 'static, T: Value> Subscription<A, Derives<T>> for F {
    type Output = T;

    fn source(self, root: &Root) -> Source {
        shared::<F, ()>(root, (), move |(), run| {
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

    fn source(self, root: &Root) -> Source {
        let Self { function, arg } = self;
        shared::<F, Arg>(root, arg, move |arg, run| {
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

    fn source(self, root: &Root) -> Source {
        let Self { function, arg } = self;
        shared::<F, Arg>(root, arg, move |arg, run| {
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

    fn source(self, root: &Root) -> Source {
        let Self { function, arg } = self;
        shared::<F, Arg>(root, arg, move |arg, run| {
            let value = function(&Query::new(run), arg.clone());
            run.offer(value)
        })
    }
}

#[cfg(feature = "fields")]
impl Root {
    /// The part of the db that the type `F` and `name` stand for.
    pub(crate) fn field<A: App, T: Value + Clone, F: Fn(&A) -> &T + 'static>(
        &self,
        name: &'static str,
        get: F,
    ) -> Source {
        Source(self.node.shared::<F, _>(super::node::Named(name), move |_, run| {
            run.with_parent(|db| run.offer_copy(get(db)))
        }))
    }
}
