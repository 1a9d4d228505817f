//! [`Table`], the collection for rows that are shown one by one.

mod iter;
mod serial;

use std::{
    borrow::Borrow,
    cmp::Ordering,
    fmt::{self, Debug},
    hash::Hash,
    sync::Arc,
};

use imbl::{OrdMap, ordmap::DiffItem};

pub use self::iter::Iter;
use super::Value;

/// What a [`Table`] needs of its keys for its entries to be subscribed to.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of a subscribed `Table`",
    note = "add `#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]`"
)]
pub trait TableKey: Value + Clone + Ord + Hash {}

impl<K: Value + Clone + Ord + Hash> TableKey for K {}

/// A row's place in the order. Ranks are spread out, so that a row usually fits between two others.
type Rank = i64;

const RANK_GAP: Rank = 1 << 24;

/// Rows with unique keys, in an order of your choosing.
///
/// A clone shares everything with the original, and comparing the two skips what they still
/// share. That is how an edit wakes only the rows that it changed, and why snapshots are cheap.
/// Looking up, adding, moving and removing a row take logarithmic time.
///
/// It serialises as a list of `[key, value]` pairs.
///
/// ```
/// use leptos_domino::Table;
///
/// let mut fruit = Table::new();
/// fruit.push(7, "pear");
/// fruit.push(3, "plum");
/// fruit.update(&3, |name| *name = "fig");
/// assert!(fruit.iter().eq([(&7, &"pear"), (&3, &"fig")]));
/// ```
pub struct Table<K, V> {
    rows: OrdMap<Rank, Row<K, V>>,
    ranks: OrdMap<K, Rank>,
}

/// The value is behind a pointer, so that copying a node of the map clones no value.
struct Row<K, V> {
    key: K,
    value: Arc<V>,
}

impl<K: Clone, V> Clone for Row<K, V> {
    fn clone(&self) -> Self {
        Self { key: self.key.clone(), value: self.value.clone() }
    }
}

/// Identity, which is all that a diff needs.
impl<K: PartialEq, V> PartialEq for Row<K, V> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.value, &other.value) && self.key == other.key
    }
}

impl<K, V> Table<K, V> {
    /// An empty table.
    pub fn new() -> Self {
        Self { rows: OrdMap::new(), ranks: OrdMap::new() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// The rows, in order.
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter(self.rows.iter())
    }

    /// The keys, in order.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> + ExactSizeIterator {
        self.iter().map(|(key, _)| key)
    }

    /// The values, in order.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + ExactSizeIterator {
        self.iter().map(|(_, value)| value)
    }
}

impl<K: Ord + Clone, V> Table<K, V> {
    /// Whether there is a row with this key.
    pub fn contains_key<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.ranks.contains_key(key)
    }

    /// The value of a row.
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_shared(key).map(|value| &**value)
    }

    /// The value of a row, to change it.
    pub fn get_mut<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
        V: Clone,
    {
        Some(Arc::make_mut(&mut self.rows.get_mut(self.ranks.get(key)?)?.value))
    }

    /// Changes a row, if it is there. Events often arrive for rows that have just gone.
    pub fn update<Q: Ord + ?Sized, R>(
        &mut self,
        key: &Q,
        change: impl FnOnce(&mut V) -> R,
    ) -> Option<R>
    where
        K: Borrow<Q>,
        V: Clone,
    {
        self.get_mut(key).map(change)
    }

    /// Changes every row, in order.
    pub fn update_all(&mut self, mut change: impl FnMut(&K, &mut V))
    where
        V: Clone,
    {
        let ranks: Vec<Rank> = self.rows.keys().copied().collect();
        for rank in ranks {
            if let Some(row) = self.rows.get_mut(&rank) {
                change(&row.key, Arc::make_mut(&mut row.value));
            }
        }
    }

    /// Adds a row at the end. If the key is already there, its value is replaced where it stands.
    pub fn push(&mut self, key: K, value: V) {
        let rank = self.ranks.get(&key).copied().unwrap_or_else(|| self.rank_at_end());
        self.put(rank, Row { key, value: Arc::new(value) });
    }

    /// Adds a row at the start. If the key is already there, its value is replaced where it stands.
    pub fn push_front(&mut self, key: K, value: V) {
        let at_start = || self.rows.get_min().map_or(0, |(first, _)| first - RANK_GAP);
        let rank = self.ranks.get(&key).copied().unwrap_or_else(at_start);
        self.put(rank, Row { key, value: Arc::new(value) });
    }

    /// Removes a row, and returns its value.
    pub fn remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        V: Clone,
    {
        let row = self.rows.remove(&self.ranks.remove(key)?)?;
        Some(Arc::unwrap_or_clone(row.value))
    }

    /// Removes the rows for which `keep` returns `false`.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
        for (rank, row) in &self.rows.clone() {
            if !keep(&row.key, &row.value) {
                self.rows.remove(rank);
                self.ranks.remove(&row.key);
            }
        }
    }

    /// Lets two rows change places, if both are there.
    pub fn swap(&mut self, a: &K, b: &K) {
        if let (Some((rank_a, row_a)), Some((rank_b, row_b))) = (self.ranked(a), self.ranked(b)) {
            self.put(rank_a, row_b);
            self.put(rank_b, row_a);
        }
    }

    /// Moves a row to just before `next`, or to the end if that is `None`. Nothing happens if
    /// either row is missing.
    ///
    /// Some twenty moves into the same gap use it up, and the next one takes linear time.
    pub fn move_before(&mut self, key: &K, next: Option<&K>) {
        let Some((old_rank, row)) = self.ranked(key) else { return };
        let rank = match next.map(|next| self.ranks.get(next)) {
            None => self.rank_at_end(),
            Some(None) => return,
            Some(Some(&upper)) => match self.rows.get_prev(&(upper - 1)) {
                _ if upper == old_rank => return,
                None => upper - RANK_GAP,
                Some((lower, _)) if upper - lower > 1 => lower.midpoint(upper),
                Some(_) => {
                    self.sort_by(|_, _| Ordering::Equal);
                    return self.move_before(key, next);
                }
            },
        };
        self.rows.remove(&old_rank);
        self.put(rank, row);
    }

    /// Sorts the rows. Those that compare equal keep their order.
    pub fn sort_by(&mut self, mut compare: impl FnMut((&K, &V), (&K, &V)) -> Ordering) {
        let mut rows: Vec<Row<K, V>> = self.rows.values().cloned().collect();
        rows.sort_by(|a, b| compare((&a.key, &a.value), (&b.key, &b.value)));
        self.clear();
        for row in rows {
            self.put(self.rank_at_end(), row);
        }
    }

    pub(super) fn get_shared<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&Arc<V>>
    where
        K: Borrow<Q>,
    {
        Some(&self.rows.get(self.ranks.get(key)?)?.value)
    }

    /// Visits every key whose row may differ between the two tables.
    pub(super) fn diff(&self, new: &Self, visit: &mut dyn FnMut(&K)) {
        for item in self.rows.diff(&new.rows) {
            match item {
                DiffItem::Add(_, row) | DiffItem::Remove(_, row) => visit(&row.key),
                DiffItem::Update { old: (_, old), new: (_, new) } => {
                    visit(&old.key);
                    if old.key != new.key {
                        visit(&new.key);
                    }
                }
            }
        }
    }

    fn ranked(&self, key: &K) -> Option<(Rank, Row<K, V>)> {
        let rank = *self.ranks.get(key)?;
        Some((rank, self.rows.get(&rank)?.clone()))
    }

    fn rank_at_end(&self) -> Rank {
        self.rows.get_max().map_or(0, |(last, _)| last + RANK_GAP)
    }

    fn put(&mut self, rank: Rank, row: Row<K, V>) {
        self.ranks.insert(row.key.clone(), rank);
        self.rows.insert(rank, row);
    }
}

/// Tables are equal if they have equal rows in the same order.
impl<K: Ord, V: PartialEq> PartialEq for Table<K, V> {
    fn eq(&self, other: &Self) -> bool {
        if self.rows.ptr_eq(&other.rows) {
            return true;
        }
        if self.len() != other.len() {
            return false;
        }
        for item in self.rows.diff(&other.rows) {
            match item {
                DiffItem::Update { old: (_, a), new: (_, b) } if a.key == b.key => {
                    if a.value != b.value {
                        return false;
                    }
                }
                // The same order can be spelled with other ranks.
                _ => return self.iter().eq(other),
            }
        }
        true
    }
}

impl<K: Ord, V: Eq> Eq for Table<K, V> {}

impl<K, V> Clone for Table<K, V> {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), ranks: self.ranks.clone() }
    }
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Debug, V: Debug> Debug for Table<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

impl<K: Ord + Clone, V> Extend<(K, V)> for Table<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, rows: I) {
        rows.into_iter().for_each(|(key, value)| self.push(key, value));
    }
}

impl<K: Ord + Clone, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(rows: I) -> Self {
        let mut table = Self::new();
        table.extend(rows);
        table
    }
}
