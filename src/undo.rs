//! Undo and redo for a part of the db (feature `undo`).
//!
//! ```
//! use leptos_domino::{prelude::*, undo::{self, Edit, Undoable}};
//!
//! #[derive(Default)]
//! struct Db {
//!     text: Undoable<String>,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     Type(char),
//!     Undo,
//! }
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
//!         match event {
//!             Event::Type(letter) => self.text.push(letter),
//!             Event::Undo => self.text.undo(),
//!         }
//!         Effects::none()
//!     }
//! }
//!
//! fn can_undo(db: &Db) -> bool {
//!     db.text.can_undo()
//! }
//!
//! let edit = |event: &Event| matches!(event, Event::Type(_)).then(|| Edit::new("Typing").merging("text"));
//! let mut test = Store::builder(Db::default()).intercept(undo::record(|db: &mut Db| &mut db.text, edit)).test();
//! "hi".chars().for_each(|letter| test.send(Event::Type(letter)));
//! assert!(test.get(can_undo));
//! test.send(Event::Undo);
//! assert_eq!(*test.db().text, "");
//! ```

use std::{
    collections::VecDeque,
    mem,
    ops::{Deref, DerefMut},
    sync::Arc,
    time::Duration,
};

use serde::{Deserialize, Serialize};

use crate::{
    App, Key, Timestamp,
    interceptor::{Flow, Interceptor, Turn},
};

/// A pause this long ends a run of merging edits.
const MERGE_PAUSE: Duration = Duration::from_secs(1);

/// A value with its past and future. It dereferences to the present value.
///
/// Each step keeps a clone, so keep large collections in [`Table`](crate::Table)s, whose clones
/// share what did not change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Undoable<T> {
    present: T,
    past: VecDeque<Step<T>>,
    future: Vec<Step<T>>,
    limit: usize,
    /// The key and time of the last edit, if the next may merge with it.
    merging: Option<(String, Timestamp)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Step<T> {
    label: String,
    value: Arc<T>,
}

impl<T> Undoable<T> {
    /// A value with no history, which keeps up to 100 steps.
    pub fn new(present: T) -> Self {
        Self::with_limit(present, 100)
    }

    /// A value with no history, which keeps up to `limit` steps.
    pub fn with_limit(present: T, limit: usize) -> Self {
        Self { present, past: VecDeque::new(), future: Vec::new(), limit, merging: None }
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
        self.future.last().map(|step| &*step.label)
    }

    /// Forgets the past and the future, as after loading another document.
    pub fn forget(&mut self) {
        (self.past, self.future, self.merging) = Default::default();
    }
}

impl<T: Clone + PartialEq> Undoable<T> {
    /// Goes one step back, if there is one.
    pub fn undo(&mut self) {
        if let Some(step) = self.past.pop_back() {
            let undone = self.exchange(step);
            self.future.push(undone);
        }
    }

    /// Goes one step forward, if there is one.
    pub fn redo(&mut self) {
        if let Some(step) = self.future.pop() {
            let redone = self.exchange(step);
            self.past.push_back(redone);
        }
    }

    fn exchange(&mut self, Step { label, value }: Step<T>) -> Step<T> {
        self.merging = None;
        Step {
            label,
            value: Arc::new(mem::replace(&mut self.present, Arc::unwrap_or_clone(value))),
        }
    }

    fn note(&mut self, before: T, label: String, merging: Option<(String, Timestamp)>) {
        let last = mem::replace(&mut self.merging, merging);
        let merges = last
            .zip(self.merging.as_ref())
            .is_some_and(|(last, now)| last.0 == now.0 && now.1 - last.1 < MERGE_PAUSE);
        self.future.clear();
        if !merges {
            self.past.push_back(Step { label, value: Arc::new(before) });
            self.past.drain(..self.past.len().saturating_sub(self.limit));
        } else if self.past.back().is_some_and(|step| *step.value == self.present) {
            // Typed and deleted again: undoing that would seem to do nothing.
            self.past.pop_back();
            self.merging = None;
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

/// How an event appears in the history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Edit {
    label: String,
    merging: Option<Key>,
}

impl Edit {
    /// A step of its own, with a label for the Undo button.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), merging: None }
    }

    /// One step together with the edit before it, if that had the same key and was less than a
    /// second ago: the keystrokes in one field.
    pub fn merging(self, key: impl Into<Key>) -> Self {
        Self { merging: Some(key.into()), ..self }
    }
}

/// The interceptor that makes a step of each event for which `edit` returns one, if the event
/// changed `part`. What other events change is not a step, and is undone with the step before it.
pub fn record<A: App, T: Clone + PartialEq + 'static>(
    part: fn(&mut A) -> &mut Undoable<T>,
    edit: fn(&A::Event) -> Option<Edit>,
) -> impl Interceptor<A> {
    Record { part, edit, before: None }
}

struct Record<A: App, T> {
    part: fn(&mut A) -> &mut Undoable<T>,
    edit: fn(&A::Event) -> Option<Edit>,
    before: Option<(Edit, T)>,
}

impl<A: App, T: Clone + PartialEq + 'static> Interceptor<A> for Record<A, T> {
    fn before(&mut self, event: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        self.before = (self.edit)(event).map(|edit| (edit, (self.part)(turn.db).present.clone()));
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        let part = (self.part)(turn.db);
        if let Some((edit, before)) =
            self.before.take().filter(|(_, before)| *before != part.present)
        {
            part.note(before, edit.label, edit.merging.map(|key| (key.to_string(), turn.cx.now())));
        }
    }
}
