//! What differs between two tables, in terms that hold for any third one.

use std::{
    fmt::{self, Debug},
    hash::Hash,
    sync::Arc,
};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{
    Table,
    table::{Change, Row, changes, staying},
};

/// With more edits than this, the app gets the whole table, which takes no time to put in place.
const MOST_EDITS: usize = 500;

/// Of the row as both knew it, this tab's, and the other's.
pub(super) type Merge<V> = Box<dyn Fn(Option<&V>, &V, &V) -> V>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Edit<K, V> {
    Remove(K),
    /// It keeps its place.
    Set(K, Arc<V>),
    First(K, Arc<V>),
    After(K, Arc<V>, K),
}

impl<K: Eq + Hash + Clone, V> Edit<K, V> {
    pub(super) fn apply(self, table: &mut Table<K, V>) {
        let (key, value, previous) = match self {
            Self::Remove(key) => return table.drop_row(&key),
            Self::Set(key, value) => return table.put_row(Row { key, value }),
            Self::First(key, value) => (key, value, None),
            Self::After(key, value, previous) => (key, value, Some(previous)),
        };
        table.put_row(Row { key: key.clone(), value });
        table.move_after(&key, previous.as_ref());
    }

    /// If `table` lacks the row or the one before it, it goes behind the nearest of those before it
    /// in `model` that is there.
    pub(super) fn apply_as_in(self, model: &Table<K, V>, table: &mut Table<K, V>) {
        let (key, value) = match self {
            Self::Set(key, value) if !table.contains_key(&key) => (key, value),
            Self::After(key, value, previous) if !table.contains_key(&previous) => (key, value),
            edit => return edit.apply(table),
        };
        let earlier = model.range(..model.position(&key).unwrap_or(0)).rev();
        match earlier.map(|it| it.0).find(|it| table.contains_key(it)) {
            Some(previous) => Self::After(key, value, previous.clone()).apply(table),
            None => Self::First(key, value).apply(table),
        }
    }
}

pub(super) fn differences<'a, K: PartialEq, V>(
    old: &'a Table<K, V>,
    new: &'a Table<K, V>,
) -> Vec<Change<'a, K, V>> {
    let mut all = Vec::new();
    changes(&old.rows, &new.rows, &mut |change| {
        all.push(change);
        true
    });
    all
}

/// The edits that make `new` of `old`. It gives `None` for each row that it has looked at in vain, so
/// that the caller can keep its pace.
pub(super) fn between<'a, K: Eq + Hash + Clone, V: PartialEq>(
    old: &'a Table<K, V>,
    new: &'a Table<K, V>,
) -> impl Iterator<Item = Option<Edit<K, V>>> {
    let all = differences(old, new);
    let left: Vec<_> = all.iter().filter_map(|it| it.old.filter(|_| !it.is_edit())).collect();
    let removal =
        |row: &Row<K, V>| (!new.contains_key(&row.key)).then(|| Edit::Remove(row.key.clone()));
    let in_place = unmoved(&all);
    let arrival = |(change, same): (Change<'a, K, V>, Option<&Row<K, V>>)| {
        let Row { key, value } = change.new?.clone();
        if let Some(same) = same {
            return (same.value != value).then_some(Edit::Set(key, value));
        }
        Some(match change.new_index.checked_sub(1).and_then(|index| new.nth(index)) {
            Some((previous, _)) => Edit::After(key, value, previous.clone()),
            None => Edit::First(key, value),
        })
    };
    left.into_iter().map(removal).chain(all.into_iter().zip(in_place).map(arrival))
}

/// For each change, the old version of its new row, unless that has come or moved. A row has not moved
/// just because it has another rank: its neighbours may have needed room.
fn unmoved<'a, K: Eq + Hash, V>(all: &[Change<'a, K, V>]) -> Vec<Option<&'a Row<K, V>>> {
    let mut same: Vec<_> = all.iter().map(|it| it.old.filter(|_| it.is_edit())).collect();
    let shifts = || all.iter().enumerate().filter(|(_, it)| !it.is_edit());
    let left: Vec<_> = shifts().filter_map(|(_, it)| Some((it.old?, it.old_index))).collect();
    if left.is_empty() {
        return same;
    }
    // The rows that have kept their ranks stay, so another must have as many of them before it.
    let arrived = shifts().filter_map(|(place, it)| Some((&it.new?.key, place, it.new_index)));
    let arrived: FxHashMap<_, _> =
        arrived.zip(0..).map(|((key, place, index), nth)| (key, (place, index - nth))).collect();
    let place = |(&(row, index), nth): (&(&Row<K, V>, usize), usize)| {
        arrived.get(&row.key).filter(|it| it.1 == index - nth).map(|it| it.0)
    };
    let places: Vec<_> = left.iter().zip(0..).map(place).collect();
    let stays = staying(&places, all.len());
    for (place, (row, _)) in places.into_iter().zip(left) {
        place.filter(|it| stays[*it]).inspect(|it| same[*it] = Some(row));
    }
    same
}

/// Gives `target` the rows in which `new` differs from `old`, whatever their order.
pub(super) fn copy_rows<K: Eq + Hash + Clone, V: PartialEq>(
    [old, new]: [&Table<K, V>; 2],
    target: &mut Table<K, V>,
) {
    old.diff(new, &mut |key| match new.get_shared(key) {
        value if value == old.get_shared(key) => {}
        Some(value) => target.put_row(Row { key: key.clone(), value: value.clone() }),
        None => target.drop_row(key),
    });
}

/// If `edit` only moves its row, gives it the value that `theirs` has.
pub(super) fn keep_value<K: Eq + Hash + Clone, V: PartialEq>(
    edit: &mut Edit<K, V>,
    base: &Table<K, V>,
    theirs: &Table<K, V>,
) {
    if let Edit::First(key, own) | Edit::After(key, own, _) = edit
        && base.get_shared(key) == Some(own)
        && let Some(other) = theirs.get_shared(key)
    {
        *own = other.clone();
    }
}

/// Makes `edit`, which is one from `base` to `mine`, on a table that has the other tabs' changes.
pub(super) fn remake<K: Eq + Hash + Clone, V: PartialEq>(
    mut edit: Edit<K, V>,
    [base, mine]: [&Table<K, V>; 2],
    theirs: &mut Table<K, V>,
    merge: Option<&Merge<V>>,
) {
    if let Edit::Set(key, own) | Edit::First(key, own) | Edit::After(key, own, _) = &mut edit {
        match (base.get_shared(key), theirs.get_shared(key), merge) {
            (Some(_), None, _) => return,
            (Some(old), Some(other), _) if old == own => *own = other.clone(),
            (None, Some(other), _) if other == own => {}
            (old, Some(other), Some(merge)) if old != Some(other) => {
                *own = Arc::new(merge(old.map(|it| &**it), own, other));
            }
            _ => {}
        }
    }
    edit.apply_as_in(mine, theirs);
}

/// The base for a table that has gone from `old` to `new` by nobody's edits. What was not saved
/// before, and is still there, stays an edit.
pub(super) fn rebased<K: Eq + Hash + Clone, V: PartialEq>(
    base: &Table<K, V>,
    [old, new]: [&Table<K, V>; 2],
) -> Table<K, V> {
    let (mut rows, is_kept) =
        (new.clone(), |row: &&Row<K, V>| old.get_shared(&row.key) == new.get_shared(&row.key));
    for change in differences(base, old) {
        let added = change.new.filter(is_kept).filter(|row| !base.contains_key(&row.key));
        added.inspect(|row| rows.drop_row(&row.key));
        match change.old.filter(is_kept).cloned() {
            Some(row) if change.is_edit() => rows.put_row(row),
            Some(row) => _ = rows.put_at(change.rank, row),
            None => {}
        }
    }
    rows
}

/// Rows that were stored, by an earlier visit or by another tab. The handler [applies](Self::apply)
/// them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[must_use = "put them into the table with `.apply(&mut self.table)`"]
pub struct RowChanges<K: Eq + Hash + Clone, V>(Content<K, V>);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Content<K: Eq + Hash + Clone, V> {
    Edits(Vec<Edit<K, V>>),
    Table { old: Table<K, V>, new: Table<K, V> },
}

impl<K: Eq + Hash + Clone, V> RowChanges<K, V> {
    /// Brings the table up to date. The user's edits that are not saved yet stay.
    pub fn apply(self, table: &mut Table<K, V>) {
        match self.0 {
            Content::Edits(edits) => edits.into_iter().for_each(|edit| edit.apply(table)),
            Content::Table { old, new } if table.len() == old.len() => *table = new,
            // What is saved is a filtered part of it.
            Content::Table { old, new } => {
                for (_, row) in std::mem::replace(table, new).rows.iter() {
                    if !old.contains_key(&row.key) && !table.contains_key(&row.key) {
                        table.put_row(row.clone());
                    }
                }
            }
        }
    }

    pub(super) fn none() -> Self {
        Self(Content::Edits(Vec::new()))
    }

    /// `None` if the two are equal.
    pub(super) fn between(old: &Table<K, V>, new: &Table<K, V>) -> Option<Self>
    where
        V: PartialEq,
    {
        let mut count = 0;
        let are_few = changes(&old.rows, &new.rows, &mut |_| {
            count += 1;
            count <= MOST_EDITS
        });
        match are_few {
            true => (old != new).then(|| Content::Edits(between(old, new).flatten().collect())),
            false => Some(Content::Table { old: old.clone(), new: new.clone() }),
        }
        .map(Self)
    }
}

impl<K: Eq + Hash + Clone + Debug, V: Debug> Debug for RowChanges<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Content::Edits(edits) => edits.fmt(f),
            Content::Table { new, .. } => write!(f, "{} rows", new.len()),
        }
    }
}
