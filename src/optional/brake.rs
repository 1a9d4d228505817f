//! Holding the store at a failure, to retry, skip or replace what has failed (feature `brake`).
//!
//! ```
//! use leptos_domino::{brake::Brake, prelude::*};
//!
//! struct Db;
//!
//! impl App for Db {
//!     type Event = &'static str;
//!
//!     fn handle(&mut self, url: &'static str, _: &Coeffects) -> Effects<&'static str> {
//!         Http::post(url).into()
//!     }
//! }
//!
//! let once_more = Brake::new(|halt, _: &Db| {
//!     if halt.attempts() == 1 {
//!         halt.retry();
//!     }
//! });
//! let mut test = Store::builder(Db).with(once_more).test();
//! test.send("/likes");
//! test.expect::<Http>().respond(500, "");
//! test.expect::<Http>().respond(200, "");
//! assert!(test.take_errors().is_empty());
//! ```

use std::{
    any::Any,
    fmt::{self, Debug},
    mem,
};

use crate::{
    App, Builder, Effects, Plugin, StoreError,
    effect::step::{AnyEvent, Step},
    store::brakes::{Failure, Hook},
};

type Call<A> = Box<dyn Fn(Halt<A>, &A) -> Effects<<A as App>::Event>>;

/// The plugin that shows a hook each failure of an event, or of one of its effects, before the
/// [error sink](Builder::on_error) gets it. Of several, each sees what those before it have left undecided.
#[must_use = "add it to the store with `.with(…)`"]
pub struct Brake<A: App> {
    hook: Call<A>,
    wants_handled: bool,
}

impl<A: App<Event: Clone>> Brake<A> {
    /// The store is held for as long as `hook` keeps the [`Halt`]. The effects that it returns run
    /// meanwhile, and their failures go straight to the sink. They must not need an event to end, as
    /// a mutation and the renewal of a token do.
    pub fn new<R: Into<Effects<A::Event>>>(hook: impl Fn(Halt<A>, &A) -> R + 'static) -> Self {
        Self { hook: Box::new(move |halt, db| hook(halt, db).into()), wants_handled: false }
    }

    /// Also stops at an [output that is a failure](crate::Fx::failure) when an event, or another
    /// effect, is waiting for it.
    pub fn even_if_handled(self) -> Self {
        Self { wants_handled: true, ..self }
    }
}

impl<A: App<Event: Clone>> Hook for Brake<A> {
    fn wants(&self, is_handled: bool) -> bool {
        self.wants_handled || !is_handled
    }

    fn copy(&self, event: &dyn Any) -> Option<Box<dyn AnyEvent>> {
        Some(Box::new(event.downcast_ref::<A::Event>()?.clone()))
    }

    fn call(&self, mut failure: Failure, db: &dyn Any) -> Vec<Step> {
        let failed = Effects::from_steps(mem::take(&mut failure.failed));
        let halt = Halt { failure: Some(failure), failed, waiting: Vec::new() };
        db.downcast_ref().map(|db| (self.hook)(halt, db).steps).unwrap_or_default()
    }
}

impl<A: App<Event: Clone>> Plugin<A> for Brake<A> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        builder.brake(self)
    }
}

impl<A: App> Debug for Brake<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Brake").finish_non_exhaustive()
    }
}

/// A failure that holds the store. Events wait in the queue until this is dropped.
pub struct Halt<A: App> {
    /// Taken as it is dropped.
    failure: Option<Failure>,
    failed: Effects<A::Event>,
    waiting: Vec<Effects<A::Event>>,
}

impl<A: App> Halt<A> {
    /// What the sink would be told.
    pub fn error(&self) -> &StoreError {
        &self.failure().error
    }

    /// The event that has failed, or whose effect has. There is none for [`App::start`].
    pub fn event(&self) -> Option<&A::Event> {
        self.failure().event()?.downcast_ref()
    }

    /// The effect that has failed, to be [found](Effects::find) by its type if it has a
    /// [copy](crate::Fx::copy_for_retry). If the event itself has, and can be retried, this dispatches it.
    pub fn failed(&self) -> &Effects<A::Event> {
        &self.failed
    }

    /// Whether an event or another effect would get this failure, and not the sink.
    pub fn is_handled(&self) -> bool {
        self.failure().is_handled
    }

    /// How often it has failed: 1 before any retry.
    pub fn attempts(&self) -> u32 {
        self.failure().attempts()
    }

    /// The event's effects that have ended, as `Debug` text: at least the latest 1,000.
    pub fn done(&self) -> Vec<String> {
        self.failure().started(false)
    }

    /// Those that have started and not ended. They go on, and what they lead to joins the waiting.
    pub fn running(&self) -> Vec<String> {
        self.failure().started(true)
    }

    /// Stops those that are [running](Self::running).
    pub fn cancel_running(&mut self) {
        self.failure().cancel_running();
    }

    /// Those that have not started, in order, to be removed, reordered or added to. Each keeps the
    /// keys that it was under.
    pub fn waiting(&mut self) -> &mut Vec<Effects<A::Event>> {
        if let Some(failure) = &mut self.failure {
            let steps = mem::take(&mut failure.waiting).into_iter().chain(failure.take_aside());
            self.waiting.extend(steps.map(Effects::of));
        }
        &mut self.waiting
    }

    /// Lets the failure take its course, to the sink or to its event, and then starts the waiting.
    /// Dropping the halt does the same.
    pub fn resume(self) {}

    /// Whether there is anything to retry. An effect needs a [copy](crate::Fx::copy_for_retry). An event
    /// must have come from outside, as from a view, and have failed as it was handled: a reply, a load or
    /// a navigation would overwrite what is newer.
    pub fn can_retry(&self) -> bool {
        Failure::is_retry(&self.failed.steps)
    }

    /// Runs the effect again, and then the waiting. An event is handled again, on the db as it is
    /// now, and in place of the waiting: its handler returns those anew.
    ///
    /// Unless it [can be retried](Self::can_retry), the failure takes its course.
    pub fn retry(self) {
        self.replace(|failed| failed);
    }

    /// Forgets the failure, of which nobody hears, ends its effect, and starts the waiting.
    pub fn skip(self) {
        self.replace(|_| ());
    }

    /// Runs what `change` makes of the [failed](Self::failed) in its place and under its keys, and
    /// then the waiting. If that keeps the failed, the rest is as for [`retry`](Self::retry).
    pub fn replace<R: Into<Effects<A::Event>>>(
        mut self,
        change: impl FnOnce(Effects<A::Event>) -> R,
    ) {
        if let Some(mut failure) = self.take() {
            failure.replace(|failed| change(Effects::from_steps(failed)).into().steps);
            failure.give_back();
        }
    }

    fn failure(&self) -> &Failure {
        self.failure.as_ref().expect("only what ends a halt takes its failure")
    }

    fn take(&mut self) -> Option<Failure> {
        let mut failure = self.failure.take()?;
        failure.failed = mem::take(&mut self.failed).steps;
        failure.waiting.splice(0..0, self.waiting.drain(..).flat_map(|it| it.steps));
        Some(failure)
    }
}

impl<A: App> Drop for Halt<A> {
    fn drop(&mut self) {
        self.take().into_iter().for_each(Failure::give_back);
    }
}

impl<A: App> Debug for Halt<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Halt").field("error", self.error()).finish_non_exhaustive()
    }
}
