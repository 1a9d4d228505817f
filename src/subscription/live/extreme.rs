//! `min` and `max`.

use std::collections::BTreeMap;

use super::{
    operator::{Operator, Pick},
    order::Ordered,
};
use crate::{Table, Value, table::Change};

/// How many rows have each value.
pub(super) struct Extreme<T, const IS_MAX: bool>(BTreeMap<Ordered<T>, usize>);

impl<T: PartialOrd, const IS_MAX: bool> Extreme<T, IS_MAX> {
    fn add(&mut self, value: T) {
        *self.0.entry(Ordered::new(value)).or_default() += 1;
    }
}

impl<K, V, T: Value + PartialOrd + Clone, const IS_MAX: bool> Operator<K, V, Pick<'static, K, V, T>>
    for Extreme<T, IS_MAX>
{
    type Output = Option<T>;

    fn build(pick: &Pick<'static, K, V, T>, input: &Table<K, V>) -> Self {
        let mut counts = Self(BTreeMap::new());
        input.rows.iter().for_each(|(_, row)| counts.add(pick(row)));
        counts
    }

    fn apply(&mut self, pick: &Pick<'static, K, V, T>, change: &Change<'_, K, V>) -> Option<()> {
        change.new.inspect(|row| self.add(pick(row)));
        if let Some(old) = change.old.map(|row| Ordered::new(pick(row))) {
            match self.0.get_mut(&old)? {
                1 => drop(self.0.remove(&old)),
                count => *count -= 1,
            }
        }
        Some(())
    }

    fn output(&mut self, _: &Pick<'static, K, V, T>, _: &Table<K, V>) -> Option<T> {
        let mut values = self.0.keys().filter_map(|value| value.0.as_ref());
        if IS_MAX { values.next_back() } else { values.next() }.cloned()
    }
}
