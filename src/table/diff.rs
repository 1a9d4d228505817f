//! What differs between two versions of a table, at a cost that depends only on that.

use std::{cell::Cell, sync::Arc};

use super::{Rank, Row, Rows, Table};

/// A rank at which the two versions do not have the very same row.
pub(crate) struct Change<'a, K, V> {
    pub(crate) rank: Rank,
    pub(crate) old: Option<&'a Row<K, V>>,
    pub(crate) new: Option<&'a Row<K, V>>,
    /// How many rows each version has before that rank.
    pub(crate) old_index: usize,
    pub(crate) new_index: usize,
}

impl<K: PartialEq, V> Change<'_, K, V> {
    /// Whether a row has kept its key and its rank.
    pub(crate) fn is_edit(&self) -> bool {
        self.old.zip(self.new).is_some_and(|(old, new)| old.key == new.key)
    }
}

/// Visits the changes in order, until `visit` returns false. Says whether it got to the end.
pub(crate) fn changes<'a, K: PartialEq, V>(
    old: &'a Rows<K, V>,
    new: &'a Rows<K, V>,
    visit: &mut dyn FnMut(Change<'a, K, V>) -> bool,
) -> bool {
    let (mut olds, mut news) = (0, 0);
    old.diff(new, &mut |shared, rank, old, new| {
        let (old_index, new_index) = (shared + olds, shared + news);
        (olds, news) = (olds + usize::from(old.is_some()), news + usize::from(new.is_some()));
        match (old, new) {
            (Some(old), Some(new)) if Arc::ptr_eq(&old.value, &new.value) && old.key == new.key => {
                true
            }
            _ => visit(Change { rank, old, new, old_index, new_index }),
        }
    })
}

/// For each of `len` new places, whether its row can stay where it is: those of a longest
/// increasing subsequence of `places`. Linear if the order is kept, and n log n otherwise.
pub(crate) fn staying(places: &[Option<usize>], len: usize) -> Vec<bool> {
    // `tails[n]` is the lowest place that ends an increasing run of n + 1.
    let mut tails: Vec<usize> = Vec::new();
    let mut before: Vec<Option<usize>> = vec![None; len];
    for &place in places.iter().flatten() {
        let run = match tails.last() {
            Some(&last) if last > place => tails.partition_point(|&tail| tail < place),
            _ => tails.len(),
        };
        before[place] = run.checked_sub(1).map(|shorter| tails[shorter]);
        match tails.get_mut(run) {
            Some(tail) => *tail = place,
            None => tails.push(place),
        }
    }
    let mut stays = vec![false; len];
    for place in std::iter::successors(tails.last().copied(), |&place| before[place]) {
        stays[place] = true;
    }
    stays
}

type IsAlike<'a, K, V> = &'a mut dyn FnMut(&Row<K, V>, &Row<K, V>) -> bool;

impl<K: PartialEq, V> Table<K, V> {
    /// Visits every key whose row may differ between the two tables.
    pub(crate) fn diff(&self, new: &Self, visit: &mut dyn FnMut(&K)) {
        changes(&self.rows, &new.rows, &mut |change| {
            change.old.filter(|_| !change.is_edit()).inspect(|row| visit(&row.key));
            change.new.inspect(|row| visit(&row.key));
            true
        });
    }

    /// Whether `is_alike` holds for each row that is not shared, and the other's at the same index.
    pub(crate) fn agrees_where_changed(&self, other: &Self, is_alike: IsAlike<'_, K, V>) -> bool {
        self.len() == other.len()
            && changes(&self.rows, &other.rows, &mut |change| {
                let Some(row) = change.old else { return true };
                let twin = change.new.filter(|_| change.old_index == change.new_index);
                let twin = twin.or_else(|| Some(other.rows.nth(change.old_index)?.1));
                twin.is_some_and(|twin| is_alike(row, twin))
            })
    }
}

thread_local! {
    static UNSHARED_EQUALS: Cell<u32> = const { Cell::new(0) };
}

/// Goes up whenever two tables turn out equal in rows that they do not share. It tells one who
/// keeps a copy of anything that may hold a table when a fresh copy would be cheaper to compare.
pub(crate) fn unshared_equals() -> u32 {
    UNSHARED_EQUALS.get()
}

/// Tables are equal if they have equal rows in the same order.
impl<K: Eq, V: PartialEq> PartialEq for Table<K, V> {
    fn eq(&self, other: &Self) -> bool {
        // Keys are unique, so if the unshared rows agree, the shared ones fill the same gaps.
        let mut has_compared = false;
        let is_equal = self.agrees_where_changed(other, &mut |a, b| {
            has_compared = true;
            a == b
        });
        if is_equal && (has_compared || !self.rows.is(&other.rows)) {
            UNSHARED_EQUALS.set(unshared_equals().wrapping_add(1));
        }
        is_equal
    }
}

impl<K: Eq, V: Eq> Eq for Table<K, V> {}
