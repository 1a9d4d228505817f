//! Walking two versions side by side.

use std::sync::Arc;

use super::{Trie, WIDTH, digit, fork};

/// Gets the number of shared entries so far, a key, and what each trie has there.
type Visit<'a, 'v, T> = &'v mut dyn FnMut(usize, u64, Option<&'a T>, Option<&'a T>) -> bool;

impl<T> Trie<T> {
    /// Visits, in order, every key that is not in a branch which the two share, until `visit`
    /// returns false. Says whether it got to the end.
    #[inline(never)]
    pub(in crate::table) fn diff<'a>(&'a self, other: &'a Self, visit: Visit<'a, '_, T>) -> bool {
        self.diff_after(other, &mut 0, visit)
    }

    /// Inline, since most children of a branch that was copied end here.
    #[inline(always)]
    fn diff_after<'a>(
        &'a self,
        other: &'a Self,
        shared: &mut usize,
        visit: Visit<'a, '_, T>,
    ) -> bool {
        match (self, other) {
            (Self::Empty, Self::Empty) => true,
            (Self::Branch { children: a, len, .. }, Self::Branch { children: b, .. })
                if Arc::ptr_eq(a, b) =>
            {
                *shared += len;
                true
            }
            (Self::Leaf(key, a), Self::Leaf(other, b)) if key == other => {
                visit(*shared, *key, Some(a), Some(b))
            }
            _ => self.diff_parts(other, shared, visit),
        }
    }

    fn diff_parts<'a>(
        &'a self,
        other: &'a Self,
        shared: &mut usize,
        visit: Visit<'a, '_, T>,
    ) -> bool {
        let (key, shift) = match (self.position(), other.position()) {
            (Some((a, a_shift)), Some((b, b_shift))) => (a, fork(a, b).max(a_shift).max(b_shift)),
            (a, b) => a.or(b).unwrap_or_default(),
        };
        let Some(shift) = shift else { return visit(*shared, key, self.leaf(), other.leaf()) };
        (0..WIDTH).all(|index| {
            self.part(shift, index).diff_after(other.part(shift, index), shared, visit)
        })
    }

    /// Whether a diff of the two would have no branch to enter.
    pub(in crate::table) fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Branch { children: a, .. }, Self::Branch { children: b, .. }) => {
                Arc::ptr_eq(a, b)
            }
            _ => true,
        }
    }

    fn leaf(&self) -> Option<&T> {
        match self {
            Self::Leaf(_, value) => Some(value),
            _ => None,
        }
    }

    /// What a branch at `at` would have as its child `index`, to hold the same entries.
    #[inline(always)]
    fn part(&self, at: u8, index: usize) -> &Self {
        match self {
            Self::Branch { shift, children, .. } if *shift == at => &children[index],
            Self::Branch { sample: key, .. } | Self::Leaf(key, _) if digit(*key, at) == index => {
                self
            }
            _ => &Self::Empty,
        }
    }
}
