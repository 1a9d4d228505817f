//! Whole tries at once, which makes each branch only once.

use std::{array, mem, ops::Range, sync::Arc};

use super::{Trie, WIDTH, digit, fork};

impl<T> Trie<T> {
    /// A trie with an entry for each index, whose keys rise with it. `value` is called in order.
    pub(crate) fn of_sorted(
        indexes: Range<usize>,
        key: &dyn Fn(usize) -> u64,
        value: &mut dyn FnMut(usize) -> T,
    ) -> Self {
        let Range { mut start, end } = indexes;
        if start == end {
            return Self::Empty;
        }
        let sample = key(start);
        let Some(shift) = fork(sample, key(end - 1)) else {
            return Self::Leaf(sample, value(start));
        };
        Self::branch(sample, shift, &mut |index| {
            // The first entry that belongs to a later child.
            let (first, mut upper) = (start, end);
            while start < upper {
                let middle = start.midpoint(upper);
                if digit(key(middle), shift) <= index { start = middle + 1 } else { upper = middle }
            }
            Self::of_sorted(first..start, key, value)
        })
    }

    /// What `convert` makes of each entry, under the same key.
    pub(crate) fn filter_map<U>(&self, convert: &mut dyn FnMut(u64, &T) -> Option<U>) -> Trie<U> {
        match self {
            Self::Empty => Trie::Empty,
            Self::Leaf(key, value) => {
                convert(*key, value).map_or(Trie::Empty, |it| Trie::Leaf(*key, it))
            }
            Self::Branch { sample, shift, children, .. } => {
                Trie::branch(*sample, *shift, &mut |index| children[index].filter_map(convert))
            }
        }
    }

    /// The entries at these indexes. It shares all but the branches at its two ends.
    pub(crate) fn slice(&self, indexes: Range<usize>) -> Self
    where
        T: Clone,
    {
        match self {
            _ if indexes.start >= indexes.end.min(self.len()) => Self::Empty,
            Self::Branch { sample, shift, len, children }
                if indexes.start > 0 || indexes.end < *len =>
            {
                let mut before = 0;
                Self::branch(*sample, *shift, &mut |index| {
                    let own =
                        indexes.start.saturating_sub(before)..indexes.end.saturating_sub(before);
                    before += children[index].len();
                    children[index].slice(own)
                })
            }
            _ => self.clone(),
        }
    }

    /// A branch of these children, or else the only one that is not empty.
    fn branch(sample: u64, shift: u8, child: &mut dyn FnMut(usize) -> Self) -> Self {
        let mut children: [Self; WIDTH] = array::from_fn(child);
        let len = children.iter().map(Self::len).sum();
        match children.iter_mut().find(|child| child.len() == len) {
            Some(only) => mem::take(only),
            None => Self::Branch { sample, shift, len, children: Arc::new(children) },
        }
    }
}
