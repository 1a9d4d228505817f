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
