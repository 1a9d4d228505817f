//! Rows with unknown members that have left their list. Such a row gets them back if it turns up in
//! another list in the same save, or later, as by undo, with the same key and content.

use rustc_hash::FxHashMap;

use super::pairing::{is_alike, key_of};

/// Beyond this, those of earlier saves are forgotten.
const MOST_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Strays {
    by_key: FxHashMap<String, Vec<Stray>>,
    bytes: usize,
    save: u64,
    has_fresh: bool,
}

struct Stray {
    stored: String,
    understood: String,
    save: u64,
}

impl Strays {
    pub(super) fn begin_save(&mut self) {
        if self.bytes > MOST_BYTES {
            *self = Self::default();
        }
        (self.save, self.has_fresh) = (self.save + 1, false);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    pub(super) fn has_fresh(&self) -> bool {
        self.has_fresh
    }

    pub(super) fn add(&mut self, stored: &str, understood: &str) {
        let Some((key, _)) = key_of(understood) else { return };
        let rows = self.by_key.entry(key.to_owned()).or_default();
        rows.retain(|row| row.understood != understood);
        rows.push(Stray { stored: stored.into(), understood: understood.into(), save: self.save });
        (self.bytes, self.has_fresh) = (self.bytes + stored.len() + understood.len(), true);
    }

    /// What was stored of the row that `new` is, and what was understood of that.
    pub(super) fn find(&self, new: &str) -> Option<[String; 2]> {
        let (key, content) = key_of(new).filter(|_| !self.is_empty())?;
        let is_it = |row: &&Stray| {
            let has_moved =
                || key_of(&row.understood).is_some_and(|(_, own)| is_alike(own, content));
            row.understood == new || row.save == self.save && has_moved()
        };
        let row = self.by_key.get(key)?.iter().rfind(is_it)?;
        Some([row.stored.clone(), row.understood.clone()])
    }
}
