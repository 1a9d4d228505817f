//! Rows with their ranks, for a server that stores each by itself.

use std::{hash::Hash, sync::Arc};

use super::{Rank, Row, Table, changes};

/// As a database has it: the first row of a table is at 0.
const MIDDLE: Rank = 1 << 63;

type Ranked<'a, K, V> = Option<(i64, &'a K, &'a V)>;

impl<K: Eq + Hash + Clone, V> Table<K, V> {
    /// The old and the new row at each rank where the two do not share one.
    #[doc(hidden)]
    pub fn ranked_changes<'a>(&'a self, new: &'a Self) -> Vec<[Ranked<'a, K, V>; 2]> {
        let mut all = Vec::new();
        changes(&self.rows, &new.rows, &mut |change| {
            let rank = (change.rank ^ MIDDLE).cast_signed();
            all.push([change.old, change.new].map(|row| row.map(|it| (rank, &it.key, &*it.value))));
            true
        });
        all
    }

    /// Removes and then writes rows. It says false for a rank that is taken, or leaves no room beside it.
    #[doc(hidden)]
    pub fn apply_ranked(&mut self, gone: &[K], written: Vec<(i64, K, V)>) -> bool {
        let rank_of = |rank: i64| rank.cast_unsigned() ^ MIDDLE;
        gone.iter().for_each(|key| drop(self.take(key)));
        for (rank, key, _) in &written {
            if self.locate(key).is_ok_and(|(_, own)| own != rank_of(*rank)) {
                self.take(key);
            }
        }
        written.into_iter().all(|(rank, key, value)| {
            let (slot, is_free) = match self.locate(&key) {
                Ok((slot, own)) => (slot, own == rank_of(rank)),
                Err(slot) => (slot, self.rows.get(rank_of(rank)).is_none()),
            };
            let fits = is_free && rank.unsigned_abs() < 7 << 60;
            if fits {
                self.put(slot, rank_of(rank), Row { key, value: Arc::new(value) });
            }
            fits
        })
    }
}
