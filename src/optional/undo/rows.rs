//! Taking back one step's changes to a table that others have changed since.

use crate::{Table, table::TableKey};

/// `present` without what led from `before` to `after`. A row that is no longer as the step left it
/// is someone else's by now, and stays as it is.
pub(super) fn revert<K: TableKey, V: Clone + PartialEq>(
    present: &Table<K, V>,
    before: &Table<K, V>,
    after: &Table<K, V>,
) -> Table<K, V> {
    if present == after {
        return before.clone();
    }
    let mut rows = present.clone();
    for (key, value) in after.iter().filter(|(key, value)| present.get(key) == Some(value)) {
        match before.get(key) {
            Some(old) if old == value => {}
            Some(old) => rows.push(key.clone(), old.clone()),
            None => drop(rows.remove(key)),
        }
    }

    // The order is known of the rows that all three have, and of those that come back.
    let is_common = |key: &&K| [present, before, after].iter().all(|it| it.contains_key(*key));
    let is_unmoved = after.keys().filter(is_common).eq(present.keys().filter(is_common));
    let mut earlier = before.keys().filter(is_common);
    let mut order: Vec<&K> = present.keys().filter(|key| rows.contains_key(*key)).collect();
    for key in order.iter_mut().filter(|key| is_unmoved && is_common(key)) {
        *key = earlier.next().unwrap_or(key);
    }

    // A row comes back behind the nearest of those before it that is still there.
    let (mut followers, mut leader) = (Table::<Option<&K>, Vec<&K>>::new(), None);
    for (key, value) in before {
        if present.contains_key(key) && rows.contains_key(key) {
            leader = Some(key);
        } else if !present.contains_key(key) && !after.contains_key(key) {
            rows.push(key.clone(), value.clone());
            if followers.update(&leader, |keys| keys.push(key)).is_none() {
                followers.push(leader, vec![key]);
            }
        }
    }
    let places = std::iter::once(None).chain(order.into_iter().map(Some));
    let order =
        places.flat_map(|it| it.into_iter().chain(followers.remove(&it).unwrap_or_default()));
    let order: Table<&K, usize> = order.zip(0..).collect();
    if !rows.keys().eq(order.keys().copied()) {
        rows.sort_by(|a, b| order.get(a.0).cmp(&order.get(b.0)));
    }
    rows
}
