//! One running effect.

use std::{
    any::{Any, TypeId},
    cell::{Cell, OnceCell, RefCell},
    future::poll_fn,
    mem,
    rc::{Rc, Weak},
    task::{Context, Poll, Waker},
};

use super::{
    brakes::{Watch, Word},
    roll::{Cause, Roll, caused},
    ticket::{Member, Ticket},
};
use crate::{
    effect::{
        AnyFx, Coeffects, Key, LocalFuture, ReplySink,
        step::{self, Step, Then},
    },
    platform::{ForBrakes, ForTools, Host},
};

/// Looks at the outputs of one effect.
pub(super) type Observer = Box<dyn Fn(&dyn Any) -> Vec<Step>>;

/// What a task needs of whoever runs it.
pub(super) trait Supervisor {
    /// Lets the hooks for its type change `fx`, and gives those that look at its outputs.
    fn prepare(&self, fx: &mut dyn Any) -> Vec<Observer>;
    fn launch(&self, task: Rc<Task>, fx: Box<dyn AnyFx>);
    /// Leaves out the steps of children that have gone while a closure kept them.
    fn without_orphans(&self, steps: Vec<Step>) -> Vec<Step>;
    /// Runs what an output leads to under `ticket`, and then the observers' `reactions`.
    fn follow(
        self: Rc<Self>,
        sequel: Sequel,
        reactions: Vec<Step>,
        ticket: &Rc<Ticket>,
        source: &str,
    );
    fn fail(&self, source: &str, message: String, ticket: &Ticket);
    fn roll(&self) -> Option<Rc<Roll>>;
    fn coeffects(&self) -> Coeffects;
}

/// Steps, or a failure for the error sink.
pub(super) type Sequel = Result<Vec<Step>, String>;

/// Its replies keep it alive, and so does the host while its future waits.
pub(super) struct Task {
    pub(super) name: &'static str,
    /// What its failure is about, if that goes to the error sink.
    subject: Option<String>,
    kind: TypeId,
    /// The types of the effects that it is a part of.
    within: Vec<TypeId>,
    supervisor: Weak<dyn Supervisor>,
    /// Taken when the task is aborted, so that a leftover `Reply` keeps no key pending.
    ticket: RefCell<Option<Rc<Ticket>>>,
    then: RefCell<Then>,
    observers: Vec<Observer>,
    future: Cell<Option<LocalFuture>>,
    waker: Cell<Option<Waker>>,
    origin: ForTools<Option<(Rc<Roll>, Cause)>>,
    /// Its own, or that of the effect that it is a part of.
    watch: ForBrakes<OnceCell<Rc<Watch>>>,
}

impl Task {
    /// The hooks for its type see `fx`, unless it is a part of another of that type, as each attempt
    /// of a request is: they have seen that one.
    pub(super) fn new(
        fx: &mut dyn AnyFx,
        within: Vec<TypeId>,
        supervisor: &Rc<dyn Supervisor>,
        ticket: &Rc<Ticket>,
        then: Then,
    ) -> Rc<Self> {
        let kind = (&*fx as &dyn Any).type_id();
        let observers = if within.contains(&kind) { Vec::new() } else { supervisor.prepare(fx) };
        let task = Rc::new(Self {
            name: fx.name(),
            kind,
            subject: matches!(then, Then::Report(_)).then(|| fx.failure_subject()).flatten(),
            observers,
            within,
            supervisor: Rc::downgrade(supervisor),
            ticket: RefCell::new(Some(ticket.clone())),
            then: RefCell::new(then),
            future: Cell::new(None),
            waker: Cell::new(None),
            origin: ForTools::new(|| supervisor.roll().map(|it| (it.clone(), it.cause.get()))),
            watch: ForBrakes::default(),
        });
        ticket.enlist(Rc::<Self>::downgrade(&task));
        task
    }

    pub(super) fn is_within_its_kind(&self) -> bool {
        self.within.contains(&self.kind)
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
        // A plugin's worker does much that has nothing to do with the event that started it.
        let poll = self.in_its_cause(|own| !own.is_plugins, || future.as_mut().poll(context));
        if poll.is_ready() || self.is_cancelled() {
            return Poll::Ready(());
        }
        self.future.set(Some(future));
        self.waker.set(Some(context.waker().clone()));
        Poll::Pending
    }

    /// Unless another event has set it going.
    fn in_its_cause<R>(&self, counts: fn(&Cause) -> bool, body: impl FnOnce() -> R) -> R {
        let origin = self.origin.get().and_then(Option::as_ref);
        let own = origin.map(|(_, own)| *own).filter(counts).and_then(|own| own.event);
        let cause = |now: Cause| Cause { event: now.event.or(own), ..now };
        caused(origin.map(|(roll, _)| &**roll), cause, body)
    }

    pub(super) fn about_subject(&self, message: String) -> String {
        let is_named =
            |subject: &str| message.strip_suffix(")").is_some_and(|it| it.ends_with(subject));
        match &self.subject {
            Some(subject) if !is_named(subject) => format!("{subject}: {message}"),
            _ => message,
        }
    }

    pub(super) fn ticket(&self) -> Option<Rc<Ticket>> {
        self.ticket.borrow().clone()
    }

    fn live(&self) -> Option<(Rc<dyn Supervisor>, Rc<Ticket>)> {
        self.supervisor.upgrade().zip(self.ticket())
    }

    pub(super) fn watch(&self) -> Option<&Rc<Watch>> {
        self.watch.get()?.get()
    }

    pub(super) fn watched_by<'a>(&self, watch: &'a Rc<Watch>) -> &'a Watch {
        self.watch.get().map(|own| own.set(watch.clone()));
        watch
    }

    /// Whether anything but the error sink gets its outputs.
    pub(super) fn is_awaited(&self) -> bool {
        !matches!(self.then.try_borrow().as_deref(), Ok(Then::Report(_)))
    }

    /// Ends it, and gives what waits for its outputs to another attempt.
    pub(super) fn hand_over(&self) -> Then {
        self.abort();
        self.then.replace(Then::Steps(Vec::new()))
    }

    /// The outputs of a part are for the effect that performs it, and no brake's business.
    pub(super) fn hear(&self, word: Word) {
        let is_shown = self.within.is_empty() || matches!(word, Word::Fail(_));
        let word = match self.watch().filter(|_| is_shown && !self.is_cancelled()) {
            Some(watch) => watch.admit(word),
            None => Some(word),
        };
        word.into_iter().for_each(|word| self.deliver(word));
    }

    pub(super) fn deliver(&self, word: Word) {
        let Some((supervisor, ticket)) = self.live() else { return };
        let (key, output) = match word {
            Word::Output(key, output) => (key, output),
            Word::Fail(why) => return supervisor.fail(self.name, self.about_subject(why), &ticket),
        };
        let reactions: Vec<_> =
            self.observers.iter().flat_map(|observe| observe(&*output)).collect();
        let sequel = match &mut *self.then.borrow_mut() {
            Then::Report(failure) => failure(&*output).map_or(Ok(Vec::new()), Err),
            Then::Steps(steps) => Ok(mem::take(steps)),
            Then::Call(call) => Ok(supervisor.without_orphans(call(output))),
        };
        let sequel = sequel.map_err(|message| self.about_subject(message)).map(|mut steps| {
            key.inspect(|key| step::key_events(&mut steps, key));
            steps
        });
        self.in_its_cause(|_| true, || supervisor.follow(sequel, reactions, &ticket, self.name));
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
        self.hear(Word::Output(key, output));
    }

    fn perform(&self, mut fx: Box<dyn AnyFx>, then: Then) -> Box<dyn Any> {
        let Some((supervisor, ticket)) = self.live() else { return Box::new(()) };
        let within = [&self.within[..], &[self.kind]].concat();
        let task = Task::new(&mut *fx, within, &supervisor, &ticket, then);
        self.watch().map(|watch| task.watched_by(watch));
        let guard = AbortOnDrop(Rc::downgrade(&task));
        supervisor.launch(task, fx);
        Box::new(guard)
    }

    fn coeffects(&self) -> Coeffects {
        self.supervisor.upgrade().map(|supervisor| supervisor.coeffects()).unwrap_or_default()
    }

    fn fail(&self, message: String) {
        self.hear(Word::Fail(message));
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
