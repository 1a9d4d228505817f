use std::cmp::Ordering;

/// A total order for what has a partial one, as floats do. What has no place in it goes last.
#[derive(PartialEq)]
pub(super) struct Ordered<T>(pub(super) Option<T>);

impl<T: PartialOrd> Ordered<T> {
    pub(super) fn new(value: T) -> Self {
        Self(value.partial_cmp(&value).map(|_| value))
    }
}

impl<T: PartialOrd> Ord for Ordered<T> {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.partial_cmp(b).unwrap_or(Ordering::Equal),
            (a, b) => b.is_some().cmp(&a.is_some()),
        }
    }
}

impl<T: PartialOrd> PartialOrd for Ordered<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: PartialEq> Eq for Ordered<T> {}
