//! `group_by`, and what can be asked of its groups.

use std::{collections::BTreeMap, marker::PhantomData, mem, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    Live, RowFn, Summand,
    chunks::partition,
    operator::{Draft, Follower, Operator, Pick, Stage},
    sum::Sum,
};
use crate::{
    Subscription, Table, Value,
    table::{Change, Rank, Row, Rows, TableKey, Trie},
};

pub(super) struct Groups<G, K, V>(Table<G, Table<K, V>>);

impl<G: TableKey + Ord, K: TableKey, V: Value> Operator<K, V, Pick<'static, K, V, G>>
    for Groups<G, K, V>
{
    type Output = Table<G, Table<K, V>>;

    fn build(pick: &Pick<'static, K, V, G>, input: &Table<K, V>) -> Self {
        let mut groups = BTreeMap::<G, Vec<(Rank, &Row<K, V>)>>::new();
        input.rows.iter().for_each(|it| groups.entry(pick(it.1)).or_default().push(it));
        let table = |rows: Vec<(Rank, &Row<K, V>)>| {
            Table::of_rows(Trie::of_sorted(0..rows.len(), &|at| rows[at].0, &mut |at| {
                rows[at].1.clone()
            }))
        };
        Self(groups.into_iter().map(|(name, rows)| (name, table(rows))).collect())
    }

    fn apply(&mut self, pick: &Pick<'static, K, V, G>, change: &Change<'_, K, V>) -> Option<()> {
        let (old, new) = (change.old.map(pick), change.new.map(pick));
        if let Some(old) = old.filter(|old| new.as_ref() != Some(old)) {
            self.edit(&old, |rows| rows.remove(change.rank))??;
        }
        if let Some((name, row)) = new.zip(change.new) {
            if !self.0.contains_key(&name) {
                self.open(&name);
            }
            self.edit(&name, |rows| rows.insert(change.rank, row.clone()))?;
        }
        Some(())
    }

    fn output(&mut self, _: &Pick<'static, K, V, G>, _: &Table<K, V>) -> Self::Output {
        self.0.clone()
    }
}

impl<G: TableKey + Ord, K: TableKey, V> Groups<G, K, V> {
    fn open(&mut self, name: &G) {
        let index = partition(self.0.len(), |at| self.0.nth(at).is_some_and(|(own, _)| own < name));
        let next = self.0.nth(index).map(|(next, _)| next.clone());
        self.0.push(name.clone(), Table::of_rows(Trie::Empty));
        self.0.move_before(name, next.as_ref());
    }

    /// A group that this leaves empty goes.
    fn edit<R>(&mut self, name: &G, change: impl FnOnce(&mut Rows<K, V>) -> R) -> Option<R> {
        let group = self.0.get_mut(name)?;
        let mut rows = group.rows.clone();
        let result = change(&mut rows);
        group.set_rows(rows);
        if group.is_empty() {
            self.0.remove(name);
        }
        Some(result)
    }
}

struct Sums<G, K, V, N: Summand> {
    out: Draft<G, N>,
    sums: FxHashMap<G, Follower<K, V, Sum<N>>>,
    /// The groups that have left their ranks, if only to move.
    departed: Vec<G>,
}

impl<G: TableKey, K: TableKey, V: Value, N: Summand> Sums<G, K, V, N> {
    fn sum(&mut self, pick: &Pick<'static, K, V, N>, group: &Row<G, Table<K, V>>) -> Row<G, N> {
        let mut follower =
            Follower::follow(self.sums.remove(&group.key), pick, &group.value, &mut || {});
        let sum = follower.operator.output(pick, &group.value);
        self.sums.insert(group.key.clone(), follower);
        group.with(Arc::new(sum))
    }
}

impl<G: TableKey, K: TableKey, V: Value, N: Summand>
    Operator<G, Table<K, V>, Pick<'static, K, V, N>> for Sums<G, K, V, N>
{
    type Output = Table<G, N>;

    const SKIPS_EQUAL_ROWS: bool = true;

    fn build(pick: &Pick<'static, K, V, N>, input: &Table<G, Table<K, V>>) -> Self {
        let mut all =
            Self { out: Draft::new(Trie::Empty), sums: FxHashMap::default(), departed: Vec::new() };
        all.out = Draft::new(input.rows.filter_map(&mut |_, group| Some(all.sum(pick, group))));
        all
    }

    fn apply(
        &mut self,
        pick: &Pick<'static, K, V, N>,
        change: &Change<'_, G, Table<K, V>>,
    ) -> Option<()> {
        self.departed.extend(change.old.filter(|_| !change.is_edit()).map(|it| it.key.clone()));
        match change.new.map(|group| self.sum(pick, group)) {
            Some(row) => drop(self.out.rows.insert(change.rank, row)),
            None => self.out.remove(change.rank),
        }
        Some(())
    }

    fn output(&mut self, _: &Pick<'static, K, V, N>, input: &Table<G, Table<K, V>>) -> Table<G, N> {
        for name in mem::take(&mut self.departed).iter().filter(|it| !input.contains_key(*it)) {
            self.sums.remove(name);
        }
        self.out.part_of(input)
    }

    /// Building anew would add up every row, and not just every group.
    fn most_changes(_: usize) -> usize {
        usize::MAX
    }
}

// The kinds of node, which also serve as their labels.
struct Group;
struct SumEach<F>(PhantomData<F>);

impl<A: 'static, G: TableKey, K: TableKey, V: Value> Live<A, Table<G, Table<K, V>>> {
    /// The rows of one group, which may be none. A change in another group does not wake it.
    pub fn group(self, name: G) -> Live<A, Table<K, V>> {
        Live::on(self.at(name), |group, _| {
            group.shared::<Group, ()>((), |(), run| {
                run.offer(run.with_parent(Option::<Table<K, V>>::clone).unwrap_or_default())
            })
        })
        .with_rows()
    }

    /// The [sum](super::Collection::sum) of each group.
    pub fn sum_each<Form, F>(self, number: F) -> Live<A, Table<G, F::Output>>
    where
        F: RowFn<K, V, Form, Output: Summand>,
    {
        Stage::<SumEach<F>, Sums<G, K, V, _>>::after(self, number, |_, number| number).with_rows()
    }
}
