//! The store: the queue, the running effects, and the loop that joins them to the db.

mod blueprint;
pub(crate) mod brakes;
mod builder;
mod dispatcher;
mod engine;
mod error;
#[cfg(feature = "_snapshots")]
pub(crate) mod gate;
mod lanes;
pub mod plugin;
mod pump;
mod queue;
mod repairs;
pub(crate) mod roll;
mod runner;
#[cfg(feature = "_durable")]
pub(crate) mod staged;
mod state;
mod task;
mod ticket;

use std::{
    cell::Ref,
    fmt::{self, Debug},
    rc::{Rc, Weak},
};

pub use blueprint::Change;
pub use builder::{Builder, Plugin};
pub use dispatcher::Dispatcher;
pub use error::StoreError;
pub use repairs::Replacement;

use self::{engine::Engine, queue::Origin};
use crate::{
    Value,
    effect::{Effects, repair::Replaced},
    event::App,
    subscription::{Reader, Root, Select, Subscription, SubscriptionInfo, sight::Rerun},
};

/// A running app: its db, its queue, its effects and its subscriptions.
///
/// A store shares nothing with any other. Clones refer to the same store, which stops when the
/// last is dropped. Views reach it through [`use_store`](crate::use_store).
pub struct Store<A: App>(Rc<Engine<A>>);

impl<A: App> Store<A> {
    /// Queues an event. It is handled in a microtask: before the next input and before paint,
    /// unless more than some 8 ms of work is ahead of it. A stopped store ignores it.
    pub fn dispatch(&self, event: A::Event) {
        self.0.enqueue(event, Origin::Outside, false);
    }

    /// Handles an event now, ahead of the queue, and tells the subscriptions' listeners.
    ///
    /// From inside a handler, an effect or a subscription it queues the event instead.
    pub fn dispatch_sync(&self, event: A::Event) {
        self.0.dispatch_sync(event);
    }

    /// Queues an event, and calls `done` once it has been handled and the listeners are told.
    pub fn dispatch_then(&self, event: A::Event, done: impl FnOnce() + 'static) {
        self.0.enqueue(event, Origin::Awaited(Box::new(done)), false);
    }

    /// Handles everything in the queue now, without yielding.
    pub fn drain(&self) {
        self.0.drain();
    }

    /// Handles a short queue now, for a key that is about to edit what the db shows.
    pub(crate) fn catch_up(&self) {
        self.0.catch_up();
    }

    /// The db. Drop the borrow before the next event.
    ///
    /// # Panics
    ///
    /// Inside a handler or an interceptor, which has the db to itself.
    #[track_caller]
    pub fn db(&self) -> Ref<'_, A> {
        self.0.db()
    }

    /// Subscribes from outside any view.
    pub fn subscribe<Form, S: Subscription<A, Form>>(&self, subscription: S) -> Reader<S::Output> {
        self.root().subscribe(subscription)
    }

    /// Subscribes to a closure, which may capture. It is not shared, and reruns after every event.
    pub fn select<T: Value>(&self, pick: impl Fn(&A) -> T + 'static) -> Reader<T> {
        self.subscribe(Select(pick))
    }

    /// Puts another db in place without an event, as time travel does, and returns the old one.
    /// Views follow, but no interceptor or [watch](Builder::watch) runs. What the new db says is
    /// running is then [repaired](Builder::on_replace).
    ///
    /// While an event is being handled, or after the store has stopped, `db` comes back as the error.
    pub fn replace_db(&self, db: A) -> Result<A, A> {
        self.0.replace_db(db, Some(Replaced::Jumped))
    }

    /// The same without repairs, to show a recorded db exactly as it was.
    #[cfg(feature = "_tools")]
    pub(crate) fn show_db(&self, db: A) -> Result<A, A> {
        self.0.replace_db(db, None)
    }

    /// From a listener: calls `job` as soon as this run of the queue is over.
    #[cfg(feature = "js")]
    pub(crate) fn when_free(&self, job: impl FnOnce() + 'static) {
        self.0.pump.afterwards.borrow_mut().push(Box::new(job));
    }

    /// Pauses the store or lets it go on. While it is paused, dispatches are ignored, the events
    /// of running effects wait in the queue, and [`replace_db`](Self::replace_db) cancels nothing.
    pub fn set_paused(&self, paused: bool) {
        self.0.set_paused(paused);
    }

    /// Takes `event` through the interceptors and the handler on another db. Nothing is run: the
    /// effects are returned. It must not be called from a handler or an interceptor.
    pub fn simulate(&self, db: &mut A, event: A::Event) -> Effects<A::Event> {
        self.0.simulate(db, event)
    }

    /// Starts effects that no handler has returned.
    pub fn run(&self, effects: Effects<A::Event>) {
        self.0.run(effects);
    }

    /// The subscriptions that have run, those of one function together, for a picture.
    pub fn subscriptions(&self) -> Vec<SubscriptionInfo> {
        SubscriptionInfo::all(&self.root().node)
    }

    /// Tells `trace` the name of each subscription that runs, and how many milliseconds it took.
    /// Only a debug build does.
    #[doc(hidden)]
    pub fn trace_subscriptions(&self, trace: impl Fn(&'static str, f64) + 'static) {
        self.trace_reruns(move |rerun| trace(rerun.node.label(), rerun.millis));
    }

    pub(crate) fn trace_reruns(&self, trace: impl Fn(Rerun) + 'static) {
        self.0.graph.trace.replace(Some(Box::new(trace)));
    }

    /// How many subscriptions are alive, for finding leaks.
    pub fn subscription_count(&self) -> usize {
        self.0.graph.live()
    }

    /// Sends an error to the store's error sink.
    pub fn report(&self, error: StoreError) {
        self.0.report(error);
    }

    /// Runs the [`on_stop`](Builder::on_stop) hooks, cancels every effect and drops the queue.
    /// The db can still be read.
    pub fn stop(&self) {
        self.0.stop();
    }

    /// Whether the store has been stopped.
    pub fn is_stopped(&self) -> bool {
        self.0.is_stopped()
    }

    /// A reference that does not keep the store running.
    pub fn downgrade(&self) -> WeakStore<A> {
        WeakStore(Rc::downgrade(&self.0))
    }

    pub(crate) fn extensions<T: 'static>(&self) -> impl Iterator<Item = &T> {
        self.0.extensions.iter().filter_map(|extension| extension.downcast_ref())
    }

    pub(crate) fn root(&self) -> &Root {
        &self.0.root
    }
}

impl<A: App> Clone for Store<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<A: App> Debug for Store<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").field("stopped", &self.is_stopped()).finish_non_exhaustive()
    }
}

/// A reference to a [`Store`] that does not keep it running.
pub struct WeakStore<A: App>(Weak<Engine<A>>);

impl<A: App> WeakStore<A> {
    /// The store, unless it has been dropped.
    pub fn upgrade(&self) -> Option<Store<A>> {
        self.0.upgrade().map(Store)
    }
}

impl<A: App> Clone for WeakStore<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<A: App> Debug for WeakStore<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("WeakStore")
    }
}
