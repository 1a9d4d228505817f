//! When the queue runs.
//!
//! A dispatch is handled in a microtask, so the db is current before the next keystroke and before
//! paint, and all the events of one click are rendered together. The queue then runs until it is
//! empty, or until a slice of time is used up, and goes on in a later task.
//!
//! Microtasks can starve the page too, when each event leads to the next by way of a future or a
//! view. So every run asks the host for a task, and notices if many runs pass before it comes.

use std::{
    cell::Cell,
    rc::{Rc, Weak},
};

use crate::platform::Host;

/// Half a frame at 60 Hz.
const SLICE_MILLIS: f64 = 8.0;

/// More runs than this between two tasks are a chain, and not a user's input.
const RUNS_PER_TASK: u32 = 32;

/// A key waits for the queue only if that is so short, and only for so long.
const EVENTS_BEFORE_A_KEY: usize = 64;
const MILLIS_BEFORE_A_KEY: f64 = 100.0;

const EVENTS_AT_START: usize = 1000;

pub(super) trait Work {
    /// Handles the next event, and says whether there was one.
    fn step(&self) -> bool;
    /// Tells the listeners, which may dispatch.
    fn publish(&self);
    fn queued(&self) -> usize;
    fn is_idle(&self) -> bool;
}

pub(super) struct Pump {
    host: Rc<dyn Host>,
    work: Weak<dyn Work>,
    microtask: Job,
    task: Job,
    busy: Cell<bool>,
    /// Whether the last run left work undone.
    behind: Cell<bool>,
    /// Whether work has come from outside since the last catch-up.
    has_news: Cell<bool>,
    runs_since_task: Cell<u32>,
    first_run_at: Cell<f64>,
    /// Who is woken in its place, once that has taken over.
    #[cfg(feature = "_durable")]
    owner: std::cell::OnceCell<Box<dyn Fn()>>,
    #[cfg(feature = "js")]
    pub(super) afterwards: std::cell::RefCell<Vec<Box<dyn FnOnce()>>>,
}

struct Job {
    run: Rc<dyn Fn()>,
    scheduled: Cell<bool>,
}

impl Job {
    fn new(pump: &Weak<Pump>, run: fn(&Pump)) -> Self {
        let pump = pump.clone();
        let run = Rc::new(move || drop(pump.upgrade().inspect(|pump| run(pump))));
        Self { run, scheduled: Cell::new(false) }
    }
}

impl Pump {
    pub(super) fn new(host: Rc<dyn Host>, work: Weak<dyn Work>) -> Rc<Self> {
        Rc::new_cyclic(|pump| Self {
            host,
            work,
            microtask: Job::new(pump, Self::on_microtask),
            task: Job::new(pump, Self::on_task),
            busy: Cell::new(false),
            behind: Cell::new(false),
            has_news: Cell::new(false),
            runs_since_task: Cell::new(0),
            first_run_at: Cell::new(0.0),
            #[cfg(feature = "_durable")]
            owner: Default::default(),
            #[cfg(feature = "js")]
            afterwards: Default::default(),
        })
    }

    /// From now on it is always busy, so only the owner handles events.
    #[cfg(feature = "_durable")]
    pub(super) fn hand_over(&self, wake: Box<dyn Fn()>) {
        self.busy.set(true);
        self.owner.get_or_init(|| wake);
    }

    /// Makes sure that the queue will run.
    pub(super) fn wake(&self) {
        #[cfg(feature = "_durable")]
        self.owner.get().inspect(|wake| wake());
        if self.busy.get() {
            return;
        }
        self.has_news.set(true);
        if !self.microtask.scheduled.replace(true) {
            self.host.soon(self.microtask.run.clone());
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.busy.get()
    }

    /// Runs `body` with everything that it dispatches held in the queue.
    pub(super) fn exclusively(&self, body: impl FnOnce()) {
        struct Restore<'a>(&'a Cell<bool>, bool);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.set(self.1);
            }
        }
        let restore = Restore(&self.busy, self.busy.replace(true));
        body();
        drop(restore);
        #[cfg(feature = "js")]
        if !self.is_busy() && !self.afterwards.borrow().is_empty() {
            self.afterwards.take().into_iter().for_each(|job| job());
        }
    }

    /// Handles what a store dispatches as it starts, however slow that is: the first render should
    /// see the route and the saved state. Only an endless chain is left for later.
    pub(super) fn start(&self) {
        self.run_and_go_on(EVENTS_AT_START, f64::INFINITY);
    }

    pub(super) fn run_and_go_on(&self, events: usize, deadline: f64) {
        self.run(events, deadline);
        if self.behind.get() {
            self.request_task();
        }
    }

    pub(super) fn drain(&self) {
        self.run(usize::MAX, f64::INFINITY);
    }

    /// Handles what is waiting, and a slice of what that leads to. A browser may put input ahead of the
    /// task that would. One key may ask twice, and waits for a long chain only once.
    pub(super) fn catch_up(&self) {
        let queued = self.work.upgrade().map_or(0, |work| work.queued());
        if (1..=EVENTS_BEFORE_A_KEY).contains(&queued) && self.has_news.replace(false) {
            let deadline = self.host.millis() + MILLIS_BEFORE_A_KEY;
            self.run(queued, deadline);
            let now = self.host.millis();
            if now < deadline {
                self.run(EVENTS_BEFORE_A_KEY, now + SLICE_MILLIS);
            }
            self.request_task();
        }
    }

    fn on_microtask(&self) {
        self.microtask.scheduled.set(false);
        let now = self.host.millis();
        let runs = self.runs_since_task.get();
        self.runs_since_task.set(runs.saturating_add(1));
        if runs == 0 {
            self.first_run_at.set(now);
        }
        let shared_deadline = self.first_run_at.get() + SLICE_MILLIS;
        if self.behind.get() {
            // Input during a long chain: catch up to it, without going on with the chain.
            if now < shared_deadline {
                self.run(self.work.upgrade().map_or(0, |work| work.queued()), shared_deadline);
            }
        } else if runs < RUNS_PER_TASK || now < shared_deadline {
            self.run(usize::MAX, now + SLICE_MILLIS);
        }
        self.request_task();
    }

    fn on_task(&self) {
        self.task.scheduled.set(false);
        self.runs_since_task.set(0);
        self.run_and_go_on(usize::MAX, self.host.millis() + SLICE_MILLIS);
    }

    fn request_task(&self) {
        if !self.task.scheduled.replace(true) {
            self.host.later(self.task.run.clone());
        }
    }

    fn run(&self, mut events: usize, deadline: f64) {
        let Some(work) = self.work.upgrade().filter(|_| !self.is_busy()) else { return };
        self.exclusively(|| {
            let mut may_go_on = true;
            while may_go_on && !work.is_idle() {
                while may_go_on && work.step() {
                    events = events.saturating_sub(1);
                    may_go_on = events > 0 && self.host.millis() < deadline;
                }
                work.publish();
            }
        });
        self.behind.set(!work.is_idle());
    }
}
