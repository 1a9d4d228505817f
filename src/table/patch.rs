//! What turns one version of a table into another, for one who knows rows only by key and index.

use std::{hash::Hash, sync::Arc};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Row, Table, changes, staying};

/// Its parts are applied in their order.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "K: Deserialize<'de>, V: Deserialize<'de>"))]
pub(crate) struct Patch<K, V> {
    /// A row that moves is in `put` too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    gone: Vec<K>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    set: Vec<(K, V)>,
    /// By rising index.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    put: Vec<(usize, K, V)>,
}

/// `PartialEq` may look at more than a peer gets, or at less.
pub(crate) fn is_same_json<T: Serialize>(a: &T, b: &T) -> bool {
    serde_json::to_string(a).is_ok_and(|a| serde_json::to_string(b).is_ok_and(|b| a == b))
}

impl<K, V> Patch<K, V> {
    pub(crate) fn len(&self) -> usize {
        self.gone.len() + self.set.len() + self.put.len()
    }
}

impl<K: Eq + Hash + Clone + Serialize, V: Serialize> Table<K, V> {
    /// It costs what the two do not share, and holds only what differs even if they share nothing.
    pub(crate) fn patch_to<'a>(&'a self, new: &'a Self) -> Patch<&'a K, &'a V> {
        let mut patch = Patch { gone: Vec::new(), set: Vec::new(), put: Vec::new() };
        let mut compare = |old: &Row<K, V>, new: &'a Row<K, V>| {
            if !Arc::ptr_eq(&old.value, &new.value) && !is_same_json(&old.pair(), &new.pair()) {
                patch.set.push(new.pair());
            }
        };
        // Each with the number of rows before it that have kept their rank.
        let (mut left, mut came) = (Vec::new(), Vec::new());
        changes(&self.rows, &new.rows, &mut |change| {
            if let Some((old, new)) = change.old.zip(change.new).filter(|_| change.is_edit()) {
                compare(old, new);
            } else {
                let gaps = (change.old_index - left.len(), change.new_index - came.len());
                left.extend(change.old.map(|row| (row, gaps.0)));
                came.extend(change.new.map(|row| (row, gaps.1)));
            }
            true
        });
        let arrivals: FxHashMap<&K, usize> =
            came.iter().enumerate().map(|(place, (row, _))| (&row.key, place)).collect();
        let place_in_same_gap = |(row, gap): &(&Row<K, V>, usize)| {
            arrivals.get(&row.key).copied().filter(|place| came[*place].1 == *gap)
        };
        let places: Vec<Option<usize>> = left.iter().map(place_in_same_gap).collect();
        let stays = staying(&places, came.len());
        for ((old, _), place) in left.iter().zip(places) {
            match place.filter(|place| stays[*place]) {
                Some(place) => compare(old, came[place].0),
                None => patch.gone.push(&old.key),
            }
        }
        let moved = came.iter().enumerate().filter(|(place, _)| !stays[*place]);
        patch.put.extend(moved.map(|(place, (row, gap))| (gap + place, &row.key, &*row.value)));
        patch
    }

    /// `None` if the patch was made for another table, which is then changed in part.
    pub(crate) fn apply(&mut self, Patch { gone, set, put }: Patch<K, V>) -> Option<()> {
        for key in gone {
            self.take(&key)?;
        }
        for (key, value) in set {
            self.contains_key(&key).then(|| self.push(key, value))?;
        }
        for (index, key, value) in put {
            (index <= self.len() && !self.contains_key(&key)).then_some(())?;
            let next = self.nth(index).map(|(next, _)| next.clone());
            self.push(key.clone(), value);
            self.move_before(&key, next.as_ref());
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patched(mut table: Table<u8, u8>, json: &str) -> Option<Table<u8, u8>> {
        table.apply(serde_json::from_str(json).unwrap()).map(|()| table)
    }

    #[test]
    fn a_patch_gives_the_new_table_whatever_was_done() {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (mut table, mut copy) = (Table::<u8, u8>::new(), Table::new());
            for _ in 0..30 {
                let old = table.clone();
                for _ in 0..rng.u8(..6) {
                    let (a, b) = (rng.u8(..24), rng.u8(..24));
                    match rng.u8(..12) {
                        0..4 => table.push(a, b),
                        4 => table.push_front(a, b),
                        5 => drop(table.remove(&a)),
                        6 => table.swap(&a, &b),
                        7..10 => table.move_before(&a, Some(&b)),
                        10 => table = table.iter().map(|(k, v)| (*k, *v)).collect(),
                        _ => table.sort_by(|x, y| x.1.cmp(y.1)),
                    }
                }
                let json = serde_json::to_string(&old.patch_to(&table)).unwrap();
                copy = patched(copy, &json).unwrap();
                assert_eq!(copy, table, "seed {seed}");
            }
        }
    }

    #[test]
    fn a_table_that_is_made_anew_gives_only_what_differs() {
        let rows = |keys: std::ops::Range<u8>| keys.map(|key| (key, 0)).collect::<Table<u8, u8>>();
        let json = serde_json::to_string(&rows(0..100).patch_to(&rows(1..101))).unwrap();
        assert_eq!(json, r#"{"gone":[0],"put":[[99,100,0]]}"#);
    }

    #[test]
    fn a_patch_for_another_table_is_refused() {
        for json in [
            r#"{"gone":[2]}"#,
            r#"{"set":[[2,0]]}"#,
            r#"{"put":[[2,2,0]]}"#,
            r#"{"put":[[0,1,0]]}"#,
        ] {
            assert_eq!(patched([(1, 1)].into_iter().collect(), json), None, "{json}");
        }
    }
}
