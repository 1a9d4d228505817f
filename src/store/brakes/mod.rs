//! Holding the store at a failure, until a hook has said what becomes of it.
//!
//! Each event's effects run under one [`Deed`]. When one fails, the rest of that deed is set aside,
//! and no event is handled, until its [`Failure`] has been lent to the hooks and has come back.
#![cfg_attr(
    not(all(feature = "brake", feature = "devtools")),
    allow(dead_code, reason = "a `Brake` and the debugger each use a part")
)]

mod deed;
mod failure;
mod started;
mod watch;

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::VecDeque,
    mem,
    rc::Rc,
};

pub(crate) use self::failure::Failure;
pub(super) use self::{
    deed::Deed,
    watch::{Watch, Word},
};
use self::{deed::Place, failure::Attempts};
use super::{Builder, Store, engine::Engine, queue::Origin, runner::Runner, ticket::Ticket};
use crate::{
    effect::Effects,
    effect::step::{AnyEvent, Aside, Step},
    event::App,
    platform::ForBrakes,
};

pub(crate) trait Hook {
    /// `is_handled` says that an event, or other effects, wait for the output that is a failure.
    fn wants(&self, is_handled: bool) -> bool;
    fn copy(&self, event: &dyn Any) -> Option<Box<dyn AnyEvent>>;
    /// The store is held until the failure is [given back](Failure::give_back).
    fn call(&self, failure: Failure, db: &dyn Any) -> Vec<Step>;
}

thread_local! {
    static IS_EXEMPT: Cell<bool> = const { Cell::new(false) };
}

/// From a part's handler: a failure of this event, or of its effects, reaches the app as that of
/// another effect, and a hook should see it only then.
pub(crate) fn exempt() {
    ForBrakes::new(|| IS_EXEMPT.set(true));
}

/// It moves only the `few`, or a long list with many failures in it would take quadratic time.
fn put_behind<T>(few: &mut VecDeque<T>, many: VecDeque<T>) {
    mem::replace(few, many).into_iter().rev().for_each(|it| few.push_front(it));
}

#[derive(Default)]
pub(super) struct Brakes {
    hooks: RefCell<Vec<Rc<dyn Hook>>>,
    /// Of the event that is being handled, until its effects start.
    current: Cell<Option<Rc<Deed>>>,
    /// For the event that is handled next: its deed's `event_attempts`.
    next_attempts: Cell<Option<u32>>,
    line: RefCell<VecDeque<Failure>>,
    is_lent: Cell<bool>,
    /// How many events were queued at the first failure. Those that were set aside go in there.
    gap: Cell<Option<usize>>,
}

impl Brakes {
    fn is_wanted(&self, is_handled: bool) -> bool {
        self.hooks.borrow().iter().any(|hook| hook.wants(is_handled))
    }

    fn copy(&self, event: &dyn Any) -> Option<Box<dyn AnyEvent>> {
        self.hooks.borrow().iter().find_map(|hook| hook.copy(event))
    }

    /// `None` if nothing has failed. Otherwise, whether the store can do anything about it now.
    pub(super) fn has_work(&self) -> Option<bool> {
        let is_lent = self.is_lent.get();
        (is_lent || !self.line.borrow().is_empty()).then_some(!is_lent)
    }
}

impl Runner {
    pub(super) fn brakes(&self) -> Option<&Brakes> {
        self.interpreters.brakes.get()
    }

    /// Only an event from outside can be handled again. One that comes of an effect is a reply, a load
    /// or a navigation, which has had its moment: later it would overwrite what is newer.
    pub(super) fn note_origin(&self, origin: &Origin) {
        let Some(brakes) = self.brakes() else { return };
        brakes.next_attempts.set(match origin {
            Origin::Effect(it) => {
                it.tags().find_map(|tag| tag.downcast_ref()).map(|Attempts(n)| *n)
            }
            Origin::Outside | Origin::Awaited(_) => Some(0),
        });
    }

    /// Before an event is handled, or without one before the app's start.
    pub(super) fn begin_deed(self: &Rc<Self>, event: Option<&dyn Any>) {
        let Some(brakes) = self.brakes().filter(|it| !it.hooks.borrow().is_empty()) else { return };
        let (copy, attempts) = (event.and_then(|it| brakes.copy(it)), brakes.next_attempts.take());
        brakes.current.set(Some(Deed::new(self, copy, attempts)));
        IS_EXEMPT.set(false);
    }

    /// What is committed next is a plugin's.
    pub(super) fn forget_deed(&self) {
        self.brakes().map(|brakes| brakes.current.take());
    }

    /// Lets `start` start a handler's effects under `root`, or under a ticket for their deed.
    pub(super) fn in_deed(&self, root: &Rc<Ticket>, start: impl FnOnce(&Rc<Ticket>)) {
        let deed =
            self.brakes().and_then(|brakes| brakes.current.take()).filter(|_| !IS_EXEMPT.get());
        let ticket = deed.as_ref().map(|deed| deed.open(root, self.cause()));
        start(ticket.as_ref().unwrap_or(root));
        deed.inspect(|deed| deed.is_starting.set(false));
    }

    /// Gives the step back if it is to run as usual.
    pub(super) fn unless_halted(
        self: &Rc<Self>,
        step: Step,
        ticket: &Rc<Ticket>,
        source: &str,
    ) -> Option<Step> {
        if self.brakes().is_none() {
            return Some(step);
        }
        match (step, ticket.deed()) {
            (Step::Tagged { tag, steps }, _) if tag.is::<Aside>() => {
                let place = tag.downcast_ref().and_then(|Aside(it)| it.downcast_ref::<Place>());
                place.inspect(|place| place.run(self, steps, ticket));
                None
            }
            (step, Some(deed)) => deed.admit(self, step, ticket, source),
            (step, None) => Some(step),
        }
    }

    /// Reports the failures that no hook will see any more.
    pub(super) fn give_up_failures(&self) {
        let failures = self.brakes().map(|brakes| brakes.line.take());
        failures.into_iter().flatten().for_each(Failure::give_up);
    }
}

impl<A: App> Engine<A> {
    pub(super) fn is_held(&self) -> bool {
        self.runner.brakes().and_then(Brakes::has_work).is_some()
    }

    /// While anything has failed, this is the step: it says whether there was one.
    pub(super) fn step_held(&self) -> Option<bool> {
        let brakes = self.runner.brakes().filter(|it| it.has_work().is_some())?;
        // Only events wait. An effect whose key is idle now goes on, as a save that was throttled.
        self.runner.resume();
        if !brakes.has_work()? {
            return Some(false);
        }
        let mut failure = brakes.line.borrow_mut().pop_front()?;
        let hook = failure.next_hook(&brakes.hooks.borrow());
        if let Some(hook) = hook {
            brakes.is_lent.set(true);
            let steps = hook.call(failure, &*self.db());
            self.runner.start(steps, "a brake");
        } else {
            let later = self.queue.borrow_mut().split_off(brakes.gap.take().unwrap_or(usize::MAX));
            failure.go_on(&self.runner);
            brakes.gap.set(self.is_held().then(|| self.queue.borrow().in_turn()));
            if !self.is_stopped() {
                self.queue.borrow_mut().append(later);
            }
            if !self.is_held() {
                self.cancel_orphans();
            }
        }
        Some(true)
    }

    /// A failure has joined the line.
    pub(super) fn on_halt(&self) {
        let queued = self.queue.borrow().in_turn();
        self.runner.brakes().inspect(|it| it.gap.set(it.gap.get().or(Some(queued))));
        self.pump.wake();
    }
}

impl<A: App> Store<A> {
    pub(crate) fn is_held(&self) -> bool {
        self.0.is_held()
    }

    /// Like [`run`](Self::run), but a failure holds the store.
    pub(crate) fn run_braked(&self, effects: Effects<A::Event>) {
        let runner = &self.0.runner;
        runner.begin_deed(None);
        runner.in_deed(&runner.root, |ticket| runner.run(effects.steps, ticket, "run"));
    }

    /// Drops the queued events that come of the one with that id, by the debugger's count.
    pub(crate) fn drop_sequels(&self, id: u64) {
        let Some(brakes) = self.0.runner.brakes() else { return };
        let mut queue = self.0.queue.borrow_mut();
        let later = queue.split_off(brakes.gap.get().unwrap_or(usize::MAX));
        let earlier_sequels = queue.take_sequels(id);
        brakes.gap.update(|gap| gap.map(|_| queue.in_turn()));
        queue.append(later);
        let sequels = (earlier_sequels, queue.take_sequels(id));
        // In this order, since dropping a ticket comes back to the queue.
        drop((queue, sequels));
    }
}

impl<A: App> Builder<A> {
    pub(crate) fn brake(self, hook: impl Hook + 'static) -> Self {
        if let Some(brakes) = self.blueprint.interpreters.brakes.get() {
            brakes.hooks.borrow_mut().push(Rc::new(hook));
        }
        self
    }
}
