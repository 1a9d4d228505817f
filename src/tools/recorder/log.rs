//! The run so far: a start, and a bounded list of events with the db after each.

use std::{
    any::Any,
    collections::VecDeque,
    ops::{Deref, DerefMut},
    rc::Rc,
};

use super::{
    Recordable,
    export::Run,
    file::{File, Recorded, to_value},
    redact::{Memory, Secrecy},
};

pub(crate) struct Log<A> {
    pub(crate) start: Rc<A>,
    pub(crate) entries: VecDeque<Entry<A>>,
    /// The event that is in its handler.
    pub(crate) current: Option<Recorded>,
    pub(crate) last_id: u64,
    pub(super) bytes: usize,
    pub(super) secrets: Memory,
}

#[derive(Clone)]
pub(crate) struct Entry<A> {
    facts: Facts,
    pub(crate) after: Rc<A>,
}

impl<A> Deref for Entry<A> {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.facts
    }
}

impl<A> DerefMut for Entry<A> {
    fn deref_mut(&mut self) -> &mut Facts {
        &mut self.facts
    }
}

/// All of an entry that does not depend on the db's type.
#[derive(Clone)]
#[cfg_attr(not(feature = "devtools"), allow(dead_code, reason = "the debugger shows the details"))]
pub(crate) struct Facts {
    pub(crate) id: u64,
    pub(crate) recorded: Rc<Recorded>,
    pub(crate) is_off: bool,
    /// The id of the event that has led to this one.
    pub(crate) cause: Option<u64>,
    /// Whether it is a part's own business, or a plugin's answer to another event.
    pub(crate) is_framework: bool,
    pub(crate) label: String,
    pub(crate) effects: Vec<String>,
    pub(crate) millis: f64,
    pub(crate) reruns: Vec<Reruns>,
    pub(super) bytes: usize,
}

/// Of the subscriptions with one name.
#[derive(Clone)]
#[cfg_attr(not(feature = "devtools"), allow(dead_code, reason = "the debugger shows the details"))]
pub(crate) struct Reruns {
    pub(crate) name: Rc<str>,
    /// That of the first.
    pub(crate) reason: String,
    pub(crate) count: usize,
    pub(crate) changes: usize,
    pub(crate) millis: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) events: usize,
    pub(super) bytes: usize,
}

impl<A: Recordable> Log<A> {
    pub(crate) fn new(start: Rc<A>) -> Self {
        let (entries, secrets) = (VecDeque::new(), Memory::default());
        Self { start, entries, current: None, last_id: 0, bytes: 0, secrets }
    }

    /// The db after so many of the entries.
    pub(crate) fn db_at(&self, moment: usize) -> &Rc<A> {
        moment
            .checked_sub(1)
            .and_then(|index| self.entries.get(index))
            .map_or(&self.start, |entry| &entry.after)
    }

    #[cfg(feature = "devtools")]
    pub(crate) fn index_of(&self, id: u64) -> Option<usize> {
        self.entries.binary_search_by_key(&id, |entry| entry.id).ok()
    }

    pub(crate) fn present(&self) -> &Rc<A> {
        self.db_at(self.entries.len())
    }

    /// Ids go on counting, so that an effect from before does not pass for a later event's.
    pub(crate) fn restart(&mut self, start: Rc<A>) {
        let secrets = std::mem::take(&mut self.secrets);
        *self = Self { last_id: self.last_id, secrets, ..Self::new(start) };
    }

    pub(crate) fn add(&mut self, recorded: Recorded, label: String, after: A) -> &mut Entry<A> {
        let bytes = serde_json::to_vec(&recorded).map_or(0, |json| json.len());
        (self.last_id, self.bytes) = (self.last_id + 1, self.bytes + bytes);
        let (id, recorded, after) = (self.last_id, Rc::new(recorded), Rc::new(after));
        let (effects, reruns) = (Vec::new(), Vec::new());
        let facts = Facts {
            id,
            recorded,
            is_off: false,
            cause: None,
            is_framework: false,
            label,
            effects,
            millis: 0.0,
            reruns,
            bytes,
        };
        self.entries.push_back(Entry { facts, after });
        let last = self.entries.len() - 1;
        &mut self.entries[last]
    }

    #[cfg(feature = "devtools")]
    pub(crate) fn take_back(&mut self) {
        self.bytes -= self.entries.pop_back().map_or(0, |last| last.bytes);
    }

    /// Folds the oldest events into the start.
    pub(super) fn trim(&mut self, limit: Limit) {
        while (self.entries.len() > limit.events || self.bytes > limit.bytes)
            && let Some(oldest) = self.entries.pop_front()
        {
            self.bytes -= oldest.bytes;
            self.start = oldest.after;
        }
    }

    /// Without fingerprints, and with its secrets. It is quick, since only the start is serialised.
    pub(crate) fn to_file(&self) -> File {
        let events = self.entries.iter().filter(|it| !it.is_off).map(|it| (*it.recorded).clone());
        File::new(to_value(&*self.start), events.chain(self.current.clone()).collect())
    }

    /// Also hides the secrets in a `message` that goes with the file, under the same stand-ins.
    pub(super) fn export(&self, message: &mut String, secrecy: Option<&Secrecy>) -> File {
        let steps = self.entries.iter().map(|it| (&it.facts, &*it.after as &dyn Any));
        let run = Run {
            start: &*self.start,
            steps: steps.collect(),
            current: self.current.as_ref(),
            memory: &self.secrets,
            to_value: |db| db.downcast_ref::<A>().map(to_value).unwrap_or_default(),
        };
        run.export(self.to_file(), message, secrecy)
    }
}
