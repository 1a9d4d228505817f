//! Taking back one step's changes to a table that others have changed since.

use crate::{
    Table,
    table::{Row, TableKey, changes},
};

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
    let (mut rows, mut removed, mut has_moves) = (present.clone(), Vec::new(), false);
    changes(&before.rows, &after.rows, &mut |change| {
        // As rows, since a shared one equals itself even if it holds a NaN.
        let is_as_left = |row: &&Row<K, V>| {
            present.get_shared(&row.key).is_some_and(|value| row.with(value.clone()) == **row)
        };
        if let Some(row) = change.new.filter(is_as_left) {
            match before.get(&row.key) {
                Some(old) if *old == *row.value => {}
                Some(old) => rows.push(row.key.clone(), old.clone()),
                None => drop(rows.remove(&row.key)),
            }
        }
        match change.old.filter(|_| !change.is_edit()) {
            Some(row) if after.contains_key(&row.key) => has_moves = true,
            Some(row) if !present.contains_key(&row.key) => removed.push((change.old_index, row)),
            _ => {}
        }
        true
    });
    if has_moves {
        revert_order(&mut rows, [present, before, after]);
    }

    // A row comes back behind the nearest of those before it that is there.
    for (index, row) in removed {
        let leader = before.range(..index).rev().find_map(|(key, _)| rows.position(key));
        let next = rows.nth(leader.map_or(0, |index| index + 1)).map(|(key, _)| key.clone());
        rows.push(row.key.clone(), V::clone(&row.value));
        rows.move_before(&row.key, next.as_ref());
    }
    rows
}

/// The order is known of the rows that all three have. It goes back if nobody has changed it since.
fn revert_order<K: TableKey, V>(
    rows: &mut Table<K, V>,
    all @ [present, before, after]: [&Table<K, V>; 3],
) {
    let is_common = |key: &&K| all.iter().all(|it| it.contains_key(*key));
    if !after.keys().filter(is_common).eq(present.keys().filter(is_common)) {
        return;
    }
    let mut earlier = before.keys().filter(is_common);
    let kept = present.keys().filter(|key| rows.contains_key(*key));
    let order = kept.map(|key| if is_common(&key) { earlier.next().unwrap_or(key) } else { key });
    let order: Table<&K, usize> = order.zip(0..).collect();
    if !rows.keys().eq(order.keys().copied()) {
        rows.sort_by(|a, b| order.get(a.0).cmp(&order.get(b.0)));
    }
}
