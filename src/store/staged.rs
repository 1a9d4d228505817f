//! A store whose owner commits what it does to a database, and may have to take it back.
//!
//! Its queue never runs by itself, and its listeners are told only when the owner says so. While
//! it is open, effects are held in place of being started, and cancelling can be taken back.

use std::{
    any::{Any, TypeId},
    cell::{Cell, RefCell},
    collections::VecDeque,
    fmt::{self, Debug},
    rc::Rc,
};

use super::{
    Builder, Change, Store,
    pump::Work,
    queue::{Envelope, Lineage},
    runner::Runner,
    ticket::Ticket,
};
use crate::{
    effect::{
        AnyFx,
        repair::Replaced,
        step::{Step, Then},
    },
    event::{App, interceptor::Turn},
};

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Open,
    /// What running effects give waits, since it is not known whether they are cancelled.
    Committing,
    Closed,
}

pub(super) struct Hold {
    phase: Cell<Phase>,
    /// The owner's own effects, which are a part of what it commits.
    inner: Vec<TypeId>,
    steps: RefCell<VecDeque<Held>>,
    parked: RefCell<Vec<Held>>,
}

struct Held {
    steps: Vec<Step>,
    ticket: Rc<Ticket>,
    source: String,
    lineage: Lineage,
}

impl Runner {
    /// Gives the effect back if it may start now.
    pub(super) fn unless_held(
        &self,
        (fx, then): (Box<dyn AnyFx>, Then),
        ticket: &Rc<Ticket>,
        source: &str,
    ) -> Option<(Box<dyn AnyFx>, Then)> {
        let is_outer = |hold: &&Hold| !hold.inner.contains(&(&*fx as &dyn Any).type_id());
        let Some(hold) = self.hold_in(Phase::Open).filter(is_outer) else {
            return Some((fx, then));
        };
        hold.steps.borrow_mut().push_back(self.hold(vec![Step::Run { fx, then }], ticket, source));
        None
    }

    /// Gives the steps back if they may run now.
    pub(super) fn unless_parked(
        &self,
        steps: Vec<Step>,
        ticket: &Rc<Ticket>,
        source: &str,
    ) -> Option<Vec<Step>> {
        let Some(hold) = self.hold_in(Phase::Committing) else { return Some(steps) };
        hold.parked.borrow_mut().push(self.hold(steps, ticket, source));
        None
    }

    fn hold_in(&self, phase: Phase) -> Option<&Hold> {
        self.interpreters.hold.as_deref().filter(|hold| hold.phase.get() == phase)
    }

    fn hold(&self, steps: Vec<Step>, ticket: &Rc<Ticket>, source: &str) -> Held {
        Held {
            steps,
            ticket: ticket.clone(),
            source: source.to_owned(),
            lineage: self.lineage.get(),
        }
    }
}

/// A store whose effects wait for its owner to commit, and whose changes can be taken back.
pub struct Staged<A: App> {
    store: Store<A>,
    hold: Rc<Hold>,
    /// What was in the queue, so that each output is handled, and taken back, with its own chain.
    waiting: RefCell<VecDeque<Envelope<A::Event>>>,
}

impl<A: App> Staged<A> {
    /// The db that a builder will start with.
    pub fn first_db(builder: &mut Builder<A>) -> &mut A {
        &mut builder.blueprint.db
    }

    /// Starts it open. Effects of the `inner` types are never held. `wake` is called whenever it may
    /// have [work](Self::has_work).
    pub fn start(mut builder: Builder<A>, inner: Vec<TypeId>, wake: impl Fn() + 'static) -> Self {
        let (steps, parked) = Default::default();
        let hold = Rc::new(Hold { phase: Cell::new(Phase::Open), inner, steps, parked });
        builder.blueprint.interpreters.hold = Some(hold.clone());
        let store = builder.on_started(|store| store.0.pump.hand_over(Box::new(wake))).start();
        Self { store, hold, waiting: RefCell::default() }
    }

    /// Whether an interceptor has put the db back, and dropped the handler's effects.
    pub fn is_rolled_back(turn: &Turn<'_, A>) -> bool {
        turn.replaced == Some(Replaced::Refused)
    }

    /// The store.
    pub fn store(&self) -> &Store<A> {
        &self.store
    }

    /// Whether there is something for [`settle`](Self::settle), or an event that waits.
    pub fn has_work(&self) -> bool {
        self.store.0.has_steps() || self.can_admit()
    }

    /// Starts holding effects, and sets the queue aside for [`admit`](Self::admit).
    pub fn open(&self) {
        self.enter(Phase::Open);
        let (mut waiting, mut queue) = (self.waiting.borrow_mut(), self.store.0.queue.borrow_mut());
        waiting.extend(std::iter::from_fn(|| queue.pop()));
    }

    /// Whether an event has been set aside.
    pub fn can_admit(&self) -> bool {
        !self.waiting.borrow().is_empty()
    }

    /// Puts the next of those into the queue, and the others that came of the same output.
    pub fn admit(&self) {
        let (mut waiting, mut queue) = (self.waiting.borrow_mut(), self.store.0.queue.borrow_mut());
        let Some(id) = waiting.front().map(|it| it.lineage.id) else { return };
        let others = waiting.iter().skip(1).take_while(|it| id != 0 && it.lineage.id == id).count();
        waiting.drain(..=others).for_each(|envelope| queue.push(envelope));
    }

    /// Whether more should wait until it is [closed](Self::close): cancelled effects end only then,
    /// and until then keep their other keys pending.
    pub fn must_close(&self) -> bool {
        self.store.0.runner.lanes.journal.may_free_a_key.get()
    }

    /// Whether steps may be ready that have waited for a key.
    pub fn can_resume(&self) -> bool {
        self.store.0.runner.lanes.has_ready()
    }

    /// Runs the next of those.
    pub fn resume(&self) {
        self.store.0.runner.resume_one();
    }

    /// Handles the queue, unless its events are too many, or lead to others without end.
    pub fn settle(&self) -> Result<(), &'static str> {
        let engine = &self.store.0;
        engine.reported_runaway.set(false);
        engine.reported_full.set(false);
        while !engine.reported_runaway.get() && !engine.reported_full.get() && engine.step() {}
        engine.runner.lineage.take();
        match (engine.reported_runaway.take(), engine.reported_full.take()) {
            (true, _) => Err("its events lead to others without end"),
            (_, true) => Err("its events do not fit the queue"),
            _ => Ok(()),
        }
    }

    /// How far it has come, for [`abandon`](Self::abandon). It opens at the default.
    pub fn mark(&self) -> (usize, usize) {
        (self.hold.steps.borrow().len(), self.store.0.runner.lanes.journal.len())
    }

    /// Goes back to `db`. What the hooks make of that is to be [abandoned](Self::abandon) too.
    pub fn undo(&self, db: A) {
        let _undone = self.store.0.state.db.replace(db);
        self.announce();
    }

    /// Drops the queue and the effects that were held since the mark, and revives what was cancelled.
    pub fn abandon(&self, (held, notes): (usize, usize)) {
        self.store.0.runner.lineage.take();
        let steps = self.hold.steps.borrow_mut().split_off(held);
        drop((steps, self.store.0.queue.take()));
        self.store.0.runner.lanes.revert(notes);
    }

    /// Has the app repair its claims, since an event that it waited for was undone. `is_final` says
    /// that it would fare no better next time.
    pub fn note_loss(&self, is_final: bool) {
        let how = if is_final { Replaced::Refused } else { Replaced::Restored };
        self.store.0.runner.repairs.note(how);
    }

    /// For the time of the commit.
    pub fn pause(&self) {
        self.enter(Phase::Committing);
    }

    /// Ends what was cancelled. [`release`](Self::release) must follow.
    pub fn close(&self) {
        self.enter(Phase::Closed);
        self.hold.steps.borrow_mut().extend(self.hold.parked.take());
        self.store.0.runner.lanes.confirm();
    }

    /// Starts the next effect that was held, and says whether there was one.
    pub fn release(&self) -> bool {
        let Some(held) = self.hold.steps.borrow_mut().pop_front() else { return false };
        let (Held { steps, ticket, source, lineage }, runner) = (held, &self.store.0.runner);
        runner.in_lineage(lineage, || runner.run(steps, &ticket, &source));
        true
    }

    fn enter(&self, phase: Phase) {
        self.hold.phase.set(phase);
        self.store.0.runner.lanes.journal.is_open.set(phase == Phase::Open);
    }

    /// Lends the db. If it is changed, [`announce`](Self::announce) must follow.
    pub fn with_db<R>(&self, visit: impl FnOnce(&mut A) -> R) -> R {
        visit(&mut self.store.0.state.db.borrow_mut())
    }

    /// Tells the subscriptions and the hooks, but no listener, that the db was changed from outside.
    pub fn announce(&self) {
        self.store.0.root.node.touch();
        self.store.0.cancel_orphans();
        self.store.0.run_change_hooks(Change::Replacement);
    }

    /// Tells the listeners.
    pub fn publish(&self) {
        self.store.0.publish();
    }
}

impl<A: App> Debug for Staged<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Staged").finish_non_exhaustive()
    }
}
