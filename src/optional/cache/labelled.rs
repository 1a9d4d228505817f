//! A table that finds its rows by label, so that a write costs the entries that have its tags, and
//! an entry the writes that have its own. The groups are derived, and are no part of the serde form.

use std::{
    fmt::{self, Debug},
    hash::BuildHasher,
    ops::Deref,
};

use rustc_hash::FxBuildHasher;

use crate::{
    Table,
    table::{Row, Rows, TableKey, changes},
};

#[derive(Clone, Copy, Hash)]
pub(super) enum Label<'a> {
    Tag(&'a str),
    /// An entry with a body, in this series.
    Page(&'a str),
    /// An entry that is invalid, and may be fetched.
    Due,
    /// A write that has succeeded.
    Finished,
}

impl Label<'_> {
    pub(super) fn tags(tags: &[String]) -> impl Iterator<Item = Label<'_>> {
        tags.iter().map(|tag| Label::Tag(tag))
    }

    /// Two labels may share it, so check the rows that a group has.
    pub(super) fn group(self) -> u64 {
        FxBuildHasher.hash_one(self)
    }
}

pub(super) trait Labels {
    fn labels(&self) -> impl Iterator<Item = Label<'_>>;
}

#[derive(Clone)]
pub(super) struct Labelled<K, V> {
    all: Table<K, V>,
    /// Their rows have the ranks that they have in `all`.
    pub(super) groups: Table<u64, Table<K, V>>,
}

impl<K: TableKey, V: Labels> Labelled<K, V> {
    pub(super) fn of(table: Table<K, V>) -> Self {
        let mut labelled = Self::default();
        labelled.change(|all| *all = table);
        labelled
    }

    pub(super) fn change<R>(&mut self, change: impl FnOnce(&mut Table<K, V>) -> R) -> R {
        let old = self.all.rows.clone();
        let result = change(&mut self.all);
        self.regroup(&old);
        result
    }

    fn regroup(&mut self, old: &Rows<K, V>) {
        let groups = &mut self.groups;
        changes(old, &self.all.rows, &mut |change| {
            for (row, is_new) in [(change.old, false), (change.new, true)] {
                for name in row.iter().flat_map(|row| row.value.labels()).map(Label::group) {
                    let mut rows = groups.remove(&name).unwrap_or_default().rows;
                    match row.filter(|_| is_new) {
                        Some(row) => drop(rows.insert(change.rank, row.clone())),
                        None => drop(rows.remove(change.rank)),
                    }
                    (rows.len() > 0).then(|| groups.push(name, Table::of_rows(rows)));
                }
            }
            true
        });
    }

    pub(super) fn group(&self, label: Label<'_>) -> Option<&Table<K, V>> {
        self.groups.get(&label.group())
    }

    /// The rows that have any of the labels, in order.
    pub(super) fn with<'a>(&self, labels: impl IntoIterator<Item = Label<'a>>) -> Table<K, V> {
        union(labels.into_iter().filter_map(|label| self.group(label)))
    }
}

/// The rows of some groups, in order.
pub(super) fn union<'a, K: TableKey, V: 'a>(
    mut groups: impl Iterator<Item = &'a Table<K, V>>,
) -> Table<K, V> {
    let mut rows = groups.next().map(|first| first.rows.clone()).unwrap_or_default();
    for group in groups {
        group.rows.for_each(&mut |rank, row| _ = rows.insert(rank, Row::clone(row)));
    }
    Table::of_rows(rows)
}

impl<K, V> Default for Labelled<K, V> {
    fn default() -> Self {
        Self { all: Table::new(), groups: Table::new() }
    }
}

impl<K, V> Deref for Labelled<K, V> {
    type Target = Table<K, V>;

    fn deref(&self) -> &Table<K, V> {
        &self.all
    }
}

impl<K: Eq, V: PartialEq> PartialEq for Labelled<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.all == other.all
    }
}

impl<K: Debug, V: Debug> Debug for Labelled<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.all.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    thread_local!(static LOOKS: Cell<usize> = const { Cell::new(0) });

    impl Labels for Vec<String> {
        fn labels(&self) -> impl Iterator<Item = Label<'_>> {
            LOOKS.set(LOOKS.get() + 1);
            Label::tags(self)
        }
    }

    #[test]
    fn the_groups_follow_each_change_by_looking_only_at_its_row() {
        let (mut rng, mut rows) =
            (fastrand::Rng::with_seed(1), Labelled::<u8, Vec<String>>::default());
        for _ in 0..2000 {
            let key = rng.u8(..40);
            let [own, asked] = [(); 2]
                .map(|()| (0..rng.u8(..3)).map(|_| rng.u8(..9).to_string()).collect::<Vec<_>>());
            rows.change(|all| if rng.bool() { all.push(key, own) } else { drop(all.remove(&key)) });
            assert!(LOOKS.take() <= 2);
            let expected = rows.iter().filter(|(_, tags)| tags.iter().any(|it| asked.contains(it)));
            assert!(rows.with(Label::tags(&asked)).iter().eq(expected));
        }
        rows.change(Table::clear);
        assert!(rows.groups.is_empty());
    }
}
