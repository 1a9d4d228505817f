use std::{
    fmt::{self, Debug},
    marker::PhantomData,
};

use super::{
    Sub,
    link::{Link, Timing},
};
use crate::{
    App, Key, Reader, Select, Store, Subscription, Table, Value, subscription::Root,
    table::TableKey,
};

/// A view's way to a store, from [`use_store`](crate::use_store). It is `Copy`, so closures need
/// no clones. Once its component is gone or the store has stopped, dispatching does nothing.
pub struct StoreHandle<A: App> {
    link: Link,
    event: PhantomData<fn(A::Event) -> A::Event>,
}

impl<A: App> StoreHandle<A> {
    pub(super) fn of(store: Store<A>) -> Self {
        Self { link: Link::to(store), event: PhantomData }
    }

    /// Queues an event: see [`Store::dispatch`].
    pub fn dispatch(self, event: A::Event) {
        self.send(event, Timing::Queued(None));
    }

    /// Handles an event now, ahead of the queue: see [`Store::dispatch_sync`].
    pub fn dispatch_sync(self, event: A::Event) {
        self.send(event, Timing::Now);
    }

    /// Queues an event and calls `done` afterwards: see [`Store::dispatch_then`].
    pub fn dispatch_then(self, event: A::Event, done: impl FnOnce() + 'static) {
        self.send(event, Timing::Queued(Some(Box::new(done))));
    }

    /// A subscription as a signal, for as long as the current component lives.
    #[track_caller]
    pub fn subscribe<Form, S: Subscription<A, Form>>(self, subscription: S) -> Sub<S::Output> {
        Sub::new(self.root().subscribe(subscription))
    }

    /// A subscription whose argument changes: `store.follow(selected, |id| details.with(*id))`.
    /// `argument` may be of a parent or a child, but not of another store.
    #[track_caller]
    pub fn follow<T: Value, Form, S: Subscription<A, Form>>(
        self,
        argument: Sub<T>,
        choose: impl Fn(&T) -> S + 'static,
    ) -> Sub<S::Output> {
        Sub::new(self.root().follow(&argument.reader(), choose))
    }

    /// A closure of the db as a signal. It may capture, is not shared, and reruns after every
    /// event, so for the rows of a long list use [`entry`](Self::entry).
    #[track_caller]
    pub fn select<T: Value>(self, pick: impl Fn(&A) -> T + 'static) -> Sub<T> {
        self.subscribe(Select(pick))
    }

    /// One row of a table as a signal, which wakes only when that row changes.
    ///
    /// A view may run once more after its row is removed, so the signal keeps the last value. If
    /// the row has never been there, it is `V::default()`. Where absence matters, or `V` has no
    /// default, subscribe to [`table.at(key)`](Subscription::at).
    #[track_caller]
    pub fn entry<Form, S, K, V>(self, table: S, key: K) -> Sub<V>
    where
        S: Subscription<A, Form, Output = Table<K, V>>,
        K: TableKey,
        V: Value + Default,
    {
        Sub::new(self.root().entry(table, key))
    }

    /// A handle on the feature whose db is `part`.
    pub(crate) fn of_child<C: App>(
        self,
        part: &Reader<C>,
        key: Key,
        wrap: impl Fn(C::Event) -> A::Event + 'static,
    ) -> StoreHandle<C> {
        let link = self.link.to_child(part.as_root(&self.root(), key), wrap);
        StoreHandle { link, event: PhantomData }
    }

    #[track_caller]
    pub(crate) fn root(self) -> Root {
        self.link.root()
    }

    pub(super) fn link(self) -> Link {
        self.link
    }

    fn send(self, event: A::Event, timing: Timing) {
        self.link.send(&mut Some(event), timing);
    }
}

impl<A: App> Clone for StoreHandle<A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A: App> Copy for StoreHandle<A> {}

impl<A: App> Debug for StoreHandle<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("StoreHandle")
    }
}

/// A subscription, or a [`Sub`] that is already subscribed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a subscription to `{A}` nor a `Sub`",
    note = "pass a function such as `fn draft(db: &Db) -> &str`, or the result of `store.subscribe`"
)]
pub trait IntoSub<A: App, Form> {
    /// The type of the value.
    type Output: Value;

    /// Subscribes, unless that has been done.
    fn into_sub(self, store: StoreHandle<A>) -> Sub<Self::Output>;
}

impl<A: App, Form, S: Subscription<A, Form>> IntoSub<A, (Form,)> for S {
    type Output = S::Output;

    fn into_sub(self, store: StoreHandle<A>) -> Sub<S::Output> {
        store.subscribe(self)
    }
}

impl<A: App, T: Value> IntoSub<A, ()> for Sub<T> {
    type Output = T;

    fn into_sub(self, _: StoreHandle<A>) -> Self {
        self
    }
}
