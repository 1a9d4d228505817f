//! Whole tries at once, which makes each branch only once.

use std::{mem, ops::Range, sync::Arc};

use super::{BITS, Trie, WIDTH, digit, fork};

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
        Self::branch(sample, shift, |index| {
            // The first entry that belongs to a later child.
            let (first, mut upper) = (start, end);
            while start < upper {
                let middle = start.midpoint(upper);
                if digit(key(middle), shift) <= index { start = middle + 1 } else { upper = middle }
            }
            Self::of_sorted(first..start, key, value)
        })
    }

    /// The same for the keys `first + (index << bits)`, which need no search. `bits` must be whole
    /// digits, and `first` must have none of the bits that the indexes set.
    pub(in crate::table) fn of_run(
        first: u64,
        bits: u8,
        indexes: Range<usize>,
        value: &mut dyn FnMut(usize) -> T,
    ) -> Self {
        let (Range { start, end }, key) = (indexes, |index| first + ((index as u64) << bits));
        match end.saturating_sub(start) {
            0 => Self::Empty,
            1 => Self::Leaf(key(start), value(start)),
            len => {
                let level = (len - 1).ilog2() as u8 / BITS * BITS;
                Self::branch(key(start), bits + level, |child| match start + (child << level) {
                    own if level == 0 && own < end => Self::Leaf(key(own), value(own)),
                    own => Self::of_run(first, bits, own..end.min(own + (1 << level)), value),
                })
            }
        }
    }

    /// What `convert` makes of each entry, under the same key.
    pub(crate) fn filter_map<U>(&self, convert: &mut dyn FnMut(u64, &T) -> Option<U>) -> Trie<U> {
        match self {
            Self::Empty => Trie::Empty,
            Self::Leaf(key, value) => {
                convert(*key, value).map_or(Trie::Empty, |it| Trie::Leaf(*key, it))
            }
            Self::Branch { sample, shift, children, .. } => {
                Trie::branch(*sample, *shift, |index| children[index].filter_map(convert))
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
                Self::branch(*sample, *shift, |index| {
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
    #[inline(always)]
    fn branch(sample: u64, shift: u8, mut child: impl FnMut(usize) -> Self) -> Self {
        let (mut children, mut len, mut last, mut index) =
            ([const { Self::Empty }; WIDTH], 0, 0, 0);
        while index < WIDTH {
            let own = child(index);
            if own.len() > 0 {
                (len, last) = (len + own.len(), index);
                // There is nothing to drop.
                mem::forget(mem::replace(&mut children[index], own));
            }
            index += 1;
        }
        if children[last].len() == len {
            return mem::take(&mut children[last]);
        }
        Self::Branch { sample, shift, len, children: Arc::new(children) }
    }
}
