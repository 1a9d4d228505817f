use std::{
    fmt::{self, Debug},
    mem,
    ops::{Deref, DerefMut},
    sync::Arc,
    time::Duration,
};

use serde::{Deserialize, Serialize};

use super::steps::{Step, Steps};
use crate::Timestamp;

/// A pause this long ends a run of merging edits.
const MERGE_PAUSE: Duration = Duration::from_secs(1);

/// A value with its past and future. It dereferences to the present value.
///
/// Each step keeps a clone, so keep large collections in [`Table`](crate::Table)s, whose clones
/// share what did not change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Undoable<T> {
    present: T,
    past: Steps<T>,
    future: Steps<T>,
    limit: usize,
    /// The key and time of the last edit, if the next may merge with it.
    merging: Option<(String, Timestamp)>,
    #[serde(skip, default = "Passing::outside")]
    turn: Passing<T>,
}

/// Takes the present, a step's value and the value that it led to, and gives the new present.
pub(super) type Revert<T> = fn(&T, &T, &T) -> T;

/// What the interceptor and the methods that a handler calls tell each other, during one event.
#[derive(Clone)]
struct Passing<T> {
    revert: Option<Revert<T>>,
    seen: Seen,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    /// False if the handler has put another `Undoable` in this one's place.
    pub(super) is_same: bool,
    pub(super) has_travelled: bool,
    pub(super) has_forgotten: bool,
}

impl<T> Passing<T> {
    fn outside() -> Self {
        Self { revert: None, seen: Seen::default() }
    }
}

impl<T> PartialEq for Passing<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Debug for Passing<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl<T> Undoable<T> {
    /// A value with no history, which keeps up to 100 steps.
    pub fn new(present: T) -> Self {
        Self::with_limit(present, 100)
    }

    /// A value with no history, which keeps up to `limit` steps.
    pub fn with_limit(present: T, limit: usize) -> Self {
        let (past, future, merging) = Default::default();
        Self { present, past, future, limit, merging, turn: Passing::outside() }
    }

    /// Whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    /// Whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// The label of the step that would be undone.
    pub fn undo_label(&self) -> Option<&str> {
        self.past.back().map(|step| &*step.label)
    }

    /// The label of the step that would be redone.
    pub fn redo_label(&self) -> Option<&str> {
        self.future.back().map(|step| &*step.label)
    }

    /// Forgets the past and the future, as after loading another document.
    pub fn forget(&mut self) {
        (self.past, self.future, self.merging) = Default::default();
        self.turn.seen.has_forgotten = true;
    }

    pub(super) fn begin_turn(&mut self, revert: Option<Revert<T>>) {
        self.turn = Passing { revert, seen: Seen { is_same: true, ..Seen::default() } };
    }

    pub(super) fn end_turn(&mut self) -> Seen {
        mem::take(&mut self.turn.seen)
    }
}

impl<T: Clone + PartialEq> Undoable<T> {
    /// Goes one step back, if there is one.
    pub fn undo(&mut self) {
        if let Some(step) = self.past.pop_back() {
            let undone = self.exchange(step);
            self.future.push_back(undone);
        }
    }

    /// Goes one step forward, if there is one.
    pub fn redo(&mut self) {
        if let Some(step) = self.future.pop_back() {
            let redone = self.exchange(step);
            self.past.push_back(redone);
        }
    }

    fn exchange(&mut self, Step { label, value, after }: Step<T>) -> Step<T> {
        (self.merging, self.turn.seen.has_travelled) = (None, true);
        let present = match self.turn.revert.zip(after.as_ref()) {
            Some((revert, after)) => revert(&self.present, &value, after),
            None => Arc::unwrap_or_clone(value),
        };
        let after = after.map(|_| Arc::new(present.clone()));
        Step { label, value: Arc::new(mem::replace(&mut self.present, present)), after }
    }

    /// Counts the change from `before` to the present as a part of the steps on either side, so
    /// that they do not take those rows for someone else's.
    pub(super) fn absorb(&mut self, before: &T) {
        let steps = self.past.back_mut().into_iter().chain(self.future.back_mut());
        for (after, revert) in steps.filter_map(|step| step.after.as_mut().zip(self.turn.revert)) {
            *after = Arc::new(revert(after, &self.present, before));
        }
    }

    pub(super) fn note(
        &mut self,
        before: T,
        label: String,
        merging: Option<(String, Timestamp)>,
        is_partial: bool,
    ) {
        let last = mem::replace(&mut self.merging, merging);
        let merges = last
            .zip(self.merging.as_ref())
            .is_some_and(|(last, now)| last.0 == now.0 && now.1 - last.1 < MERGE_PAUSE);
        // A merged step would count what others changed in between as its own.
        let is_unbroken =
            |step: &&mut Step<T>| step.after.as_deref().is_none_or(|it| *it == before);
        let after = is_partial.then(|| Arc::new(self.present.clone()));
        self.future = Steps::default();
        match self.past.back_mut().filter(|_| merges).filter(is_unbroken) {
            // Typed and deleted again: undoing that would seem to do nothing.
            Some(step) if *step.value == self.present => {
                self.past.pop_back();
                self.merging = None;
            }
            Some(step) => step.after = after,
            None => {
                self.past.push_back(Step { label, value: Arc::new(before), after });
                let excess = self.past.len().saturating_sub(self.limit);
                self.past.drain(..excess);
            }
        }
    }
}

impl<T: Default> Default for Undoable<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Deref for Undoable<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.present
    }
}

impl<T> DerefMut for Undoable<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.present
    }
}
