//! A left join. Its rows keep the ranks that they have on the left.

use std::{cell::Cell, rc::Rc, sync::Arc};

use rustc_hash::FxHashMap;

use super::operator::{Draft, Follower, Operator, Pick};
use crate::{
    Table, Value,
    subscription::{Node, run::Run},
    table::{Change, Rank, Row, TableKey, Trie},
};

type Pair<V, R> = (Arc<V>, Option<Arc<R>>);

/// How a row finds its partner.
struct Partners<K, V, RK, R> {
    key_of: Rc<Pick<'static, K, V, Option<RK>>>,
    table: Table<RK, R>,
}

struct Joined<K, V, RK, R> {
    out: Draft<K, Pair<V, R>>,
    /// The ranks of the rows that name each key, whether or not that is there.
    naming: FxHashMap<RK, Trie<()>>,
}

impl<K: TableKey, V: Value, RK: TableKey, R: Value> Joined<K, V, RK, R> {
    fn pair(
        &mut self,
        with: &Partners<K, V, RK, R>,
        rank: Rank,
        row: &Row<K, V>,
    ) -> Row<K, Pair<V, R>> {
        let partner = (with.key_of)(row).and_then(|key| {
            let partner = with.table.get_shared(&key).cloned();
            self.naming.entry(key).or_default().insert(rank, ());
            partner
        });
        row.with(Arc::new((row.value.clone(), partner)))
    }

    fn follow_partners(&mut self, old: &Table<RK, R>, new: &Table<RK, R>) {
        old.diff(new, &mut |key| {
            let Some(ranks) = self.naming.get(key) else { return };
            let partner = new.get_shared(key);
            // One that has only moved is shared, and may be named by any number of rows.
            if partner.map(Arc::as_ptr) != old.get_shared(key).map(Arc::as_ptr) {
                for (rank, ()) in ranks.iter() {
                    if let Some(row) = self.out.rows.get_mut(rank) {
                        row.value = Arc::new((row.value.0.clone(), partner.cloned()));
                    }
                }
            }
        });
    }
}

impl<K: TableKey, V: Value, RK: TableKey, R: Value> Operator<K, V, Partners<K, V, RK, R>>
    for Joined<K, V, RK, R>
{
    type Output = Table<K, Pair<V, R>>;

    fn build(with: &Partners<K, V, RK, R>, input: &Table<K, V>) -> Self {
        let mut all = Self { out: Draft::new(Trie::Empty), naming: FxHashMap::default() };
        all.out =
            Draft::new(input.rows.filter_map(&mut |rank, row| Some(all.pair(with, rank, row))));
        all
    }

    fn apply(&mut self, with: &Partners<K, V, RK, R>, change: &Change<'_, K, V>) -> Option<()> {
        if let Some(key) = change.old.and_then(&*with.key_of) {
            let ranks = self.naming.get_mut(&key)?;
            ranks.remove(change.rank)?;
            if ranks.len() == 0 {
                self.naming.remove(&key);
            }
        }
        match change.new.map(|row| self.pair(with, change.rank, row)) {
            Some(row) => drop(self.out.rows.insert(change.rank, row)),
            None => self.out.remove(change.rank),
        }
        Some(())
    }

    fn output(&mut self, _: &Partners<K, V, RK, R>, input: &Table<K, V>) -> Self::Output {
        self.out.part_of(input)
    }
}

/// The formula of a node that joins the table which it is defined on with that of `right`.
pub(super) fn formula<K: TableKey, V: Value, RK: TableKey, R: Value>(
    right: Rc<Node>,
    key_of: Rc<Pick<'static, K, V, Option<RK>>>,
) -> impl Fn(&Run<'_>) -> bool {
    let (last, last_partners) =
        (Cell::new(None::<Follower<K, V, Joined<K, V, RK, R>>>), Cell::default());
    move |run| {
        let table: Table<RK, R> =
            run.read(&right).and_then(|it| it.downcast_ref().cloned()).unwrap_or_default();
        let old = last_partners.replace(table.clone());
        if let Some(mut follower) = last.take() {
            follower.operator.follow_partners(&old, &table);
            last.set(Some(follower));
        }
        Follower::run(&last, &Partners { key_of: key_of.clone(), table }, run)
    }
}
