//! One failure, from when it holds the store until it has taken its course or been replaced.

use std::{any::Any, collections::VecDeque, fmt, mem, rc::Rc};

use super::{Deed, Hook, Watch, deed::Place, put_behind, started::label_of};
use crate::{
    effect::{
        AnyFx, Fx, Reply, ReplySink,
        step::{Step, Then},
    },
    event::without_paths,
    store::{
        StoreError,
        queue::Lineage,
        runner::Runner,
        task::Task,
        ticket::{Member, Ticket},
    },
};

/// The tag of an event that is handled again: how often it has failed.
pub(super) struct Attempts(pub(super) u32);

pub(crate) struct Failure {
    pub(crate) error: StoreError,
    pub(crate) is_handled: bool,
    /// What a retry would run. An effect's has no use for its output yet: the task still has that.
    pub(crate) failed: Vec<Step>,
    pub(crate) waiting: Vec<Step>,
    deed: Rc<Deed>,
    effect: Option<(Rc<Watch>, Rc<Task>)>,
    /// What it has failed under, unless that was cancelled first.
    ticket: Option<Rc<Ticket>>,
    source: String,
    lineage: Lineage,
    hooks_asked: usize,
    is_replaced: bool,
    /// Whether another of its deed's was undecided when it came, so that what waits is older.
    is_behind: bool,
}

/// Stands for an effect of which there is no copy. It is never run.
struct Spent(Rc<str>);

impl fmt::Debug for Spent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Fx for Spent {
    type Output = ();

    async fn run(self, _: Reply<()>) {}
}

/// Keeps a failed effect's task, and ends it unless it is released.
struct Failed(Option<Rc<Task>>);

impl Failed {
    fn release(&mut self) -> Option<Rc<Task>> {
        self.0.take()
    }
}

impl Drop for Failed {
    fn drop(&mut self) {
        self.0.as_ref().inspect(|task| task.abort());
    }
}

impl Failure {
    fn new(deed: &Rc<Deed>, source: &str, message: String, failed: Option<Step>) -> Self {
        Self {
            error: StoreError::Failed { source: without_paths(source), message },
            is_handled: false,
            failed: Vec::from_iter(failed),
            waiting: Vec::new(),
            deed: deed.clone(),
            effect: None,
            ticket: None,
            source: source.to_owned(),
            lineage: deed.runner.upgrade().map(|it| it.lineage.get()).unwrap_or_default(),
            hooks_asked: 0,
            is_replaced: false,
            is_behind: deed.failures.get() > 0,
        }
    }

    /// What fails only after an effect's output is not retried, or that effect would be too.
    pub(super) fn of_event(
        deed: &Rc<Deed>,
        ticket: &Rc<Ticket>,
        source: &str,
        message: String,
    ) -> Self {
        let may_retry = deed.is_starting.get() && deed.event_attempts.is_some();
        let (runner, event) = (deed.runner.upgrade(), deed.event.as_deref().filter(|_| may_retry));
        let copy = runner.zip(event).and_then(|(runner, event)| runner.brakes()?.copy(event));
        let failed = copy.map(|event| Step::Dispatch { event, first: true });
        Self { ticket: Some(ticket.clone()), ..Self::new(deed, source, message, failed) }
    }

    pub(super) fn of_effect(
        watch: &Rc<Watch>,
        task: Rc<Task>,
        message: String,
        is_handled: bool,
    ) -> Self {
        watch.started.is_spoilt.set(true);
        let copy = watch.copy.take();
        watch.copy.set(copy.as_ref().and_then(|it| it.copy_for_retry()));
        let fx = copy.unwrap_or_else(|| Box::new(Spent(watch.started.label.clone())));
        let failed = Some(Step::Run { fx, then: Then::Steps(Vec::new()) });
        let new = Self::new(&watch.deed, task.name, task.about_subject(message), failed);
        Self { is_handled, ticket: task.ticket(), effect: Some((watch.clone(), task)), ..new }
    }

    pub(super) fn join_the_line(self) {
        self.deed.failures.update(|count| count + 1);
        self.enter(false);
    }

    pub(crate) fn give_back(self) {
        self.enter(true);
    }

    fn enter(self, was_lent: bool) {
        let runner = self.deed.runner.upgrade().filter(|it| !it.root.is_cancelled());
        let Some((runner, brakes)) = runner.as_ref().and_then(|it| Some((it, it.brakes()?))) else {
            return self.give_up();
        };
        if was_lent {
            brakes.is_lent.set(false);
            brakes.line.borrow_mut().push_front(self);
        } else {
            brakes.line.borrow_mut().push_back(self);
        }
        runner.inbox.upgrade().inspect(|inbox| inbox.on_halt());
    }

    /// The store has stopped.
    pub(super) fn give_up(self) {
        drop((self.deed.aside.take(), self.deed.resumed.take()));
        if !self.is_replaced && !self.is_handled {
            self.error.log();
        }
    }

    /// The next that should see it. None does once it is decided, or its effect is cancelled.
    pub(super) fn next_hook(&mut self, hooks: &[Rc<dyn Hook>]) -> Option<Rc<dyn Hook>> {
        let is_cancelled = self.effect.as_ref().is_some_and(|(_, task)| task.is_cancelled());
        let mut left = hooks.iter().skip(self.hooks_asked).inspect(|_| self.hooks_asked += 1);
        left.find(|hook| !self.is_replaced && !is_cancelled && hook.wants(self.is_handled)).cloned()
    }

    pub(crate) fn event(&self) -> Option<&dyn Any> {
        self.deed.event.as_deref().map(|event| event as &dyn Any)
    }

    /// By the debugger's count.
    pub(crate) fn event_id(&self) -> Option<u64> {
        self.deed.cause.get().event
    }

    pub(crate) fn is_of_an_effect(&self) -> bool {
        self.effect.is_some()
    }

    pub(crate) fn attempts(&self) -> u32 {
        let earlier = self.effect.as_ref().map(|it| it.0.attempts).or(self.deed.event_attempts);
        earlier.unwrap_or(0).saturating_add(1)
    }

    /// The labels of the deed's other effects: those that are running, or those that are not.
    pub(crate) fn started(&self, is_running: bool) -> Vec<String> {
        let all = self.deed.started.all().into_iter();
        let chosen =
            all.filter(|it| if is_running { it.running().is_some() } else { it.is_done() });
        chosen.map(|it| it.label.to_string()).collect()
    }

    pub(crate) fn cancel_running(&self) {
        for started in self.deed.started.all() {
            if let Some(task) = started.running() {
                started.is_spoilt.set(true);
                task.abort();
                self.deed.has_lost.set(true);
            }
        }
    }

    /// What has been set aside since the last call.
    pub(crate) fn take_aside(&self) -> VecDeque<Step> {
        self.deed.aside.take()
    }

    pub(crate) fn can_retry(&self) -> bool {
        Self::is_retry(&self.failed)
    }

    /// Whether what a failure has as `failed` can be run.
    pub(crate) fn is_retry(failed: &[Step]) -> bool {
        match failed.first() {
            Some(Step::Run { fx, .. }) => !(&**fx as &dyn Any).is::<Spent>(),
            other => other.is_some(),
        }
    }

    /// For an effect that gives no copy of itself: one of `candidates`, if it looks the same.
    pub(crate) fn find_copy(&mut self, candidates: Vec<Box<dyn AnyFx>>) {
        let (Some((watch, task)), false) = (&self.effect, self.can_retry()) else { return };
        let is_same =
            |it: &dyn AnyFx| it.name() == task.name && label_of(&it) == watch.started.label;
        if let Some(fx) = candidates.into_iter().find(|it| is_same(&**it)) {
            self.failed = vec![Step::Run { fx, then: Then::Steps(Vec::new()) }];
        }
    }

    /// Puts what `change` makes of the failed step ahead of those that wait, under its keys.
    pub(crate) fn replace(&mut self, change: impl FnOnce(Vec<Step>) -> Vec<Step>) {
        let tag = Rc::new(Attempts(self.attempts()));
        let failed = match (self.can_retry(), self.effect.take()) {
            (false, effect) => self.course(effect),
            (true, None) => Step::Tagged { tag: tag.clone(), steps: mem::take(&mut self.failed) },
            (true, Some((_, task))) => {
                if let Some(Step::Run { then, .. }) = self.failed.first_mut() {
                    *then = task.hand_over();
                }
                let mut retry = Place::new(&self.deed, self.lineage, None, &self.source);
                retry.attempts = tag.0;
                retry.around(mem::take(&mut self.failed))
            }
        };
        let steps = change(vec![failed]);
        // If the event is to be handled again, its handler returns these anew.
        if Rc::strong_count(&tag) > 1 {
            drop((mem::take(&mut self.waiting), self.take_aside()));
        }
        self.is_replaced = true;
        let place = |ticket| Place::new(&self.deed, self.lineage, Some(ticket), &self.source);
        self.waiting.splice(0..0, self.ticket.take().map(|ticket| place(ticket).around(steps)));
    }

    /// In place of a retry that cannot be made: the failure takes its course when this step runs.
    fn course(&self, effect: Option<(Rc<Watch>, Rc<Task>)>) -> Step {
        let (runner, error) = (self.deed.runner.clone(), self.error.clone());
        let (watch, task) = effect.unzip();
        let mut task = Failed(task);
        let course = Step::Defer(Box::new(move || {
            match watch.zip(task.release()) {
                Some((watch, task)) => watch.release(&task),
                None => drop(runner.upgrade().inspect(|runner| report(runner, error))),
            }
            Vec::new()
        }));
        match self.is_handled {
            true => Place::new(&self.deed, self.lineage, None, &self.source).around(vec![course]),
            false => course,
        }
    }

    /// No hook has anything more to say.
    pub(super) fn go_on(mut self, runner: &Rc<Runner>) {
        let (deed, mut waiting) = (&self.deed, VecDeque::from(mem::take(&mut self.waiting)));
        put_behind(&mut waiting, deed.aside.take());
        deed.failures.update(|count| count - 1);
        // An effect that has ended with its failure must keep no key pending for the waiting.
        drop(self.ticket.take());
        match self.effect.take() {
            Some((watch, task)) if self.is_behind => {
                deed.resumed.borrow_mut().push_back((self.lineage, watch, task));
            }
            Some((watch, task)) => runner.in_lineage(self.lineage, || watch.release(&task)),
            None if self.is_replaced => {}
            None => runner.in_lineage(self.lineage, || report(runner, self.error)),
        }
        let place = Place::new(deed, self.lineage, Some(runner.root.for_deed(deed)), &self.source);
        place.expect_nothing();
        deed.is_going_on.set(true);
        // After another failure the rest goes aside as it is.
        while deed.failures.get() == 0
            && let Some(step) = waiting.pop_front()
        {
            place.run(runner, vec![step], &runner.root);
        }
        deed.is_going_on.set(false);
        while let Some((lineage, watch, task)) = deed.next_resumed() {
            runner.in_lineage(lineage, || watch.release(&task));
        }
        put_behind(&mut deed.aside.borrow_mut(), waiting);
        deed.report_loss(runner);
    }
}

fn report(runner: &Runner, error: StoreError) {
    runner.inbox.upgrade().inspect(|inbox| inbox.report(error));
}
