//! Putting a row at a place of the caller's choice.

use std::hash::Hash;

use super::{Rank, Row, Table, trie::Towards};

impl<K: Eq + Hash + Clone, V> Table<K, V> {
    /// A row that is there keeps its place, and a new one goes to the end.
    pub(crate) fn put_row(&mut self, row: Row<K, V>) {
        self.add(row, Towards::Higher);
    }

    pub(crate) fn drop_row(&mut self, key: &K) {
        self.take(key);
    }

    /// To the front for `None`. Nothing happens if either row is missing.
    pub(crate) fn move_after(&mut self, key: &K, previous: Option<&K>) {
        let Ok(previous) = previous.map(|it| self.locate(it)).transpose() else { return };
        let next = self.rows.nearest(previous.map_or(0, |(_, rank)| rank + 1), Towards::Higher);
        let next = next.map(|(_, row)| row.key.clone());
        self.move_before(key, next.as_ref());
    }

    /// With its rank.
    pub(crate) fn row(&self, key: &K) -> Option<(Rank, &Row<K, V>)> {
        let (_, rank) = self.locate(key).ok()?;
        Some((rank, self.rows.get(rank)?))
    }

    /// At the first free rank from `rank` on, which it gives.
    pub(crate) fn put_at(&mut self, mut rank: Rank, row: Row<K, V>) -> Rank {
        let slot = self.locate(&row.key).map_or_else(
            |free| free,
            |(slot, old)| {
                self.rows.remove(old);
                slot
            },
        );
        while self.rows.get(rank).is_some() {
            rank += 1;
        }
        self.put(slot, rank, row);
        rank
    }
}
