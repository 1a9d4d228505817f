//! A persistent map from `u64`, in order: a radix trie whose chains of only children are skipped.
//!
//! Its shape depends only on its keys, so it needs no rebalancing, and two versions can be compared
//! by walking them side by side. That is why it is here in place of a library's B-tree, which put
//! some 8 kB of Brotli into the bundle and more for each further type of table.

use std::{array, mem, slice, sync::Arc};

/// An edit copies one branch on each level, and touches each of its children. So they are few.
const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;
const LEVELS: usize = u64::BITS.div_ceil(BITS) as usize;

#[derive(Clone, Default)]
pub(super) enum Trie<T> {
    #[default]
    Empty,
    Leaf(u64, T),
    Branch(Arc<Branch<T>>),
}

/// It has at least two children, whose keys first differ in the digit at `shift`.
#[derive(Clone)]
pub(super) struct Branch<T> {
    /// A key that has the digits above `shift` that all keys in here share.
    sample: u64,
    shift: u32,
    children: [Trie<T>; WIDTH],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Towards {
    Higher,
    Lower,
}

fn digit(key: u64, shift: u32) -> usize {
    (key >> shift) as usize % WIDTH
}

/// The shift of the highest digit in which the keys differ.
fn fork(a: u64, b: u64) -> Option<u32> {
    (a ^ b).checked_ilog2().map(|bit| bit - bit % BITS)
}

impl<T> Trie<T> {
    pub(super) fn get(&self, key: u64) -> Option<&T> {
        match self {
            Self::Branch(branch) => branch.children[digit(key, branch.shift)].get(key),
            Self::Leaf(own, value) if *own == key => Some(value),
            _ => None,
        }
    }

    /// The entry at `key`, or else the next one in that direction.
    pub(super) fn nearest(&self, key: u64, towards: Towards) -> Option<(u64, &T)> {
        let (sample, shift) = self.position()?;
        let (is_inside, is_ahead) =
            (fork(sample, key) <= shift, (sample > key) == (towards == Towards::Higher));
        match self {
            Self::Leaf(own, value) if is_inside || is_ahead => Some((*own, value)),
            Self::Branch(branch) if is_inside || is_ahead => {
                let (mut index, step) = match (is_inside, towards) {
                    (true, Towards::Higher) => (digit(key, branch.shift), 1),
                    (true, Towards::Lower) => (digit(key, branch.shift), -1),
                    (false, Towards::Higher) => (0, 1),
                    (false, Towards::Lower) => (WIDTH - 1, -1),
                };
                loop {
                    if let Some(found) = branch.children.get(index)?.nearest(key, towards) {
                        return Some(found);
                    }
                    index = index.wrapping_add_signed(step);
                }
            }
            _ => None,
        }
    }

    pub(super) fn iter(&self) -> Iter<'_, T> {
        let mut path = array::from_fn(|_| [].iter());
        path[0] = slice::from_ref(self).iter();
        Iter { path, depth: 0 }
    }

    /// Visits, in order, what each trie has at every key that is not in a branch which they share,
    /// until `visit` returns false. Says whether it got to the end.
    pub(super) fn diff(
        &self,
        other: &Self,
        visit: &mut dyn FnMut(Option<&T>, Option<&T>) -> bool,
    ) -> bool {
        let shift = match (self, other, self.position(), other.position()) {
            (Self::Branch(a), Self::Branch(b), ..) if Arc::ptr_eq(a, b) => return true,
            (.., None, None) => return true,
            (.., Some((a, a_shift)), Some((b, b_shift))) => fork(a, b).max(a_shift).max(b_shift),
            (.., Some((_, shift)), None) | (.., None, Some((_, shift))) => shift,
        };
        let Some(shift) = shift else { return visit(self.leaf(), other.leaf()) };
        let empty = Self::Empty;
        (0..WIDTH).all(|index| {
            let [a, b] = [self, other].map(|trie| trie.part(shift, index).unwrap_or(&empty));
            a.diff(b, visit)
        })
    }

    /// A key in it, and the shift at which it branches.
    fn position(&self) -> Option<(u64, Option<u32>)> {
        match self {
            Self::Empty => None,
            Self::Leaf(key, _) => Some((*key, None)),
            Self::Branch(branch) => Some((branch.sample, Some(branch.shift))),
        }
    }

    fn leaf(&self) -> Option<&T> {
        match self {
            Self::Leaf(_, value) => Some(value),
            _ => None,
        }
    }

    /// What a branch at `shift` would have as its child `index`, to hold the same entries.
    fn part(&self, shift: u32, index: usize) -> Option<&Self> {
        match self {
            Self::Branch(branch) if branch.shift == shift => Some(&branch.children[index]),
            _ => (digit(self.position()?.0, shift) == index).then_some(self),
        }
    }
}

impl<T: Clone> Trie<T> {
    pub(super) fn get_mut(&mut self, key: u64) -> Option<&mut T> {
        match self {
            Self::Branch(branch) => Branch::child_mut(branch, key).get_mut(key),
            Self::Leaf(own, value) if *own == key => Some(value),
            _ => None,
        }
    }

    pub(super) fn insert(&mut self, key: u64, value: T) {
        let (sample, own_shift) = self.position().unwrap_or((key, None));
        match (fork(sample, key).filter(|shift| Some(*shift) > own_shift), &mut *self) {
            (Some(shift), _) => {
                let mut children = array::from_fn(|_| Self::Empty);
                children[digit(sample, shift)] = mem::take(self);
                children[digit(key, shift)] = Self::Leaf(key, value);
                *self = Self::Branch(Arc::new(Branch { sample, shift, children }));
            }
            (None, Self::Branch(branch)) => Branch::child_mut(branch, key).insert(key, value),
            (None, _) => *self = Self::Leaf(key, value),
        }
    }

    pub(super) fn remove(&mut self, key: u64) {
        match self {
            Self::Branch(branch) => {
                Branch::child_mut(branch, key).remove(key);
                let children = Arc::make_mut(branch).children.iter_mut();
                let mut left = children.filter(|child| !matches!(child, Self::Empty));
                if let (Some(only), None) = (left.next(), left.next()) {
                    *self = mem::take(only);
                }
            }
            Self::Leaf(own, _) if *own == key => *self = Self::Empty,
            _ => {}
        }
    }
}

impl<T: Clone> Branch<T> {
    fn child_mut(this: &mut Arc<Self>, key: u64) -> &mut Trie<T> {
        let branch = Arc::make_mut(this);
        &mut branch.children[digit(key, branch.shift)]
    }
}

pub(super) struct Iter<'a, T> {
    path: [slice::Iter<'a, Trie<T>>; LEVELS + 1],
    depth: usize,
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = (u64, &'a T);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.path[self.depth].next() {
                Some(Trie::Leaf(key, value)) => return Some((*key, value)),
                Some(Trie::Branch(branch)) => {
                    self.depth += 1;
                    self.path[self.depth] = branch.children.iter();
                }
                Some(Trie::Empty) => {}
                None => self.depth = self.depth.checked_sub(1)?,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_behaves_like_an_ordered_map_and_its_diff_misses_nothing() {
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            // Few bits that vary, anywhere in the key, give shared prefixes of every length.
            let mask = (0..9).fold(0, |mask, _| mask | 1 << rng.u32(..64));
            let (mut trie, mut model) = (Trie::Empty, BTreeMap::new());
            for value in 0..300 {
                let (old_trie, old_model) = (trie.clone(), model.clone());
                for _ in 0..rng.u8(1..4) {
                    let key = rng.u64(..) & mask;
                    if rng.bool() {
                        trie.insert(key, (key, value));
                        model.insert(key, (key, value));
                    } else {
                        trie.remove(key);
                        model.remove(&key);
                    }
                }
                assert!(
                    trie.iter().eq(model.iter().map(|(key, value)| (*key, value))),
                    "seed {seed}"
                );

                let probe = rng.u64(..) & (mask | 1 << rng.u32(..64));
                let found = |towards| trie.nearest(probe, towards).map(|(key, _)| key);
                assert_eq!(trie.get(probe), model.get(&probe));
                assert_eq!(found(Towards::Higher), model.range(probe..).next().map(|it| *it.0));
                assert_eq!(
                    found(Towards::Lower),
                    model.range(..=probe).next_back().map(|it| *it.0)
                );

                let mut patched = old_model;
                old_trie.diff(&trie, &mut |old, new| {
                    old.inspect(|old| assert_eq!(patched.remove(&old.0), Some(**old)));
                    patched.extend(new.map(|new| (new.0, *new)));
                    true
                });
                assert_eq!(patched, model, "seed {seed}");
            }
        }
    }
}
