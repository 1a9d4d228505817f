use std::cmp::Ordering;

use super::{
    chunks::{Chunks, Gap},
    operator::{Draft, Operator, Pick},
    order::Ordered,
};
use crate::{
    Table, Value,
    table::{Change, Rank, Row, TableKey, rank},
};

pub(super) struct Sorted<K, V, T> {
    out: Draft<K, V>,
    entries: Chunks<Entry<T>>,
}

struct Entry<T> {
    key: Ordered<T>,
    /// The row's rank in the input, which breaks ties, and in the output.
    input: Rank,
    output: Rank,
}

impl<K: TableKey, V: Value, T: PartialOrd + 'static> Operator<K, V, Pick<'static, K, V, T>>
    for Sorted<K, V, T>
{
    type Output = Table<K, V>;

    const SKIPS_EQUAL_ROWS: bool = true;

    fn build(pick: &Pick<'static, K, V, T>, input: &Table<K, V>) -> Self {
        // The rows themselves are sorted, since fetching each by its index would miss the cache.
        let (mut rows, mut last) = (Vec::with_capacity(input.len()), Vec::new());
        input.rows.for_each(&mut |rank, row| match Ordered::new(pick(row)).0 {
            Some(key) => rows.push((key, rank, row.clone())),
            None => last.push((None, rank, row.clone())),
        });
        rows.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));

        let (mut rows, mut last, mut entries) = (rows.into_iter(), last.into_iter(), Chunks::new());
        let out = rank::filled(input.len(), &mut |index| {
            let next =
                rows.next().map(|(key, rank, row)| (Some(key), rank, row)).or_else(|| last.next());
            let (key, input, row) = next.expect("each row is in one of the two");
            entries.push(Entry { key: Ordered(key), input, output: rank::spread(index) });
            row
        });
        Self { out: Draft::new(out), entries }
    }

    fn apply(&mut self, pick: &Pick<'static, K, V, T>, change: &Change<'_, K, V>) -> Option<()> {
        let new = change.new.map(|row| (Ordered::new(pick(row)), row.clone()));
        if let Some(key) = change.old.map(|row| Ordered::new(pick(row))) {
            let gap = self.find(&key, change.rank);
            let rank = self.entries.next(gap).filter(|it| it.input == change.rank)?.output;
            if let Some((_, row)) = new.as_ref().filter(|(own, _)| *own == key) {
                self.out.rows.insert(rank, row.clone());
                return Some(());
            }
            self.entries.remove(gap);
            self.out.rows.remove(rank);
        }
        new.into_iter().for_each(|(key, row)| self.insert(key, change.rank, row));
        Some(())
    }

    /// A row with another value shows in the output, and so does one row more or less.
    fn let_go(&mut self, changes: &[Change<'_, K, V>]) -> bool {
        (changes.len() == 1 || changes.iter().any(Change::is_edit)) && self.out.let_go()
    }

    fn output(&mut self, _: &Pick<'static, K, V, T>, _: &Table<K, V>) -> Table<K, V> {
        self.out.table()
    }
}

impl<K: TableKey, V, T: PartialOrd> Sorted<K, V, T> {
    fn find(&self, key: &Ordered<T>, input: Rank) -> Gap {
        self.entries.find(|it| it.key.cmp(key).then(it.input.cmp(&input)).is_lt())
    }

    fn insert(&mut self, key: Ordered<T>, input: Rank, row: Row<K, V>) {
        let gap = self.find(&key, input);
        let room =
            rank::room_before(&mut self.out.rows, self.entries.next(gap).map(|it| it.output));
        if !room.neighbours.is_empty() {
            let (lower, higher) =
                room.neighbours.split_at(room.neighbours.partition_point(|it| *it < room.rank));
            let (before, after) = self.entries.around(gap);
            for (rank, entry) in lower.iter().rev().zip(before).chain(higher.iter().zip(after)) {
                entry.output = *rank;
            }
        }
        self.out.rows.insert(room.rank, row);
        self.entries.insert(gap, Entry { key, input, output: room.rank });
    }
}
