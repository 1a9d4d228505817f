use std::collections::BTreeMap;

use super::{
    operator::{Draft, Operator, Pick},
    order::Ordered,
};
use crate::{
    Table, Value,
    table::{Change, Rank, Row, TableKey, Trie, rank},
};

pub(super) struct Sorted<K, V, T> {
    out: Draft<K, V>,
    /// Each row's rank in the output.
    ranks: BTreeMap<Place<T>, Rank>,
}

/// A row's sort key, and its rank in the input, which breaks ties.
type Place<T> = (Ordered<T>, Rank);

impl<K: TableKey, V: Value, T: PartialOrd + 'static> Operator<K, V, Pick<'static, K, V, T>>
    for Sorted<K, V, T>
{
    type Output = Table<K, V>;

    fn build(pick: &Pick<'static, K, V, T>, input: &Table<K, V>) -> Self {
        // The map holds an index into `rows` until that has been put in order.
        let (mut rows, mut places) =
            (Vec::with_capacity(input.len()), Vec::with_capacity(input.len()));
        for (rank, row) in input.rows.iter() {
            places.push(((Ordered::new(pick(row)), rank), rows.len() as Rank));
            rows.push(row);
        }
        let mut ranks = BTreeMap::from_iter(places);
        let order: Vec<usize> = (ranks.values_mut().enumerate())
            .map(|(index, own)| std::mem::replace(own, rank::spread(index)) as usize)
            .collect();
        let row = &mut |index: usize| rows[order[index]].clone();
        Self { out: Draft::new(Trie::of_sorted(0..order.len(), &rank::spread, row)), ranks }
    }

    fn apply(&mut self, pick: &Pick<'static, K, V, T>, change: &Change<'_, K, V>) -> Option<()> {
        let place = |row: &Row<K, V>| (Ordered::new(pick(row)), change.rank);
        let (old, new) = (change.old.map(place), change.new.map(|row| (place(row), row.clone())));
        match (old, new) {
            (Some(old), Some((new, row))) if old == new => {
                self.out.rows.insert(*self.ranks.get(&old)?, row);
            }
            (old, new) => {
                if let Some(old) = old {
                    self.out.rows.remove(self.ranks.remove(&old)?);
                }
                new.into_iter().for_each(|(place, row)| self.insert(place, row));
            }
        }
        Some(())
    }

    fn output(&mut self, _: &Pick<'static, K, V, T>, _: &Table<K, V>) -> Table<K, V> {
        self.out.table()
    }
}

impl<K: TableKey, V, T: PartialOrd> Sorted<K, V, T> {
    fn insert(&mut self, place: Place<T>, row: Row<K, V>) {
        let next = self.ranks.range_mut(&place..).next().map(|(_, rank)| *rank);
        let room = rank::room_before(&mut self.out.rows, next);
        if !room.neighbours.is_empty() {
            let (before, after) =
                room.neighbours.split_at(room.neighbours.partition_point(|it| *it < room.rank));
            let earlier = self.ranks.range_mut(..&place).rev();
            earlier.zip(before.iter().rev()).for_each(|((_, own), rank)| *own = *rank);
            self.ranks.range_mut(&place..).zip(after).for_each(|((_, own), rank)| *own = *rank);
        }
        self.out.rows.insert(room.rank, row);
        self.ranks.insert(place, room.rank);
    }
}
