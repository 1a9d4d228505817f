//! Carries out effects. It is not generic, so a bundle holds it once.

use std::{
    any::{Any, TypeId},
    rc::{Rc, Weak},
};

use super::{
    Host, StoreError,
    lanes::{Lanes, Ticket},
    task::Task,
};
use crate::event::{
    AnyFx, Coeffects, LocalFuture, ReplySink,
    step::{Policy, Step},
};
use crate::subscription::Inputs;

pub(super) type Interpreter = Box<dyn Fn(Box<dyn AnyFx>, Rc<dyn ReplySink>) -> LocalFuture>;

/// Changes an effect, given the db.
type Prepare = Box<dyn Fn(&mut dyn Any, &dyn Any)>;
/// Looks at the outputs of one effect.
pub(super) type Observer = Box<dyn Fn(&dyn Any) -> Vec<Step>>;
type NewObserver = Box<dyn Fn(&dyn Any) -> Option<Observer>>;

/// What has been registered in place of, and around, the effects' own interpreters.
#[derive(Default)]
pub(super) struct Interpreters {
    pub(super) by_type: Vec<(TypeId, Interpreter)>,
    pub(super) fallback: Option<Interpreter>,
    pub(super) never_faked: Vec<TypeId>,
    pub(super) before: Vec<Prepare>,
    pub(super) after: Vec<NewObserver>,
}

impl Interpreters {
    fn start(&self, fx: Box<dyn AnyFx>, sink: Rc<dyn ReplySink>) -> LocalFuture {
        let kind = (&*fx as &dyn Any).type_id();
        let registered = self.by_type.iter().rev().find(|(id, _)| *id == kind);
        let fallback = self.fallback.as_ref().filter(|_| !self.never_faked.contains(&kind));
        match registered.map(|(_, interpreter)| interpreter).or(fallback) {
            Some(interpreter) => interpreter(fx, sink),
            None => fx.start(sink),
        }
    }
}

struct FromSink;

pub(super) fn is_from_sink(ticket: &Ticket) -> bool {
    ticket.tag().is_some_and(|tag| tag.is::<FromSink>())
}

/// The runner's way back into the store.
pub(super) trait Inbox {
    fn deliver(&self, event: Box<dyn Any>, ticket: Rc<Ticket>, first: bool);
    fn report(&self, error: StoreError);
}

pub(super) struct Runner {
    pub(super) lanes: Rc<Lanes>,
    pub(super) cx: Coeffects,
    root: Rc<Ticket>,
    interpreters: Interpreters,
    host: Rc<dyn Host>,
    inputs: Rc<dyn Inputs>,
    inbox: Weak<dyn Inbox>,
}

impl Runner {
    pub(super) fn new(
        lanes: Rc<Lanes>,
        cx: Coeffects,
        interpreters: Interpreters,
        host: Rc<dyn Host>,
        inputs: Rc<dyn Inputs>,
        inbox: Weak<dyn Inbox>,
    ) -> Rc<Self> {
        Rc::new(Self { lanes, cx, root: Ticket::root(), interpreters, host, inputs, inbox })
    }

    /// Runs `steps` under no key. `source` names who asked for them, in case one fails.
    pub(super) fn start(self: &Rc<Self>, steps: Vec<Step>, source: &str) {
        self.run(steps, &self.root, source);
    }

    pub(super) fn run(self: &Rc<Self>, steps: Vec<Step>, ticket: &Rc<Ticket>, source: &str) {
        for step in steps {
            if ticket.is_cancelled() {
                return;
            }
            match step {
                Step::Dispatch { event, first } => {
                    if let Some(inbox) = self.inbox.upgrade() {
                        inbox.deliver(event, ticket.clone(), first);
                    }
                }
                Step::Run { mut fx, then } => {
                    let observers = self.prepare(&mut *fx);
                    self.launch(Task::new(fx.name(), self, ticket, then, observers), fx);
                }
                // Work that is already under the key must not cancel itself, or wait for itself.
                Step::Keyed { key, steps, .. } if ticket.is_under(&key) => {
                    self.run(steps, ticket, source)
                }
                Step::Keyed { key, policy, steps } => match (policy, self.lanes.is_pending(&key)) {
                    (Policy::Skip, true) => {}
                    (Policy::Wait, true) => self.lanes.wait(&key, (steps, ticket.clone())),
                    (policy, _) => {
                        if matches!(policy, Policy::Replace) {
                            self.lanes.cancel(&key);
                        }
                        self.run(steps, &self.lanes.join(key, ticket), source);
                    }
                },
                Step::Scoped { key, alive, steps } => {
                    let inner = self.lanes.join(key.clone(), ticket);
                    self.lanes.keep_while(&key, alive);
                    self.run(steps, &inner, source);
                }
                Step::Tagged { tag, steps } => self.run(steps, &ticket.tagged(tag), source),
                Step::Exit { tag, steps } => {
                    self.run(steps, ticket.exit(&tag).as_ref().unwrap_or(ticket), source)
                }
                Step::Defer(steps) => self.run(steps(), ticket, source),
                Step::Cancel(key) => self.lanes.cancel(&key),
                Step::Fail(message) => {
                    self.fail(source, message, ticket);
                }
            }
        }
    }

    pub(super) fn launch(&self, task: Rc<Task>, fx: Box<dyn AnyFx>) {
        let future = self.interpreters.start(fx, task.clone());
        task.drive(future, &*self.host);
    }

    fn prepare(&self, fx: &mut dyn Any) -> Vec<Observer> {
        for prepare in &self.interpreters.before {
            self.inputs.with_db(&mut |db| prepare(fx, db));
        }
        self.interpreters.after.iter().filter_map(|observe| observe(fx)).collect()
    }

    /// Starts the steps that were waiting for keys which are idle now.
    pub(super) fn resume(self: &Rc<Self>) {
        while let Some((key, (steps, outer))) = self.lanes.take_ready() {
            let source = key.to_string();
            self.run(steps, &self.lanes.join(key, &outer), &source);
        }
    }

    /// Runs what the error sink returned.
    pub(super) fn start_for_sink(self: &Rc<Self>, steps: Vec<Step>) {
        self.run(steps, &self.root.tagged(Rc::new(FromSink)), "on_error");
    }

    /// A failure of the sink's own effects goes to the console, or it might never end.
    pub(super) fn fail(&self, source: &str, message: String, ticket: &Ticket) {
        let error = StoreError::Failed { source: source.to_owned(), message };
        match self.inbox.upgrade().filter(|_| !is_from_sink(ticket)) {
            Some(inbox) => inbox.report(error),
            None => error.log(),
        }
    }

    pub(super) fn stop(&self) {
        self.root.cancel();
        self.lanes.clear();
    }
}
