//! All that one event has set going: what has started, and what is set aside.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::{Rc, Weak},
};

use super::{
    Failure, Watch,
    started::{Record, Started},
};
use crate::{
    effect::{
        repair::{Occasion, Replaced},
        step::{self, AnyEvent, Aside, Step},
    },
    store::{
        queue::Lineage,
        roll::{Cause, caused},
        runner::Runner,
        task::Task,
        ticket::Ticket,
    },
};

pub(in crate::store) struct Deed {
    pub(super) runner: Weak<Runner>,
    pub(super) event: Option<Box<dyn AnyEvent>>,
    /// How often this event has failed before, if it can be handled again.
    pub(super) event_attempts: Option<u32>,
    /// How often the effect that starts next has.
    pub(super) effect_attempts: Cell<u32>,
    pub(super) cause: Cell<Cause>,
    /// Whether the handler's own steps are being run.
    pub(super) is_starting: Cell<bool>,
    /// Whether those that have waited for a failure are.
    pub(super) is_going_on: Cell<bool>,
    /// How many of its failures are undecided.
    pub(super) failures: Cell<usize>,
    /// Whether a hook has dropped something that the db may be waiting for.
    pub(super) has_lost: Cell<bool>,
    had_lost: Cell<bool>,
    /// A failure takes these, and owns them from then on, since their tickets keep the deed alive.
    pub(super) aside: RefCell<VecDeque<Step>>,
    /// Failures that take their course after those steps, which are older.
    pub(super) resumed: RefCell<VecDeque<Resumed>>,
    pub(super) started: Record,
}

type Resumed = (Lineage, Rc<Watch>, Rc<Task>);

impl Deed {
    pub(super) fn new(
        runner: &Rc<Runner>,
        event: Option<Box<dyn AnyEvent>>,
        event_attempts: Option<u32>,
    ) -> Rc<Self> {
        Rc::new(Self {
            runner: Rc::downgrade(runner),
            event,
            event_attempts,
            effect_attempts: Cell::new(0),
            cause: Cell::default(),
            is_starting: Cell::new(true),
            is_going_on: Cell::new(false),
            failures: Cell::new(0),
            has_lost: Cell::new(false),
            had_lost: Cell::new(false),
            aside: RefCell::default(),
            resumed: RefCell::default(),
            started: Record::default(),
        })
    }

    pub(super) fn open(self: &Rc<Self>, root: &Rc<Ticket>, cause: Cause) -> Rc<Ticket> {
        self.cause.set(cause);
        root.for_deed(self)
    }

    /// None while another failure is undecided.
    pub(super) fn next_resumed(&self) -> Option<Resumed> {
        (self.failures.get() == 0).then(|| self.resumed.borrow_mut().pop_front())?
    }

    /// Asks for repairs now, and again when all its work has ended: until then, the rest of that
    /// may keep a key pending that the db is waiting for.
    pub(super) fn report_loss(&self, runner: &Runner) {
        if self.has_lost.take() {
            self.had_lost.set(true);
            runner.repairs.note(Replaced::Refused);
        }
    }

    /// Gives the step back unless it is set aside, or is a failure that holds the store.
    pub(super) fn admit(
        self: &Rc<Self>,
        runner: &Runner,
        step: Step,
        ticket: &Rc<Ticket>,
        source: &str,
    ) -> Option<Step> {
        match step {
            // These start nothing, and what is inside them comes here by itself.
            Step::Scoped { .. } | Step::Tagged { .. } | Step::Exit { .. } | Step::Stake(_) => {}
            _ if self.failures.get() > 0 => {
                let place = Place::new(self, runner.lineage.get(), Some(ticket.clone()), source);
                self.aside.borrow_mut().push_back(place.around(vec![step]));
                return None;
            }
            Step::Fail(message) if runner.brakes().is_some_and(|it| it.is_wanted(false)) => {
                Failure::of_event(self, ticket, source, message).join_the_line();
                return None;
            }
            Step::Dispatch { .. } | Step::Cancel(_)
                if self.is_starting.get() || self.is_going_on.get() =>
            {
                self.started.add(Started::new(&step));
            }
            _ => {}
        }
        Some(step)
    }
}

impl Drop for Deed {
    fn drop(&mut self) {
        let is_loss = self.had_lost.get() || self.has_lost.get();
        if let Some(runner) = self.runner.upgrade().filter(|_| is_loss) {
            runner.repairs.note(Replaced::Refused);
            runner.inbox.upgrade().inspect(|inbox| inbox.wake());
        }
    }
}

/// Where steps were when they were taken out of the run, so that they go on under their keys.
pub(super) struct Place {
    deed: Rc<Deed>,
    /// Without one they run where they are put.
    ticket: Option<Rc<Ticket>>,
    source: String,
    lineage: Lineage,
    pub(super) attempts: u32,
    is_awaited: Cell<bool>,
    /// How many steps it was put around.
    size: usize,
}

impl Place {
    pub(super) fn new(
        deed: &Rc<Deed>,
        lineage: Lineage,
        ticket: Option<Rc<Ticket>>,
        source: &str,
    ) -> Self {
        // Asking for a repair because one was dropped might never end.
        let is_awaited = Cell::new(lineage.occasion != Occasion::Repair);
        let (deed, source) = (deed.clone(), source.to_owned());
        Self { deed, ticket, source, lineage, attempts: 0, is_awaited, size: 0 }
    }

    pub(super) fn around(mut self, steps: Vec<Step>) -> Step {
        self.size = step::walk(&steps).count();
        Step::Tagged { tag: Rc::new(Aside(Box::new(self))), steps }
    }

    /// So that it is no loss if it is never run.
    pub(super) fn expect_nothing(&self) {
        self.is_awaited.set(false);
    }

    pub(super) fn run(&self, runner: &Rc<Runner>, steps: Vec<Step>, around: &Rc<Ticket>) {
        if self.is_awaited.replace(false) && step::walk(&steps).count() < self.size {
            self.deed.has_lost.set(true);
        }
        if self.ticket.is_none() && self.deed.failures.get() > 0 {
            let mut later = Self::new(&self.deed, self.lineage, Some(around.clone()), &self.source);
            later.attempts = self.attempts;
            return self.deed.aside.borrow_mut().push_back(later.around(steps));
        }
        let ticket = &self.ticket.as_ref().map_or(around.clone(), |own| own.also_under(around));
        let roll = runner.interpreters.roll();
        self.deed.effect_attempts.set(self.attempts);
        let run = || runner.in_lineage(self.lineage, || runner.run(steps, ticket, &self.source));
        caused(roll.map(Rc::as_ref), |_| self.deed.cause.get(), run);
        self.deed.effect_attempts.set(0);
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        if self.is_awaited.get() {
            self.deed.has_lost.set(true);
        }
    }
}
