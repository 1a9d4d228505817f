//! What may go to the browser beside the parts that are sent: only what those hold anyway.

use std::{
    cell::OnceCell,
    collections::HashSet,
    hash::{BuildHasher, RandomState},
};

use serde_json::{Value, value::RawValue};
use uuid::{Uuid, fmt::Hyphenated};

use crate::http::Response;

pub(super) struct Sent<'a> {
    parts: &'a [Box<RawValue>],
    hasher: RandomState,
    /// The hash of each value in them. Few pages need it.
    values: OnceCell<HashSet<u64>>,
}

impl<'a> Sent<'a> {
    pub(super) fn new(parts: &'a [Box<RawValue>]) -> Self {
        Self { parts, hasher: RandomState::new(), values: OnceCell::new() }
    }

    /// Whether they hold its body, as JSON or as a cache does as text, and the app has used no more of it.
    pub(super) fn covers(&self, reply: &Response) -> bool {
        let Some(text) = str::from_utf8(reply.bytes()).ok().filter(|_| !reply.has_shown_headers())
        else {
            return false;
        };
        let values = self.values.get_or_init(|| {
            let (parts, mut all) = (
                self.parts.iter().filter_map(|it| serde_json::from_str(it.get()).ok()),
                HashSet::new(),
            );
            parts.for_each(|part| _ = self.hash(&part, &mut |hash| _ = all.insert(hash)));
            all
        });
        let is_there = |value: Value| values.contains(&self.hash(&value, &mut |_| {}));
        text.is_empty() || is_there(text.into()) || reply.json().is_ok_and(is_there)
    }

    fn hash(&self, value: &Value, note: &mut dyn FnMut(u64)) -> u64 {
        let hash = match value {
            Value::Array(items) => self
                .hasher
                .hash_one(('[', items.iter().map(|it| self.hash(it, note)).collect::<Vec<_>>())),
            Value::Object(members) => {
                let each = members
                    .iter()
                    .map(|(name, it)| self.hasher.hash_one((name, self.hash(it, note))));
                self.hasher.hash_one(('{', each.fold(0, u64::wrapping_add)))
            }
            plain => self.hasher.hash_one(plain),
        };
        note(hash);
        hash
    }

    /// Leaves out those that are not in the parts, which may be secrets.
    pub(super) fn ids_among(&self, ids: &[Uuid]) -> Vec<Option<Uuid>> {
        let texts = self.parts.iter().filter(|_| !ids.is_empty()).map(|it| it.get().as_bytes());
        let windows =
            texts.flat_map(|text| text.windows(Hyphenated::LENGTH)).filter(|it| it[8] == b'-');
        let found: HashSet<_> = windows.filter_map(|it| Uuid::try_parse_ascii(it).ok()).collect();
        let end = ids.iter().rposition(|id| found.contains(id)).map_or(0, |last| last + 1);
        ids[..end].iter().map(|id| found.get(id).copied()).collect()
    }
}
