//! Tables whose rows are put at their ranks directly, with the index following.

use std::hash::Hash;

use super::{Index, Rows, Table, changes, hash_of};

impl<K: Eq + Hash + Clone, V> Table<K, V> {
    /// The keys must be unique.
    pub(crate) fn of_rows(rows: Rows<K, V>) -> Self {
        Self { rows, index: Index::deferred() }
    }

    /// Says whether it did.
    pub(crate) fn clear_unless_indexed(&mut self) -> bool {
        let is_free = !self.index.is_made();
        if is_free {
            *self = Self::of_rows(Rows::Empty);
        }
        is_free
    }

    pub(crate) fn set_rows(&mut self, rows: Rows<K, V>) {
        let old = std::mem::replace(&mut self.rows, rows);
        if !self.index.is_made() {
            if !changes(&old, &self.rows, &mut |change| change.is_edit()) {
                self.index = Index::deferred();
            }
            return;
        }
        let slots = self.index.slots_mut();
        changes(&old, &self.rows, &mut |change| {
            if !change.is_edit() {
                if let Some(row) = change.old
                    && let Ok((slot, _)) = slots.find(hash_of(&row.key), &|it| it == change.rank)
                {
                    slots.remove(slot);
                }
                change.new.inspect(|row| slots.add(hash_of(&row.key), change.rank));
            }
            true
        });
    }

    /// For rows that have the ranks which they have in `source`, whose index then serves both.
    pub(crate) fn set_rows_of<W>(&mut self, source: &Table<K, W>, rows: Rows<K, V>) {
        if source.index.is_made() {
            *self = Self { rows, index: source.index.clone() };
        } else {
            self.set_rows(rows);
        }
    }
}
