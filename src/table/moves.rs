//! Where the rows of one version of a table are in the next, for a view that shows them.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Table, changes};

/// Where a row is now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    /// At this index, only because others came or went.
    Stayed(usize),
    Moved(usize),
    Gone,
}

impl Fate {
    pub(crate) fn index(self) -> Option<usize> {
        match self {
            Self::Stayed(index) | Self::Moved(index) => Some(index),
            Self::Gone => None,
        }
    }
}

/// What has become of a stretch of rows. Those before and after it have only shifted.
#[derive(Debug, Default, PartialEq)]
pub struct Splice {
    pub(crate) start: usize,
    /// For each of its old rows, the place among the new ones.
    pub(crate) places: Vec<Option<usize>>,
    /// The number of its new rows.
    pub(crate) len: usize,
}

impl<K: Eq + Hash, V> Table<K, V> {
    /// Whether the two differ at most in their values.
    pub(crate) fn has_keys_of(&self, other: &Self) -> bool {
        changes(&self.rows, &other.rows, &mut |change| change.is_edit())
    }

    /// It looks only at the keys of rows that came, went or moved.
    pub(crate) fn splice_to(&self, new: &Self) -> Splice {
        let (mut left, mut came, mut first) = (Vec::new(), Vec::new(), None);
        let mut ends = (0, 0);
        changes(&self.rows, &new.rows, &mut |change| {
            if !change.is_edit() {
                first.get_or_insert(change.old_index);
                left.extend(change.old.map(|row| (&row.key, change.old_index)));
                came.extend(change.new.map(|row| (&row.key, change.new_index)));
                ends = (
                    change.old_index + usize::from(change.old.is_some()),
                    change.new_index + usize::from(change.new.is_some()),
                );
            }
            true
        });
        let start = first.unwrap_or(0);
        let arrivals: FxHashMap<&K, usize> =
            came.iter().copied().filter(|_| !left.is_empty()).collect();
        let (mut left, mut came) = (left.into_iter().peekable(), came.into_iter().peekable());
        let mut untouched =
            (start..).filter(|index| came.next_if(|(_, own)| own == index).is_none());
        let place = |index| match left.next_if(|(_, own)| *own == index) {
            Some((key, _)) => arrivals.get(key).copied(),
            None => untouched.next(),
        };
        let places = (start..ends.0).map(place).map(|index| Some(index? - start)).collect();
        Splice { start, places, len: ends.1 - start }
    }

    /// Where the first row from `index` on that is in `new` is now. One that has moved counts only if
    /// those near it have too.
    pub(crate) fn survivor_in(&self, new: &Self, index: usize) -> Option<usize> {
        let (mut start, mut count) = (index, 256);
        while start < self.len() && !new.is_empty() {
            let end = self.len().min(start + count);
            let fates = self.fates_in(new, start..end);
            let stayed = fates.iter().find(|fate| matches!(fate, Fate::Stayed(_)));
            if let Some(index) = stayed.into_iter().chain(&fates).find_map(|fate| fate.index()) {
                return Some(index);
            }
            (start, count) = (end, count.saturating_mul(8));
        }
        None
    }

    /// What has become of the rows at these indexes. It needs neither table's index of keys.
    pub(crate) fn fates_in(&self, new: &Self, indexes: impl Iterator<Item = usize>) -> Vec<Fate> {
        let (mut fates, mut missing) = (Vec::new(), FxHashMap::default());
        for (rank, row) in indexes.filter_map(|index| self.rows.nth(index)) {
            if new.rows.get(rank).is_some_and(|there| there.key == row.key) {
                fates.push(Fate::Stayed(new.rows.count_below(rank)));
            } else {
                missing.insert(&row.key, fates.len());
                fates.push(Fate::Gone);
            }
        }
        changes(&self.rows, &new.rows, &mut |change| {
            if let Some(own) = change.new.and_then(|row| missing.remove(&row.key)) {
                fates[own] = Fate::Moved(change.new_index);
            }
            !missing.is_empty()
        });
        fates
    }
}
