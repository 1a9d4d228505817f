use std::ops::{Bound, Range, RangeBounds};

use super::{Row, Rows, Table, trie};

/// The rows of a [`Table`], in order.
pub struct Iter<'a, K, V> {
    rows: &'a Rows<K, V>,
    front: trie::Iter<'a, Row<K, V>>,
    left: Range<usize>,
}

/// The indexes in `range`, which is empty if it is reversed.
pub(crate) fn indexes(range: impl RangeBounds<usize>) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(start) => *start,
        Bound::Excluded(start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(end) => end.saturating_add(1),
        Bound::Excluded(end) => *end,
        Bound::Unbounded => usize::MAX,
    };
    start.min(end)..end
}

impl<K, V> Table<K, V> {
    /// The keys, in order.
    pub fn keys<'a>(&'a self) -> impl DoubleEndedIterator<Item = &'a K> + ExactSizeIterator {
        Halves(self.iter(), |(key, _): (&'a K, &'a V)| key)
    }

    /// The values, in order.
    pub fn values<'a>(&'a self) -> impl DoubleEndedIterator<Item = &'a V> + ExactSizeIterator {
        Halves(self.iter(), |(_, value): (&'a K, &'a V)| value)
    }

    /// The rows at these indexes, as far as there are any. It starts in logarithmic time.
    pub fn range(&self, range: impl RangeBounds<usize>) -> Iter<'_, K, V> {
        let (Range { start, end }, mut iter) = (indexes(range), self.iter());
        iter.front.pass(start);
        iter.left = start.min(self.len())..end.min(self.len());
        iter
    }
}

impl<'a, K, V> IntoIterator for &'a Table<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        Iter { rows: &self.rows, front: self.rows.iter(), left: 0..self.len() }
    }
}

impl<'a, K, V> Iterator for Iter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        self.left.next()?;
        self.front.next().map(|(_, row)| row.pair())
    }

    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        self.left.nth(skipped)?;
        self.front.pass(skipped);
        self.front.next().map(|(_, row)| row.pair())
    }

    fn last(mut self) -> Option<Self::Item> {
        self.next_back()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.left.size_hint()
    }
}

impl<K, V> DoubleEndedIterator for Iter<'_, K, V> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.rows.nth(self.left.next_back()?).map(|(_, row)| row.pair())
    }
}

impl<K, V> ExactSizeIterator for Iter<'_, K, V> {}

/// The keys or the values. Unlike a `map`, it skips rows without visiting them.
struct Halves<'a, K, V, F>(Iter<'a, K, V>, F);

impl<'a, K, V, T, F: Fn((&'a K, &'a V)) -> T + Copy> Iterator for Halves<'a, K, V, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.next().map(self.1)
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.0.nth(skipped).map(self.1)
    }

    fn last(mut self) -> Option<T> {
        self.next_back()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<'a, K, V, T, F: Fn((&'a K, &'a V)) -> T + Copy> DoubleEndedIterator for Halves<'a, K, V, F> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back().map(self.1)
    }
}

impl<'a, K, V, T, F: Fn((&'a K, &'a V)) -> T + Copy> ExactSizeIterator for Halves<'a, K, V, F> {}
