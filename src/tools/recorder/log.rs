//! The run so far: a start, and a bounded list of events with the db after each.

use std::{collections::VecDeque, rc::Rc};

use serde_json::Value;

use super::{
    Recordable,
    file::{File, Recorded, fingerprint, to_value},
    redact::{Finder, Hider, Memory, Names, Node},
};
use crate::table;

/// How many of the db's values an export may hash, at first and for each event. So a small db has
/// a fingerprint after every event, and a large one after every so many, and after the last.
const FIRST_CREDIT: isize = 20_000;
const CREDIT_PER_EVENT: isize = 500;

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

    /// Without fingerprints and secrets it is quick, since only the start is serialised.
    pub(crate) fn to_file(&self, secret_names: &[&str], with_fingerprints: bool) -> File {
        self.to_file_beside(&mut String::new(), secret_names, with_fingerprints)
    }

    /// Also hides the secrets in a `message` that goes with the file, under the same stand-ins.
    pub(super) fn to_file_beside(
        &self,
        message: &mut String,
        secret_names: &[&str],
        with_fingerprints: bool,
    ) -> File {
        let entries = || self.entries.iter().filter(|entry| !entry.is_off);
        let events = entries().map(|it| (*it.recorded).clone()).chain(self.current.clone());
        let mut file = File::new(to_value(&*self.start), events.collect());

        let mut hider =
            (!secret_names.is_empty()).then(|| self.hider(Names(secret_names), message));
        if let Some(hider) = &mut hider {
            file.start = hider.hide(Node::of(&*self.start));
            for Recorded { event, coeffects, db } in &mut file.events {
                (*event, *db) = (hider.hide(Node::of_json::<A::Event>(event)), None);
                coeffects.iter_mut().for_each(|(name, value)| hider.hide_coeffect(name, value));
            }
            hider.hide_text(message);
        }
        let (mut credit, count) =
            (FIRST_CREDIT, if with_fingerprints { entries().count() } else { 0 });
        for ((recorded, entry), left) in file.events.iter_mut().zip(entries()).zip((0..count).rev())
        {
            credit += CREDIT_PER_EVENT;
            if credit > 0 || left == 0 {
                let db = match &mut hider {
                    Some(hider) => hider.expected_db(Node::of(&*entry.after)),
                    None => Some(to_value(&*entry.after)),
                };
                credit -= values_in(db.as_ref().unwrap_or(&file.start)) as isize;
                recorded.db = db.map(fingerprint);
            }
        }
        file
    }

    fn hider<'a>(&self, names: Names<'a>, message: &str) -> Hider<'a> {
        let mut finder = Finder::new(names);
        table::each_row_once(|| {
            self.entries.iter().for_each(|it| finder.look_in(Node::of(&*it.after)))
        });
        finder.look_in(Node::of(&**self.present()));
        for recorded in self.entries.iter().map(|entry| &*entry.recorded).chain(&self.current) {
            finder.look_in(Node::of_json::<A::Event>(&recorded.event));
            recorded.coeffects.iter().for_each(|(name, it)| finder.look_in_coeffect(name, it));
        }
        finder.look_in(Node::of(&*self.start));
        finder.look_in_text(message);
        self.secrets.tell(&mut finder);
        Hider::new(finder)
    }
}

/// A long text counts as many.
fn values_in(json: &Value) -> usize {
    1 + match json {
        Value::Array(items) => items.iter().map(values_in).sum(),
        Value::Object(members) => members.values().map(values_in).sum(),
        other => other.as_str().map_or(0, |text| text.len() / 64),
    }
}
