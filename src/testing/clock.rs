//! Virtual time.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    rc::Rc,
    time::Duration,
};

use crate::{
    Timestamp,
    effect::{AnyFx, ReplySink},
    time::{AfterPaint, Delay, Interval, LastCall, Lull},
};

/// 2025-01-01 at midnight, UTC.
const START: Timestamp = Timestamp::from_millis(1_735_689_600_000);

/// A frame at 60 Hz.
const FRAME: Duration = Duration::from_millis(16);

#[derive(Default)]
pub(super) struct Clock {
    elapsed: Cell<Duration>,
    /// By when each is due, and then by the order in which they were set.
    timers: RefCell<BTreeMap<(Duration, u64), Timer>>,
    set_so_far: Cell<u64>,
}

struct Timer {
    fx: Box<dyn AnyFx>,
    period: Option<Duration>,
    sink: Rc<dyn ReplySink>,
}

impl Clock {
    pub(super) fn now(&self) -> Timestamp {
        START + self.elapsed.get()
    }

    /// Takes `fx` if it is one of the effects that wait, and otherwise gives it back.
    pub(super) fn take(
        &self,
        fx: Box<dyn AnyFx>,
        sink: &Rc<dyn ReplySink>,
    ) -> Option<Box<dyn AnyFx>> {
        let any: &dyn std::any::Any = &*fx;
        if any.is::<Lull>() {
            sink.send(Box::new(()));
            return None;
        } else if any.is::<LastCall>() {
            return None;
        }
        let period =
            any.downcast_ref().map(|Interval(period)| Duration::from_millis(1).max(*period));
        let delay = any.downcast_ref().map(|Delay(wait)| *wait);
        let Some(wait) = period.or(delay).or(any.is::<AfterPaint>().then_some(FRAME)) else {
            return Some(fx);
        };
        let due = self.elapsed.get().saturating_add(wait);
        self.set(due, Timer { fx, period, sink: sink.clone() });
        None
    }

    /// Fires the timers that fall due in order, each at its own time, and calls `settle` after each.
    pub(super) fn advance(&self, by: Duration, settle: impl Fn()) {
        let end = self.elapsed.get().saturating_add(by);
        while let Some((due, timer)) = self.next_due(end) {
            self.elapsed.set(due);
            timer.sink.send(Box::new(()));
            match timer.period.and_then(|period| due.checked_add(period)) {
                Some(due) => self.set(due, timer),
                None => drop(timer),
            }
            settle();
        }
        self.elapsed.set(end);
    }

    /// Shows each timer that is still running to `visit`, with the time that it has left.
    pub(super) fn for_each_running(&self, mut visit: impl FnMut(&dyn AnyFx, Duration)) {
        for ((due, _), timer) in self.timers.borrow().iter() {
            if !timer.sink.is_cancelled() {
                visit(&*timer.fx, *due - self.elapsed.get());
            }
        }
    }

    #[cfg(feature = "simulator")]
    pub(super) fn runs_more_than(&self, most: usize) -> bool {
        let mut timers = self.timers.borrow_mut();
        if timers.len() > most {
            timers.retain(|_, timer| !timer.sink.is_cancelled());
        }
        timers.len() > most
    }

    fn set(&self, due: Duration, timer: Timer) {
        self.set_so_far.update(|count| count + 1);
        self.timers.borrow_mut().insert((due, self.set_so_far.get()), timer);
    }

    fn next_due(&self, end: Duration) -> Option<(Duration, Timer)> {
        let mut timers = self.timers.borrow_mut();
        std::iter::from_fn(|| {
            let first = timers.first_entry().filter(|first| first.key().0 <= end)?;
            Some((first.key().0, first.remove()))
        })
        .find(|(_, timer)| !timer.sink.is_cancelled())
    }
}
