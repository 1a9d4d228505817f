use std::{
    fmt::{self, Debug},
    rc::Rc,
};

use leptos::reactive::owner::{ArenaItem, LocalStorage};

use super::{
    Sub,
    served::{self, Stage},
};
use crate::{
    App, Key, Reader, Select, Store, StoreError, Subscription, Table, Value, subscription::Root,
    table::TableKey,
};

/// A view's way to a store, from [`use_store`](crate::use_store). It is `Copy`, so closures need
/// no clones. Once its component is gone or the store has stopped, dispatching does nothing.
pub struct StoreHandle<A: App> {
    access: ArenaItem<Rc<Access<A::Event>>, LocalStorage>,
}

type Done = Option<Box<dyn FnOnce()>>;

/// How an event is to be handled.
enum Timing {
    Queued(Done),
    Now,
}

/// A store or a part of one, with the type of the whole db erased.
struct Access<E> {
    root: Root,
    send: Box<dyn Fn(E, Timing)>,
    catch_up: Rc<dyn Fn()>,
    reporter: Reporter,
}

#[derive(Clone, Copy)]
pub(super) struct Reporter(ArenaItem<Rc<dyn Fn(StoreError)>, LocalStorage>);

impl Reporter {
    pub(super) fn report(self, error: StoreError) {
        if let Some(report) = self.0.try_get_value() {
            report(error);
        }
    }
}

impl<A: App> StoreHandle<A> {
    pub(super) fn of(store: Store<A>) -> Self {
        let (root, sink, behind) = (store.root().clone(), store.clone(), store.clone());
        let catch_up = Rc::new(move || behind.catch_up());
        let reporter = Reporter(ArenaItem::new_local(Rc::new(move |error| sink.report(error))));
        let send = Box::new(move |event, timing| match timing {
            Timing::Queued(None) => store.dispatch(event),
            Timing::Queued(Some(done)) => store.dispatch_then(event, done),
            Timing::Now => store.dispatch_sync(event),
        });
        Self { access: ArenaItem::new_local(Rc::new(Access { root, send, catch_up, reporter })) }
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
        Sub::new(self.access().root.subscribe(subscription))
    }

    /// A subscription whose argument changes: `store.follow(selected, |id| details.with(*id))`.
    /// `argument` may be of a parent or a child, but not of another store.
    #[track_caller]
    pub fn follow<T: Value, Form, S: Subscription<A, Form>>(
        self,
        argument: Sub<T>,
        choose: impl Fn(&T) -> S + 'static,
    ) -> Sub<S::Output> {
        Sub::new(self.access().root.follow(&argument.reader(), choose))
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
        Sub::new(self.access().root.entry(table, key))
    }

    /// A handle on the feature whose db is `part`.
    pub(crate) fn of_child<C: App>(
        self,
        part: &Reader<C>,
        key: Key,
        wrap: impl Fn(C::Event) -> A::Event + 'static,
    ) -> StoreHandle<C> {
        let parent = self.access();
        let (root, reporter) = (part.as_root(&parent.root, key), parent.reporter);
        let catch_up = parent.catch_up.clone();
        let send = Box::new(move |event, timing| (parent.send)(wrap(event), timing));
        StoreHandle {
            access: ArenaItem::new_local(Rc::new(Access { root, send, catch_up, reporter })),
        }
    }

    #[track_caller]
    pub(crate) fn root(self) -> Root {
        self.access().root.clone()
    }

    #[track_caller]
    pub(super) fn reporter(self) -> Reporter {
        self.access().reporter
    }

    pub(super) fn catch_up(self) {
        self.access.try_get_value().inspect(|access| (access.catch_up)());
    }

    fn send(self, event: A::Event, timing: Timing) {
        // A debug build makes a view once more than a release build, only to look at it.
        if let Some(access) =
            self.access.try_get_value().filter(|_| !served::is_at(Stage::Checking))
        {
            (access.send)(event, timing);
        }
    }

    #[track_caller]
    fn access(self) -> Rc<Access<A::Event>> {
        let access = self.access.try_get_value();
        access.expect("cannot subscribe: the component that provided this store is gone")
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
