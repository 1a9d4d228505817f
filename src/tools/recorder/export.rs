//! A recording that leaves the app: with fingerprints, and without its secrets.

use std::any::Any;

use serde_json::Value;

use super::{
    file::{File, Recorded, fingerprint},
    log::Facts,
    redact::{Finder, Hider, Memory, Secrecy},
};
use crate::table;

/// How many of the db's values an export may hash, at first and for each event. So a small db has
/// a fingerprint after every event, and a large one after every so many, and after the last.
const FIRST_CREDIT: isize = 20_000;
const CREDIT_PER_EVENT: isize = 500;

/// A log, without the db's type.
pub(super) struct Run<'a> {
    pub(super) start: &'a dyn Any,
    /// Each event, and the db after it.
    pub(super) steps: Vec<(&'a Facts, &'a dyn Any)>,
    pub(super) current: Option<&'a Recorded>,
    pub(super) memory: &'a Memory,
    pub(super) to_value: fn(&dyn Any) -> Value,
}

impl Run<'_> {
    pub(super) fn export(
        &self,
        mut file: File,
        message: &mut String,
        secrecy: Option<&Secrecy>,
    ) -> File {
        let mut hiding = secrecy.map(|secrecy| (self.hider(secrecy, message), secrecy));
        if let Some((hider, secrecy)) = &mut hiding {
            file.start = hider.hide((secrecy.db)(self.start));
            for Recorded { event, coeffects, db } in &mut file.events {
                (*event, *db) = (hider.hide((secrecy.recorded_event)(event)), None);
                coeffects.iter_mut().for_each(|(name, value)| hider.hide_coeffect(name, value));
            }
            hider.hide_text(message);
        }
        let dbs = Vec::from_iter(self.steps.iter().filter(|it| !it.0.is_off).map(|it| it.1));
        let mut credit = FIRST_CREDIT;
        for ((recorded, after), left) in file.events.iter_mut().zip(&dbs).zip((0..dbs.len()).rev())
        {
            credit += CREDIT_PER_EVENT;
            if credit > 0 || left == 0 {
                let db = match &mut hiding {
                    Some((hider, secrecy)) => hider.expected_db((secrecy.db)(*after)),
                    None => Some((self.to_value)(*after)),
                };
                credit -= values_in(db.as_ref().unwrap_or(&file.start)) as isize;
                recorded.db = db.map(fingerprint);
            }
        }
        file
    }

    fn hider<'a>(&self, secrecy: &'a Secrecy, message: &str) -> Hider<'a> {
        let (mut finder, node) = (Finder::new(secrecy.names()), secrecy.db);
        table::each_row_once(|| self.steps.iter().for_each(|(_, db)| finder.look_in(node(*db))));
        finder.look_in(node(self.steps.last().map_or(self.start, |(_, db)| *db)));
        for recorded in self.steps.iter().map(|(it, _)| &*it.recorded).chain(self.current) {
            finder.look_in((secrecy.recorded_event)(&recorded.event));
            recorded.coeffects.iter().for_each(|(name, it)| finder.look_in_coeffect(name, it));
        }
        finder.look_in(node(self.start));
        finder.look_in_text(message);
        self.memory.tell(&mut finder);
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
