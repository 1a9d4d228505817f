//! One running effect.

use std::{
    any::{Any, TypeId},
    cell::{Cell, RefCell},
    future::poll_fn,
    mem,
    rc::{Rc, Weak},
    task::{Context, Poll, Waker},
};

use super::{
    Host,
    runner::{Observer, Runner},
    ticket::{Member, Ticket},
};
use crate::event::{
    AnyFx, Coeffects, Key, LocalFuture, ReplySink,
    step::{self, Then},
};

/// Its replies keep it alive, and so does the host while its future waits.
pub(super) struct Task {
    name: &'static str,
    /// What its failure is about, if that goes to the error sink.
    subject: Option<String>,
    kind: TypeId,
    /// The types of the effects that it is a part of.
    within: Vec<TypeId>,
    runner: Weak<Runner>,
    /// Taken when the task is aborted, so that a leftover `Reply` keeps no key pending.
    ticket: RefCell<Option<Rc<Ticket>>>,
    then: RefCell<Then>,
    observers: Vec<Observer>,
    future: Cell<Option<LocalFuture>>,
    waker: Cell<Option<Waker>>,
}

impl Task {
    /// The hooks for its type see `fx`, unless it is a part of another of that type, as each attempt
    /// of a request is: they have seen that one.
    pub(super) fn new(
        fx: &mut dyn AnyFx,
        within: Vec<TypeId>,
        runner: &Rc<Runner>,
        ticket: &Rc<Ticket>,
        then: Then,
    ) -> Rc<Self> {
        let kind = (&*fx as &dyn Any).type_id();
        let observers = if within.contains(&kind) { Vec::new() } else { runner.prepare(fx) };
        let task = Rc::new(Self {
            name: fx.name(),
            kind,
            subject: matches!(then, Then::Report(_)).then(|| fx.failure_subject()).flatten(),
            observers,
            within,
            runner: Rc::downgrade(runner),
            ticket: RefCell::new(Some(ticket.clone())),
            then: RefCell::new(then),
            future: Cell::new(None),
            waker: Cell::new(None),
        });
        ticket.enlist(Rc::<Self>::downgrade(&task));
        task
    }

    /// Polls `future` once now, so that effects start in order and those that do not wait never
    /// reach the host.
    pub(super) fn drive(self: Rc<Self>, future: LocalFuture, host: &dyn Host) {
        self.future.set(Some(future));
        if self.poll(&mut Context::from_waker(Waker::noop())).is_pending() {
            host.spawn(Box::pin(poll_fn(move |context| self.poll(context))));
        }
    }

    fn poll(&self, context: &mut Context<'_>) -> Poll<()> {
        let Some(mut future) = self.future.take() else { return Poll::Ready(()) };
        if future.as_mut().poll(context).is_ready() || self.is_cancelled() {
            return Poll::Ready(());
        }
        self.future.set(Some(future));
        self.waker.set(Some(context.waker().clone()));
        Poll::Pending
    }

    fn live(&self) -> Option<(Rc<Runner>, Rc<Ticket>)> {
        self.runner.upgrade().zip(self.ticket.borrow().clone())
    }
}

impl Member for Task {
    fn abort(&self) {
        drop(self.ticket.take());
        drop(self.future.take());
        self.waker.take().map(Waker::wake).unwrap_or_default();
    }
}

impl ReplySink for Task {
    fn send_under(&self, key: Option<Key>, output: Box<dyn Any>) {
        let Some((runner, ticket)) = self.live() else { return };
        let reactions: Vec<_> =
            self.observers.iter().flat_map(|observe| observe(&*output)).collect();
        let outcome = match &mut *self.then.borrow_mut() {
            Then::Report(failure) => failure(&*output).map_or(Ok(Vec::new()), Err),
            Then::Steps(steps) => Ok(mem::take(steps)),
            Then::Call(call) => Ok(runner.without_orphans(call(output))),
        };
        runner.in_lineage(runner.numbered(runner.lineage.get()), || {
            match outcome {
                Ok(mut steps) => {
                    key.inspect(|key| step::key_events(&mut steps, key));
                    runner.run(steps, &ticket, self.name);
                }
                Err(message) => self.fail(message),
            }
            runner.start(reactions, self.name);
        });
    }

    fn perform(&self, mut fx: Box<dyn AnyFx>, then: Then) -> Box<dyn Any> {
        let Some((runner, ticket)) = self.live() else { return Box::new(()) };
        let within = [&self.within[..], &[self.kind]].concat();
        let task = Task::new(&mut *fx, within, &runner, &ticket, then);
        let guard = AbortOnDrop(Rc::downgrade(&task));
        runner.launch(task, fx);
        Box::new(guard)
    }

    fn coeffects(&self) -> Coeffects {
        self.runner.upgrade().map(|runner| runner.cx.clone()).unwrap_or_default()
    }

    fn fail(&self, message: String) {
        if let Some((runner, ticket)) = self.live() {
            let message = match &self.subject {
                Some(subject) if !message.contains(&**subject) => format!("{subject}: {message}"),
                _ => message,
            };
            runner.fail(self.name, message, &ticket);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.ticket.borrow().is_none()
    }
}

struct AbortOnDrop(Weak<Task>);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.upgrade().inspect(|task| task.abort());
    }
}
