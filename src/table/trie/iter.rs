use std::{array, slice};

use super::{BITS, Trie};

const LEVELS: usize = u64::BITS.div_ceil(BITS as u32) as usize;

pub(crate) struct Iter<'a, T> {
    path: [slice::Iter<'a, Trie<T>>; LEVELS + 1],
    depth: usize,
}

impl<T> Trie<T> {
    pub(crate) fn iter(&self) -> Iter<'_, T> {
        let mut path = array::from_fn(|_| [].iter());
        path[0] = slice::from_ref(self).iter();
        Iter { path, depth: 0 }
    }

    /// Quicker than [`iter`](Self::iter).
    pub(crate) fn for_each<'a>(&'a self, visit: &mut dyn FnMut(u64, &'a T)) {
        let tries = if let Self::Branch { children, .. } = self {
            &children[..]
        } else {
            slice::from_ref(self)
        };
        for trie in tries {
            match trie {
                Self::Empty => {}
                Self::Leaf(key, value) => visit(*key, value),
                Self::Branch { .. } => trie.for_each(visit),
            }
        }
    }

    /// Visits the entries in order. Of a branch that is shared, `enter` is first given the address.
    #[cfg(feature = "_tools")]
    pub(in crate::table) fn visit<'a>(
        &'a self,
        enter: &mut dyn FnMut(usize) -> bool,
        visit: &mut dyn FnMut(&'a T),
    ) {
        match self {
            Self::Leaf(_, value) => visit(value),
            Self::Branch { children, .. }
                if std::sync::Arc::strong_count(children) == 1
                    || enter(std::sync::Arc::as_ptr(children).addr()) =>
            {
                children.iter().for_each(|child| child.visit(enter, visit));
            }
            _ => {}
        }
    }

    /// Adds the indexes, from `start` on, of the entries under open branches, and the addresses of
    /// the other branches under those.
    #[cfg(any(feature = "cards", feature = "devtools"))]
    pub(in crate::table) fn outline(
        &self,
        mut start: usize,
        is_open: &dyn Fn(usize) -> bool,
        (indexes, closed): (&mut Vec<usize>, &mut Vec<usize>),
    ) {
        let Self::Branch { children, .. } = self else {
            return indexes.extend(start..start + self.len());
        };
        let address = std::sync::Arc::as_ptr(children).addr();
        if !is_open(address) {
            return closed.push(address);
        }
        for child in children.iter() {
            child.outline(start, is_open, (indexes, closed));
            start += child.len();
        }
    }
}

impl<T> Iter<'_, T> {
    /// Leaves out `count` entries, in logarithmic time.
    pub(crate) fn pass(&mut self, mut count: usize) {
        while count > 0 {
            match self.path[self.depth].next() {
                Some(Trie::Branch { len, children, .. }) if *len > count => {
                    self.depth += 1;
                    self.path[self.depth] = children.iter();
                }
                Some(trie) => count -= trie.len(),
                None if self.depth == 0 => return,
                None => self.depth -= 1,
            }
        }
    }
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = (u64, &'a T);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.path[self.depth].next() {
                Some(Trie::Leaf(key, value)) => return Some((*key, value)),
                Some(Trie::Branch { children, .. }) => {
                    self.depth += 1;
                    self.path[self.depth] = children.iter();
                }
                Some(Trie::Empty) => {}
                None => self.depth = self.depth.checked_sub(1)?,
            }
        }
    }
}
