//! [`Table`], the collection for rows that are shown one by one.

mod derived;
mod diff;
mod index;
mod iter;
#[cfg(any(feature = "cards", feature = "devtools"))]
pub(crate) mod lens;
mod moves;
#[cfg(feature = "_tools")]
mod once;
#[cfg(feature = "remote")]
pub(crate) mod patch;
#[cfg(feature = "indexeddb")]
mod placing;
pub(crate) mod rank;
#[cfg(feature = "_durable")]
mod ranked;
mod serial;
mod trie;
pub(crate) mod value;

use std::{
    borrow::Borrow,
    cmp::Ordering,
    fmt::{self, Debug},
    hash::{BuildHasher, Hash},
    sync::Arc,
};

use rustc_hash::FxBuildHasher;

pub use self::iter::Iter;
#[cfg(feature = "_tools")]
pub(crate) use self::once::each_row_once;
pub(crate) use self::{
    diff::{Change, changes, staying, unshared_equals},
    iter::indexes,
    moves::{Fate, Splice},
    rank::Rank,
    trie::Trie,
};
use self::{
    index::{Index, Slot, Slots},
    trie::Towards,
    value::Value,
};

/// What a [`Table`] needs of its keys for its entries to be subscribed to.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of a subscribed `Table`",
    note = "add `#[derive(Clone, PartialEq, Eq, Hash)]`"
)]
pub trait TableKey: Value + Clone + Eq + Hash {}

impl<K: Value + Clone + Eq + Hash> TableKey for K {}

/// Rows with unique keys, in an order of your choosing.
///
/// A clone shares everything with the original, and comparing the two skips what they still
/// share. That is how an edit wakes only the rows that it changed, and why snapshots are cheap.
/// Looking up a row by its key or its index, and adding, moving and removing one take logarithmic
/// time.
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
    pub(crate) rows: Rows<K, V>,
    index: Index,
}

pub(crate) type Rows<K, V> = Trie<Row<K, V>>;

/// The value is behind a pointer, so that copying a branch of the trie clones no value.
pub(crate) struct Row<K, V> {
    pub(crate) key: K,
    pub(crate) value: Arc<V>,
}

impl<K: Clone, V> Clone for Row<K, V> {
    fn clone(&self) -> Self {
        Self { key: self.key.clone(), value: self.value.clone() }
    }
}

impl<K, V> Row<K, V> {
    fn pair(&self) -> (&K, &V) {
        (&self.key, &self.value)
    }

    /// Another value under the same key.
    pub(crate) fn with<W>(&self, value: Arc<W>) -> Row<K, W>
    where
        K: Clone,
    {
        Row { key: self.key.clone(), value }
    }
}

impl<K: PartialEq, V: PartialEq> PartialEq for Row<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
            && (Arc::ptr_eq(&self.value, &other.value) || self.value == other.value)
    }
}

fn hash_of(key: &(impl Hash + ?Sized)) -> u32 {
    FxBuildHasher.hash_one(key) as u32
}

impl<K, V> Table<K, V> {
    /// An empty table.
    pub fn new() -> Self {
        Self { rows: Trie::Empty, index: Index::default() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// The rows, in order.
    pub fn iter(&self) -> Iter<'_, K, V> {
        self.into_iter()
    }

    /// The row that has `index` others before it.
    pub fn nth(&self, index: usize) -> Option<(&K, &V)> {
        self.rows.nth(index).map(|(_, row)| row.pair())
    }
}

impl<K: Eq + Hash + Clone, V> Table<K, V> {
    /// Whether there is a row with this key.
    pub fn contains_key<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.locate(key).is_ok()
    }

    /// The value of a row.
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_shared(key).map(|value| &**value)
    }

    /// The index of a row: how many others are before it.
    pub fn position<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        Some(self.rows.count_below(self.locate(key).ok()?.1))
    }

    /// The value of a row, to change it.
    pub fn get_mut<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
        V: Clone,
    {
        let (_, rank) = self.locate(key).ok()?;
        Some(Arc::make_mut(&mut self.rows.get_mut(rank)?.value))
    }

    /// Changes a row, if it is there. Events often arrive for rows that have just gone.
    pub fn update<Q: Eq + Hash + ?Sized, R>(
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
        for (rank, _) in self.rows.clone().iter() {
            if let Some(row) = self.rows.get_mut(rank) {
                change(&row.key, Arc::make_mut(&mut row.value));
            }
        }
    }

    /// Adds a row at the end. If the key is already there, its value is replaced where it stands.
    pub fn push(&mut self, key: K, value: V) {
        self.add(Row { key, value: Arc::new(value) }, Towards::Higher);
    }

    /// Adds a row at the start. If the key is already there, its value is replaced where it stands.
    pub fn push_front(&mut self, key: K, value: V) {
        self.add(Row { key, value: Arc::new(value) }, Towards::Lower);
    }

    /// Removes a row, and returns its value.
    pub fn remove<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        V: Clone,
    {
        self.take(key).map(|row| Arc::unwrap_or_clone(row.value))
    }

    /// Removes the rows for which `keep` returns `false`.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
        for (key, value) in &self.clone() {
            if !keep(key, value) {
                self.take(key);
            }
        }
    }

    /// Lets two rows change places, if both are there.
    pub fn swap(&mut self, a: &K, b: &K) {
        if let (Ok((slot_a, rank_a)), Ok((slot_b, rank_b))) = (self.locate(a), self.locate(b))
            && let (Some(a), Some(b)) =
                (self.rows.get(rank_a).cloned(), self.rows.get(rank_b).cloned())
        {
            self.put(slot_a, rank_b, a);
            self.put(slot_b, rank_a, b);
        }
    }

    /// Moves a row to just before `next`, or to the end if that is `None`. Nothing happens if
    /// either row is missing.
    ///
    /// Many moves into one gap now and then spread out some rows beside it, so the logarithmic time
    /// is an average.
    pub fn move_before(&mut self, key: &K, next: Option<&K>) {
        let (Ok((_, own)), Ok(next)) =
            (self.locate(key), next.map(|it| self.locate(it)).transpose())
        else {
            return;
        };
        let next = next.map(|(_, rank)| rank);
        let follower = self.rows.nearest(own + 1, Towards::Higher).map(|(rank, _)| rank);
        let mut rows = self.rows.clone();
        if next != Some(own)
            && next != follower
            && let Some(row) = rows.remove(own)
        {
            let room = rank::room_before(&mut rows, next);
            rows.insert(room.rank, row);
            self.set_rows(rows);
        }
    }

    /// Sorts the rows. Those that compare equal keep their order.
    pub fn sort_by(&mut self, mut compare: impl FnMut((&K, &V), (&K, &V)) -> Ordering) {
        let mut rows: Vec<_> = self.rows.iter().map(|(_, row)| row.clone()).collect();
        rows.sort_by(|a, b| compare((&a.key, &a.value), (&b.key, &b.value)));
        self.clear();
        rows.into_iter().for_each(|row| self.add(row, Towards::Higher));
    }

    pub(crate) fn get_shared<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&Arc<V>>
    where
        K: Borrow<Q>,
    {
        Some(&self.rows.get(self.locate(key).ok()?.1)?.value)
    }

    fn locate<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Result<(Slot, Rank), Slot>
    where
        K: Borrow<Q>,
    {
        let is_it = |rank| self.rows.get(rank).is_some_and(|row| row.key.borrow() == key);
        let make = || {
            let mut slots = Slots::default();
            self.rows.iter().for_each(|(rank, row)| slots.add(hash_of(&row.key), rank));
            slots
        };
        self.index.get_or_make(&make).find(hash_of(key), &is_it)
    }

    fn add(&mut self, row: Row<K, V>, end: Towards) {
        match self.locate(&row.key) {
            Ok((_, rank)) => drop(self.rows.insert(rank, row)),
            Err(slot) => self.put(slot, rank::at_end(&self.rows, end), row),
        }
    }

    fn put(&mut self, slot: Slot, rank: Rank, row: Row<K, V>) {
        self.index.slots_mut().set(slot, rank);
        self.rows.insert(rank, row);
    }

    fn take<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<Row<K, V>>
    where
        K: Borrow<Q>,
    {
        let (slot, rank) = self.locate(key).ok()?;
        self.index.slots_mut().remove(slot);
        self.rows.remove(rank)
    }
}

impl<K: Clone, V> Clone for Table<K, V> {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), index: self.index.clone() }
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

impl<K: Eq + Hash + Clone, V> Extend<(K, V)> for Table<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, rows: I) {
        rows.into_iter().for_each(|(key, value)| self.push(key, value));
    }
}

impl<K: Eq + Hash + Clone, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(rows: I) -> Self {
        let mut table = Self::new();
        table.extend(rows);
        table
    }
}
