//! For the debugger: which event each event comes of, and which effects are running.
#![cfg_attr(not(feature = "devtools"), allow(dead_code, reason = "only the debugger has one"))]

use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug, Write},
    rc::{Rc, Weak},
};

use super::{Builder, Store, runner::Runner, task::Task, ticket::Member};
use crate::{
    effect::{AnyFx, Key, ReplySink, repair::Replaced},
    event::App,
};

const LONGEST_LABEL: usize = 2000;

#[derive(Clone, Copy, Default)]
pub(crate) struct Cause {
    /// By the debugger's count.
    pub(crate) event: Option<u64>,
    /// Whether a plugin, and not that event's handler, has asked for it.
    pub(crate) is_plugins: bool,
}

thread_local! {
    static IS_CHORE: Cell<bool> = const { Cell::new(false) };
}

/// From a part's handler: the event is the part's own business, and the app has only passed it on.
#[cfg(feature = "cache")]
pub(crate) fn note_chore() {
    crate::platform::ForTools::new(|| IS_CHORE.set(true));
}

/// Whether a handler has said so since the last time that this was asked.
pub(crate) fn take_chore() -> bool {
    IS_CHORE.take()
}

#[derive(Default)]
pub(crate) struct Roll {
    /// Of what is dispatched or started now. The debugger sets it after each handler.
    pub(crate) cause: Cell<Cause>,
    /// Whether no listener has been told since the debugger set this.
    pub(crate) is_in_a_run: Cell<bool>,
    running: RefCell<Vec<Running>>,
    last_id: Cell<u64>,
}

#[derive(Clone)]
pub(crate) struct Running {
    pub(crate) id: u64,
    pub(crate) label: Rc<str>,
    pub(crate) key: Option<Key>,
    pub(crate) cause: Cause,
    task: Weak<Task>,
}

/// The start of a value's `Debug` text, at the cost of only that.
pub(crate) fn debug_start(value: &dyn Debug, bytes: usize) -> String {
    /// Refuses more once it has enough, which stops the formatter.
    struct Start(String, usize);

    impl Write for Start {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.extend(text.chars().take(self.1));
            if self.0.len() < self.1 { Ok(()) } else { Err(fmt::Error) }
        }
    }

    let mut start = Start(String::new(), bytes);
    let more = if write!(start, "{value:?}").is_ok() { "" } else { "…" };
    start.0 + more
}

impl Running {
    fn task(&self) -> Option<Rc<Task>> {
        let has_failed = |task: &Task| task.watch().is_some_and(|it| it.has_failed());
        self.task.upgrade().filter(|task| !task.is_cancelled() && !has_failed(task))
    }
}

impl Roll {
    /// In the order of their starts.
    pub(crate) fn running(&self) -> Vec<Running> {
        self.running.borrow().iter().filter(|it| it.task().is_some()).cloned().collect()
    }

    pub(super) fn enter(&self, task: &Rc<Task>, fx: &dyn AnyFx, key: Option<Key>) {
        let label = debug_start(&fx, LONGEST_LABEL).into();
        let mut running = self.running.borrow_mut();
        if running.len() == running.capacity() {
            running.retain(|it| it.task.strong_count() > 0);
            let live = running.len();
            running.reserve(live);
        }
        self.last_id.update(|id| id + 1);
        let (id, cause, task) = (self.last_id.get(), self.cause.get(), Rc::downgrade(task));
        running.push(Running { id, label, key, cause, task });
    }
}

/// Runs `body` with another cause, if anyone keeps them.
pub(super) fn caused<R>(
    roll: Option<&Roll>,
    change: impl FnOnce(Cause) -> Cause,
    body: impl FnOnce() -> R,
) -> R {
    let outer = roll.map(|roll| (roll, roll.cause.replace(change(roll.cause.get()))));
    let result = body();
    outer.inspect(|(roll, outer)| roll.cause.set(*outer));
    result
}

impl Runner {
    pub(super) fn cause(&self) -> Cause {
        self.interpreters.roll().map(|roll| roll.cause.get()).unwrap_or_default()
    }

    pub(super) fn set_cause(&self, cause: Cause) {
        self.interpreters.roll().inspect(|roll| roll.cause.set(cause));
    }

    /// What comes next, comes from outside.
    pub(super) fn end_run(&self) {
        self.set_cause(Cause::default());
        self.interpreters.roll().inspect(|roll| roll.is_in_a_run.set(false));
    }

    pub(super) fn for_a_plugin(&self, body: impl FnOnce()) {
        let roll = self.interpreters.roll().map(Rc::as_ref);
        caused(roll, |now| Cause { is_plugins: true, ..now }, body);
    }
}

impl<A: App> Builder<A> {
    pub(crate) fn with_roll(mut self, roll: &Rc<Roll>) -> Self {
        self.blueprint.interpreters.roll = crate::platform::ForTools::new(|| Some(roll.clone()));
        self
    }
}

impl<A: App> Store<A> {
    pub(crate) fn abort(&self, effect: &Running) {
        effect.task().inspect(|task| task.abort());
        self.note_loss();
    }

    /// Has the parts and the app give up what they expect of an effect that was ended from outside.
    pub(crate) fn note_loss(&self) {
        self.0.runner.repairs.note(Replaced::Refused);
        self.0.pump.wake();
    }
}
