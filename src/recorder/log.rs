//! The run so far: a start, and a bounded list of events with the db after each.

use std::{collections::VecDeque, rc::Rc};

use serde_json::json;

use super::{
    Recordable,
    file::{File, Recorded, fingerprint, to_value},
    redact::Secrets,
};

pub(crate) struct Log<A> {
    pub(crate) start: Rc<A>,
    pub(crate) entries: VecDeque<Entry<A>>,
    /// The event that is in its handler.
    pub(crate) current: Option<Recorded>,
    pub(crate) last_id: u64,
    pub(super) bytes: usize,
}

#[derive(Clone)]
#[cfg_attr(not(feature = "devtools"), allow(dead_code, reason = "the debugger shows the details"))]
pub(crate) struct Entry<A> {
    pub(crate) id: u64,
    pub(crate) recorded: Rc<Recorded>,
    pub(crate) after: Rc<A>,
    pub(crate) is_off: bool,
    /// The id of the event whose effect dispatched this one.
    pub(crate) cause: Option<u64>,
    pub(crate) label: String,
    pub(crate) effects: Vec<String>,
    pub(crate) millis: f64,
    /// Each subscription that reran: its name, how often, and for how many milliseconds.
    pub(crate) reruns: Vec<(&'static str, usize, f64)>,
    pub(super) bytes: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) events: usize,
    pub(super) bytes: usize,
}

impl<A: Recordable> Log<A> {
    pub(crate) fn new(start: Rc<A>) -> Self {
        Self { start, entries: VecDeque::new(), current: None, last_id: 0, bytes: 0 }
    }

    /// The db after so many of the entries.
    #[cfg(any(feature = "devtools", feature = "cards"))]
    pub(crate) fn db_at(&self, moment: usize) -> &Rc<A> {
        moment
            .checked_sub(1)
            .and_then(|index| self.entries.get(index))
            .map_or(&self.start, |entry| &entry.after)
    }

    #[cfg(any(feature = "devtools", feature = "cards"))]
    pub(crate) fn present(&self) -> &Rc<A> {
        self.db_at(self.entries.len())
    }

    /// Ids go on counting, so that an effect from before does not pass for a later event's.
    #[cfg(feature = "devtools")]
    pub(crate) fn restart(&mut self, start: Rc<A>) {
        *self = Self { last_id: self.last_id, ..Self::new(start) };
    }

    pub(crate) fn add(&mut self, recorded: Recorded, label: String, after: A) -> &mut Entry<A> {
        let bytes = serde_json::to_vec(&recorded).map_or(0, |json| json.len());
        (self.last_id, self.bytes) = (self.last_id + 1, self.bytes + bytes);
        let (id, recorded, after) = (self.last_id, Rc::new(recorded), Rc::new(after));
        let (effects, reruns) = (Vec::new(), Vec::new());
        self.entries.push_back(Entry {
            id,
            recorded,
            after,
            is_off: false,
            cause: None,
            label,
            effects,
            millis: 0.0,
            reruns,
            bytes,
        });
        let last = self.entries.len() - 1;
        &mut self.entries[last]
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

    /// Without fingerprints it is quick, since only the start is serialised.
    pub(crate) fn to_file(&self, secret_names: &[&str], with_fingerprints: bool) -> File {
        let entries = || self.entries.iter().filter(|entry| !entry.is_off);
        let mut file =
            File::new(to_value(&*self.start), entries().map(|it| (*it.recorded).clone()).collect());
        file.events.extend(self.current.clone());

        let mut secrets = Secrets::default();
        if !secret_names.is_empty() {
            let dbs = entries().map(|entry| to_value(&*entry.after));
            let events = file.events.iter().map(|it| it.event.clone());
            let coeffects = file
                .events
                .iter()
                .flat_map(|it| &it.coeffects)
                .map(|(name, value)| json!({ name: value }));
            dbs.chain(events)
                .chain(coeffects)
                .chain([file.start.clone()])
                .for_each(|it| secrets.collect(&it, secret_names, false));
        }
        secrets.hide(&mut file.start);
        for recorded in &mut file.events {
            secrets.hide(&mut recorded.event);
            recorded.coeffects.iter_mut().for_each(|(_, value)| secrets.hide(value));
        }
        for (recorded, entry) in file.events.iter_mut().zip(entries()).filter(|_| with_fingerprints)
        {
            let mut db = to_value(&*entry.after);
            secrets.hide(&mut db);
            recorded.db = Some(fingerprint(db));
        }
        file
    }
}
