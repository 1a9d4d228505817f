//! A grip on one effect, to hold it back, to see its end, or to end it.

use std::{
    any::Any,
    cell::{Cell, OnceCell},
    fmt::{self, Debug},
    rc::{Rc, Weak},
};

use crate::{
    effect::{
        AnyFx, FailureOf, LocalFuture, ReplySink,
        step::{Step, Then},
    },
    store::gate::Job,
};

/// What runs in the place of an effect, and under its name.
pub(super) struct Script {
    name: &'static str,
    subject: Option<String>,
    failure_of: FailureOf,
    copy: Option<Box<dyn AnyFx>>,
    run: Box<dyn FnOnce(Rc<dyn ReplySink>)>,
}

impl Script {
    fn of(
        fx: Box<dyn AnyFx>,
        run: impl FnOnce(Box<dyn AnyFx>, Rc<dyn ReplySink>) + 'static,
    ) -> Box<dyn AnyFx> {
        let (name, subject) = (fx.name(), fx.failure_subject());
        let (failure_of, copy) = (fx.failure_of(), fx.copy_for_retry());
        Box::new(Self { name, subject, failure_of, copy, run: Box::new(|sink| run(fx, sink)) })
    }
}

impl AnyFx for Script {
    fn name(&self) -> &'static str {
        self.name
    }

    fn failure_subject(&self) -> Option<String> {
        self.subject.clone()
    }

    fn failure_of(&self) -> FailureOf {
        self.failure_of
    }

    fn copy_for_retry(&self) -> Option<Box<dyn AnyFx>> {
        self.copy.as_ref()?.copy_for_retry()
    }

    #[cfg(debug_assertions)]
    fn interrupted(&self) -> Option<Box<dyn Any>> {
        None
    }

    fn start(self: Box<Self>, sink: Rc<dyn ReplySink>) -> LocalFuture {
        Box::pin(async { (self.run)(sink) })
    }
}

impl Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// The effect has this one output, and does not run.
pub(super) fn answered((fx, then): Job, output: Box<dyn Any>) -> Job {
    (Script::of(fx, |_, sink| sink.send(output)), then)
}

#[derive(Default)]
pub(super) struct Tether {
    sink: OnceCell<Weak<dyn ReplySink>>,
    /// While it is held back, this keeps its keys pending.
    waiting: Cell<Option<Rc<dyn ReplySink>>>,
    running: Cell<Option<Box<dyn Any>>>,
}

/// In place of running, an effect may be given an output.
type Verdict = Option<Box<dyn Any>>;

impl Tether {
    /// The effect waits to be [released](Self::release).
    pub(super) fn hold(self: &Rc<Self>, job: Job) -> Job {
        let (tether, mut job) = (self.clone(), Some(job));
        let wait = move |sink| {
            tether.sink.get_or_init(|| Rc::downgrade(&sink));
            tether.waiting.set(Some(sink));
        };
        let go_on = move |verdict: Box<dyn Any>| {
            let output = verdict.downcast::<Verdict>().ok().and_then(|it| *it);
            let job = job.take().map(|job| match output {
                Some(output) => answered(job, output),
                None => job,
            });
            job.map(|(fx, then)| Step::Run { fx, then }).into_iter().collect()
        };
        (
            Box::new(Script {
                name: "hydration",
                subject: None,
                failure_of: |_| None,
                copy: None,
                run: Box::new(wait),
            }),
            Then::Call(Box::new(go_on)),
        )
    }

    pub(super) fn release(&self, verdict: Verdict) {
        self.waiting.take().inspect(|sink| sink.send(Box::new(verdict)));
    }

    /// The effect runs. `observe` sees each output first, and is dropped when the effect has ended.
    pub(super) fn follow(
        self: &Rc<Self>,
        (fx, then): Job,
        observe: impl Fn(&dyn Any) + 'static,
    ) -> Job {
        let tether = self.clone();
        let run = move |fx, sink: Rc<dyn ReplySink>| {
            tether.sink.get_or_init(|| Rc::downgrade(&sink));
            let outer = sink.clone();
            // As a step, so that it has the lineage of what the hooks on the effect return.
            let pass_on = move |output: Box<dyn Any>| {
                observe(&*output);
                let outer = outer.clone();
                vec![Step::Defer(Box::new(move || {
                    outer.send(output);
                    Vec::new()
                }))]
            };
            tether.running.set(Some(sink.perform(fx, Then::Call(Box::new(pass_on)))));
        };
        (Script::of(fx, run), then)
    }

    pub(super) fn is_running(&self) -> bool {
        self.sink.get().and_then(Weak::upgrade).is_some_and(|sink| !sink.is_cancelled())
    }

    pub(super) fn end(&self) {
        drop((self.waiting.take(), self.running.take()));
    }
}
