//! A persistent map from `u64`, in order: a radix trie whose chains of only children are skipped,
//! and whose branches count their entries.
//!
//! Its shape depends only on its keys, so it needs no rebalancing, and two versions can be compared
//! by walking them side by side. That is why it is here in place of a library's B-tree, which put
//! some 8 kB of Brotli into the bundle and more for each further type of table.

mod bulk;
mod diff;
mod iter;
#[cfg(test)]
mod tests;

use std::{array, mem, sync::Arc};

pub(super) use self::iter::Iter;

/// An edit copies one branch on each level, and touches each of its children. So they are few.
const BITS: u8 = 3;
const WIDTH: usize = 1 << BITS;

#[derive(Clone, Default)]
pub(crate) enum Trie<T> {
    #[default]
    Empty,
    Leaf(u64, T),
    /// It has at least two children, whose keys first differ in the digit at `shift`. All but the
    /// children is inline, so that a walk reads no memory of a branch that it does not enter.
    Branch {
        /// A key that has the digits above `shift` that all keys in here share.
        sample: u64,
        shift: u8,
        len: usize,
        children: Arc<[Trie<T>; WIDTH]>,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Towards {
    Higher,
    Lower,
}

#[inline(always)]
fn digit(key: u64, shift: u8) -> usize {
    (key >> shift) as usize % WIDTH
}

/// The shift of the highest digit in which the keys differ.
fn fork(a: u64, b: u64) -> Option<u8> {
    (a ^ b).checked_ilog2().map(|bit| bit as u8 - bit as u8 % BITS)
}

/// Whether `key` has the digits above `shift` that `sample` has.
#[inline(always)]
fn is_inside(key: u64, sample: u64, shift: u8) -> bool {
    (key ^ sample) >> shift < WIDTH as u64
}

impl<T> Trie<T> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::Leaf(..) => 1,
            Self::Branch { len, .. } => *len,
        }
    }

    pub(crate) fn get(&self, key: u64) -> Option<&T> {
        match self {
            Self::Branch { shift, children, .. } => children[digit(key, *shift)].get(key),
            Self::Leaf(own, value) if *own == key => Some(value),
            _ => None,
        }
    }

    /// The entry at `key`, or else the next one in that direction.
    pub(super) fn nearest(&self, key: u64, towards: Towards) -> Option<(u64, &T)> {
        let is_ahead = |own: u64| (own > key) == (towards == Towards::Higher);
        match self {
            Self::Leaf(own, value) if *own == key || is_ahead(*own) => Some((*own, value)),
            Self::Branch { sample, shift, children, .. } => {
                let mut index = match towards {
                    _ if is_inside(key, *sample, *shift) => digit(key, *shift),
                    _ if !is_ahead(*sample) => return None,
                    Towards::Higher => 0,
                    Towards::Lower => WIDTH - 1,
                };
                loop {
                    if let Some(found) = children.get(index)?.nearest(key, towards) {
                        return Some(found);
                    }
                    index =
                        index.wrapping_add_signed(if towards == Towards::Higher { 1 } else { -1 });
                }
            }
            _ => None,
        }
    }

    /// The entry that has `index` others before it.
    pub(crate) fn nth(&self, index: usize) -> Option<(u64, &T)> {
        match self {
            Self::Leaf(key, value) if index == 0 => Some((*key, value)),
            Self::Branch { children, .. } => {
                let (child, before) = Self::holder(&children[..], index);
                children.get(child)?.nth(index - before)
            }
            _ => None,
        }
    }

    /// Which of `tries` has the entry at `index`, and how many entries those before it have.
    fn holder(tries: &[Self], index: usize) -> (usize, usize) {
        let (mut holder, mut before) = (0, 0);
        while let Some(trie) = tries.get(holder)
            && before + trie.len() <= index
        {
            (holder, before) = (holder + 1, before + trie.len());
        }
        (holder, before)
    }

    /// The number of entries with a lower key.
    pub(crate) fn count_below(&self, key: u64) -> usize {
        match self {
            Self::Branch { sample, shift, children, .. } if is_inside(key, *sample, *shift) => {
                let (before, rest) = children.split_at(digit(key, *shift));
                before.iter().map(Self::len).sum::<usize>() + rest[0].count_below(key)
            }
            Self::Branch { sample: own, .. } | Self::Leaf(own, _) if *own < key => self.len(),
            _ => 0,
        }
    }

    /// A key in it, and the shift at which it branches.
    fn position(&self) -> Option<(u64, Option<u8>)> {
        match self {
            Self::Empty => None,
            Self::Leaf(key, _) => Some((*key, None)),
            Self::Branch { sample, shift, .. } => Some((*sample, Some(*shift))),
        }
    }
}

impl<T: Clone> Trie<T> {
    pub(crate) fn get_mut(&mut self, key: u64) -> Option<&mut T> {
        match self {
            Self::Branch { shift, children, .. } => {
                Arc::make_mut(children)[digit(key, *shift)].get_mut(key)
            }
            Self::Leaf(own, value) if *own == key => Some(value),
            _ => None,
        }
    }

    /// Says whether the key is new.
    pub(crate) fn insert(&mut self, key: u64, value: T) -> bool {
        if let Self::Branch { sample, shift, len, children } = self
            && is_inside(key, *sample, *shift)
        {
            let is_new = Arc::make_mut(children)[digit(key, *shift)].insert(key, value);
            *len += usize::from(is_new);
            return is_new;
        }
        let old = mem::replace(self, Self::Leaf(key, value));
        let Some((sample, _)) = old.position() else { return true };
        let Some(shift) = fork(sample, key) else { return false };
        let (len, mut children) = (old.len() + 1, array::from_fn(|_| Self::Empty));
        children[digit(sample, shift)] = old;
        children[digit(key, shift)] = mem::take(self);
        *self = Self::Branch { sample, shift, len, children: Arc::new(children) };
        true
    }

    pub(crate) fn remove(&mut self, key: u64) -> Option<T> {
        match self {
            Self::Branch { shift, len, children, .. } => {
                let children = Arc::make_mut(children);
                let value = children[digit(key, *shift)].remove(key)?;
                *len -= 1;
                if let Some(only) = children.iter_mut().find(|child| child.len() == *len) {
                    *self = mem::take(only);
                }
                Some(value)
            }
            Self::Leaf(own, _) if *own == key => match mem::take(self) {
                Self::Leaf(_, value) => Some(value),
                _ => None,
            },
            _ => None,
        }
    }
}
