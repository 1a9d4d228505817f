//! Cancelling that can be taken back, for a [staged](crate::store::staged) store.
//!
//! A lane that is cancelled while the journal is open looks so to everyone, but its effects run on
//! until that is confirmed.

use std::{
    cell::{Cell, RefCell},
    rc::Weak,
};

use super::{Entry, Lanes, Waiting, hash};
use crate::{
    effect::Key,
    store::ticket::{Keeper, Suspension},
};

#[derive(Default)]
pub(in crate::store) struct Journal {
    pub(in crate::store) is_open: Cell<bool>,
    /// Whether a key may be pending only for work that is cancelled.
    pub(in crate::store) may_free_a_key: Cell<bool>,
    notes: RefCell<Vec<Note>>,
}

enum Note {
    Cancelled(Entry, Option<Suspension>),
    /// What waited for the key before.
    Waited(Key, Option<Waiting>),
}

impl Journal {
    pub(in crate::store) fn len(&self) -> usize {
        self.notes.borrow().len()
    }
}

impl Lanes {
    /// Gives the entry back if it is to be cancelled for good.
    pub(super) fn unless_noted(&self, entry: Entry) -> Option<Entry> {
        if !self.journal.is_open.get() {
            return Some(entry);
        }
        let (key, suspension) = (entry.key.clone(), entry.lane.upgrade().map(Suspension::of));
        if suspension.as_ref().is_some_and(Suspension::may_free_a_key) {
            self.journal.may_free_a_key.set(true);
        }
        self.journal.notes.borrow_mut().push(Note::Cancelled(entry, suspension));
        (self.on_change)(&key);
        None
    }

    pub(super) fn note_wait(&self, key: &Key, earlier: Option<Waiting>) {
        if self.journal.is_open.get() {
            self.journal.notes.borrow_mut().push(Note::Waited(key.clone(), earlier));
        }
    }

    pub(in crate::store) fn confirm(&self) {
        self.journal.may_free_a_key.set(false);
        for note in self.journal.notes.take() {
            if let Note::Cancelled(_, Some(suspension)) = note {
                suspension.confirm();
            }
        }
    }

    /// Takes back all but the first `kept` notes.
    pub(in crate::store) fn revert(&self, kept: usize) {
        let mut keys = Vec::new();
        while self.journal.len() > kept {
            let note = self.journal.notes.borrow_mut().pop();
            keys.extend(note.map(|note| self.revert_one(note)));
        }
        for key in keys {
            // Its work may have ended meanwhile.
            if self.with_entry(&key, |entry| entry.lane.strong_count() == 0) == Some(true) {
                self.on_idle(&key);
            }
            (self.on_change)(&key);
        }
    }

    /// What it replaces is dropped last, since that can end a lane, which comes back to the entries.
    fn revert_one(&self, note: Note) -> Key {
        let (mut entry, _suspension, _newer) = match note {
            Note::Cancelled(entry, suspension) => {
                let newer = self.remove(&entry.key);
                (entry, suspension, newer.and_then(|it| it.waiting))
            }
            Note::Waited(key, waiting) => match self.remove(&key) {
                Some(entry) => (Entry { waiting, ..entry }, None, entry.waiting),
                None => (Entry { key, lane: Weak::new(), waiting, home: None }, None, None),
            },
        };
        let (key, home) = (entry.key.clone(), entry.home.take());
        self.entries.borrow_mut().insert_unique(hash(&key), entry, |it| hash(&it.key));
        self.keep_while(&key, home);
        key
    }
}
