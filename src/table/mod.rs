//! [`Table`], the collection for rows that are shown one by one.

mod index;
mod iter;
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
use self::{
    index::{Index, Slot},
    trie::{Towards, Trie},
    value::Value,
};

/// What a [`Table`] needs of its keys for its entries to be subscribed to.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of a subscribed `Table`",
    note = "add `#[derive(Clone, PartialEq, Eq, Hash)]`"
)]
pub trait TableKey: Value + Clone + Eq + Hash {}

impl<K: Value + Clone + Eq + Hash> TableKey for K {}

/// A row's place in the order. Ranks are spread out, so that a row usually fits between two others.
type Rank = u64;

const FIRST_RANK: Rank = 1 << 63;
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
    rows: Trie<Row<K, V>>,
    index: Index,
    len: usize,
}

/// The value is behind a pointer, so that copying a branch of the trie clones no value.
struct Row<K, V> {
    key: K,
    value: Arc<V>,
}

impl<K: Clone, V> Clone for Row<K, V> {
    fn clone(&self) -> Self {
        Self { key: self.key.clone(), value: self.value.clone() }
    }
}

impl<K: PartialEq, V> Row<K, V> {
    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.value, &other.value) && self.key == other.key
    }
}

impl<K, V> Table<K, V> {
    /// An empty table.
    pub fn new() -> Self {
        Self { rows: Trie::Empty, index: Index::default(), len: 0 }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// The rows, in order.
    pub fn iter(&self) -> Iter<'_, K, V> {
        self.into_iter()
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
    /// Some twenty moves into the same gap use it up, and the next one takes linear time.
    pub fn move_before(&mut self, key: &K, next: Option<&K>) {
        let Ok((slot, old_rank)) = self.locate(key) else { return };
        let rank = match next.map(|next| self.locate(next)) {
            None => self.rank_at_end(Towards::Higher),
            Some(Err(_)) => return,
            Some(Ok((_, upper))) => match self.rows.nearest(upper - 1, Towards::Lower) {
                _ if upper == old_rank => return,
                None => upper - RANK_GAP,
                Some((lower, _)) if upper - lower > 1 => lower.midpoint(upper),
                Some(_) => {
                    self.refill(self.ordered_rows());
                    return self.move_before(key, next);
                }
            },
        };
        if let Some(row) = self.rows.get(old_rank).cloned() {
            self.rows.remove(old_rank);
            self.put(slot, rank, row);
        }
    }

    /// Sorts the rows. Those that compare equal keep their order.
    pub fn sort_by(&mut self, mut compare: impl FnMut((&K, &V), (&K, &V)) -> Ordering) {
        let mut rows = self.ordered_rows();
        rows.sort_by(|a, b| compare((&a.key, &a.value), (&b.key, &b.value)));
        self.refill(rows);
    }

    pub(super) fn get_shared<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&Arc<V>>
    where
        K: Borrow<Q>,
    {
        Some(&self.rows.get(self.locate(key).ok()?.1)?.value)
    }

    /// Visits every key whose row may differ between the two tables.
    pub(super) fn diff(&self, new: &Self, visit: &mut dyn FnMut(&K)) {
        self.rows.diff(&new.rows, &mut |old, new| {
            match (old, new) {
                (Some(old), Some(new)) if old.is(new) => {}
                (Some(old), Some(new)) if old.key == new.key => visit(&new.key),
                _ => old.into_iter().chain(new).for_each(|row| visit(&row.key)),
            }
            true
        });
    }

    fn locate<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Result<(Slot, Rank), Slot>
    where
        K: Borrow<Q>,
    {
        let is_it = |rank| self.rows.get(rank).is_some_and(|row| row.key.borrow() == key);
        self.index.find(FxBuildHasher.hash_one(key) as u32, &is_it)
    }

    fn rank_at_end(&self, end: Towards) -> Rank {
        match end {
            Towards::Higher => {
                self.rows.nearest(Rank::MAX, Towards::Lower).map(|it| it.0 + RANK_GAP)
            }
            Towards::Lower => self.rows.nearest(0, Towards::Higher).map(|it| it.0 - RANK_GAP),
        }
        .unwrap_or(FIRST_RANK)
    }

    fn add(&mut self, row: Row<K, V>, end: Towards) {
        match self.locate(&row.key) {
            Ok((_, rank)) => self.rows.insert(rank, row),
            Err(slot) => {
                self.put(slot, self.rank_at_end(end), row);
                self.len += 1;
            }
        }
    }

    fn put(&mut self, slot: Slot, rank: Rank, row: Row<K, V>) {
        self.index.set(slot, rank);
        self.rows.insert(rank, row);
    }

    fn take<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<Row<K, V>>
    where
        K: Borrow<Q>,
    {
        let (slot, rank) = self.locate(key).ok()?;
        let row = self.rows.get(rank).cloned();
        self.index.remove(slot);
        self.rows.remove(rank);
        self.len -= 1;
        row
    }

    fn ordered_rows(&self) -> Vec<Row<K, V>> {
        self.rows.iter().map(|(_, row)| row.clone()).collect()
    }

    fn refill(&mut self, rows: Vec<Row<K, V>>) {
        self.clear();
        rows.into_iter().for_each(|row| self.add(row, Towards::Higher));
    }
}

/// Tables are equal if they have equal rows in the same order.
impl<K: Eq, V: PartialEq> PartialEq for Table<K, V> {
    fn eq(&self, other: &Self) -> bool {
        let mut ranks_differ = false;
        let same_rows = &mut |a: Option<&Row<K, V>>, b: Option<&Row<K, V>>| {
            let pair = a.zip(b).filter(|(a, b)| a.key == b.key);
            ranks_differ = pair.is_none();
            pair.is_some_and(|(a, b)| a.is(b) || a.value == b.value)
        };
        // The same order can be spelled with other ranks.
        self.len == other.len
            && (self.rows.diff(&other.rows, same_rows) || ranks_differ && self.iter().eq(other))
    }
}

impl<K: Eq, V: Eq> Eq for Table<K, V> {}

impl<K: Clone, V> Clone for Table<K, V> {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), index: self.index.clone(), len: self.len }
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
