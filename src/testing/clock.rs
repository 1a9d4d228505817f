//! Virtual time.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    time::Duration,
};

use crate::{
    Timestamp,
    event::{AnyFx, ReplySink},
    time::{AfterPaint, Delay, Interval},
};

/// 2025-01-01 at midnight, UTC.
const START: Timestamp = Timestamp::from_millis(1_735_689_600_000);

/// A frame at 60 Hz.
const FRAME: Duration = Duration::from_millis(16);

#[derive(Default)]
pub(super) struct Clock {
    elapsed: Cell<Duration>,
    /// In the order in which they were set, which settles ties.
    timers: RefCell<Vec<Timer>>,
}

struct Timer {
    fx: Box<dyn AnyFx>,
    due: Duration,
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
        let period =
            any.downcast_ref().map(|Interval(period)| Duration::from_millis(1).max(*period));
        let delay = any.downcast_ref().map(|Delay(wait)| *wait);
        let Some(wait) = period.or(delay).or(any.is::<AfterPaint>().then_some(FRAME)) else {
            return Some(fx);
        };
        let due = self.elapsed.get().saturating_add(wait);
        self.timers.borrow_mut().push(Timer { fx, due, period, sink: sink.clone() });
        None
    }

    /// Fires the timers that fall due in order, each at its own time, and calls `settle` after each.
    pub(super) fn advance(&self, by: Duration, settle: impl Fn()) {
        let end = self.elapsed.get().saturating_add(by);
        while let Some(timer) = self.next_due(end) {
            self.elapsed.set(timer.due);
            timer.sink.send(Box::new(()));
            match timer.period.and_then(|period| timer.due.checked_add(period)) {
                Some(due) => self.timers.borrow_mut().push(Timer { due, ..timer }),
                None => drop(timer),
            }
            settle();
        }
        self.elapsed.set(end);
    }

    /// Shows each timer that is still running to `visit`, with the time that it has left.
    pub(super) fn for_each_running(&self, mut visit: impl FnMut(&dyn AnyFx, Duration)) {
        for timer in self.timers.borrow().iter().filter(|timer| !timer.sink.is_cancelled()) {
            visit(&*timer.fx, timer.due - self.elapsed.get());
        }
    }

    fn next_due(&self, end: Duration) -> Option<Timer> {
        let mut timers = self.timers.borrow_mut();
        timers.retain(|timer| !timer.sink.is_cancelled());
        let (index, first) = timers.iter().enumerate().min_by_key(|(_, timer)| timer.due)?;
        (first.due <= end).then(|| timers.remove(index))
    }
}
