use std::{
    cell::RefCell,
    collections::VecDeque,
    fmt::{self, Debug},
    pin::Pin,
    rc::Rc,
};

use futures::{
    executor::{LocalPool, LocalSpawner},
    task::LocalSpawnExt,
};

use crate::platform;

/// The event loop that a store runs on. In a browser the default is the page's.
pub trait Host: 'static {
    /// Runs `job` when the current code has returned, before any input or paint: a microtask.
    fn soon(&self, job: Rc<dyn Fn()>);

    /// Runs `job` after the event loop has had a chance to do other things: a task.
    fn later(&self, job: Rc<dyn Fn()>);

    /// Polls `future` until it ends.
    fn spawn(&self, future: Pin<Box<dyn Future<Output = ()>>>);

    /// Milliseconds on a clock that never goes back. It times the queue's slices.
    fn millis(&self) -> f64 {
        platform::monotonic_millis()
    }
}

/// An event loop that runs only when it is told to. Clones refer to the same loop.
///
/// Outside a browser a store has one of these by default, and handles its queue on
/// [`Store::drain`](crate::Store::drain). To drive asynchronous effects too, pass one to
/// [`Builder::host`](crate::Builder::host) and keep a clone.
#[derive(Clone)]
pub struct ManualHost(Rc<Loop>);

struct Loop {
    soon: RefCell<VecDeque<Rc<dyn Fn()>>>,
    later: RefCell<VecDeque<Rc<dyn Fn()>>>,
    futures: RefCell<LocalPool>,
    spawner: LocalSpawner,
}

impl ManualHost {
    /// A loop with nothing to do.
    pub fn new() -> Self {
        let futures = LocalPool::new();
        Self(Rc::new(Loop {
            soon: RefCell::default(),
            later: RefCell::default(),
            spawner: futures.spawner(),
            futures: RefCell::new(futures),
        }))
    }

    /// Runs what a browser would before it returns to its event loop: microtasks and futures.
    pub fn run_microtasks(&self) {
        loop {
            self.0.futures.borrow_mut().run_until_stalled();
            let Some(job) = self.0.soon.borrow_mut().pop_front() else { return };
            job();
        }
    }

    /// Runs the microtasks, then one task and its microtasks. Says whether there was a task.
    pub fn run_task(&self) -> bool {
        self.run_microtasks();
        let Some(job) = self.0.later.borrow_mut().pop_front() else { return false };
        job();
        self.run_microtasks();
        true
    }

    /// Runs until nothing is left but futures that wait.
    pub fn run_until_idle(&self) {
        while self.run_task() {}
    }
}

impl Default for ManualHost {
    fn default() -> Self {
        Self::new()
    }
}

impl Debug for ManualHost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ManualHost").finish_non_exhaustive()
    }
}

impl Host for ManualHost {
    fn soon(&self, job: Rc<dyn Fn()>) {
        self.0.soon.borrow_mut().push_back(job);
    }

    fn later(&self, job: Rc<dyn Fn()>) {
        self.0.later.borrow_mut().push_back(job);
    }

    fn spawn(&self, future: Pin<Box<dyn Future<Output = ()>>>) {
        // This fails only when the pool is gone, and `self` holds it.
        let _ = self.0.spawner.spawn_local(future);
    }
}
