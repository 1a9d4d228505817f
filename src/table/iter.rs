use super::{
    Rank, Row, Table,
    trie::{self, Towards, Trie},
};

/// The rows of a [`Table`], in order.
pub struct Iter<'a, K, V> {
    rows: &'a Trie<Row<K, V>>,
    front: trie::Iter<'a, Row<K, V>>,
    back: Rank,
    left: usize,
}

impl<'a, K, V> IntoIterator for &'a Table<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        Iter { rows: &self.rows, front: self.rows.iter(), back: Rank::MAX, left: self.len }
    }
}

impl<'a, K, V> Iterator for Iter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        self.front.next().map(|(_, row)| (&row.key, &*row.value))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<K, V> DoubleEndedIterator for Iter<'_, K, V> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let (rank, row) = self.rows.nearest(self.back, Towards::Lower)?;
        self.back = rank - 1;
        Some((&row.key, &*row.value))
    }
}

impl<K, V> ExactSizeIterator for Iter<'_, K, V> {}
