use super::{Rank, Row, Table};

impl<'a, K, V> IntoIterator for &'a Table<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

/// The rows of a [`Table`], in order.
pub struct Iter<'a, K, V>(
    pub(super) imbl::ordmap::Iter<'a, Rank, Row<K, V>, imbl::shared_ptr::DefaultSharedPtr>,
);

impl<'a, K, V> Iterator for Iter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(|(_, row)| (&row.key, &*row.value))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<K, V> DoubleEndedIterator for Iter<'_, K, V> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back().map(|(_, row)| (&row.key, &*row.value))
    }
}

impl<K, V> ExactSizeIterator for Iter<'_, K, V> {}
