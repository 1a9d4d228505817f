//! `filter` and `map`, whose rows keep their ranks.

use std::sync::Arc;

use super::operator::{Draft, Operator, Pick};
use crate::{
    Table, Value,
    table::{Change, Row, TableKey},
};

pub(super) struct FilterMap<K, W>(Draft<K, W>);

type Convert<'a, K, V, W> = Pick<'a, K, V, Option<Arc<W>>>;

impl<'a, K: TableKey, V, W: Value> Operator<K, V, Convert<'a, K, V, W>> for FilterMap<K, W> {
    type Output = Table<K, W>;

    const SKIPS_EQUAL_ROWS: bool = true;

    fn build(pick: &Convert<'a, K, V, W>, input: &Table<K, V>) -> Self {
        let convert = &mut |_, row: &Row<K, V>| pick(row).map(|value| row.with(value));
        Self(Draft::new(input.rows.filter_map(convert)))
    }

    fn apply(&mut self, pick: &Convert<'a, K, V, W>, change: &Change<'_, K, V>) -> Option<()> {
        match change.new.and_then(|row| Some(row.with(pick(row)?))) {
            Some(row) if self.0.rows.get(change.rank).is_some_and(|old| *old == row) => {}
            Some(row) => drop(self.0.rows.insert(change.rank, row)),
            None => self.0.remove(change.rank),
        }
        Some(())
    }

    fn output(&mut self, _: &Convert<'a, K, V, W>, input: &Table<K, V>) -> Table<K, W> {
        self.0.part_of(input)
    }
}
