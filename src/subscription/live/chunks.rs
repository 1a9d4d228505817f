//! A sorted list, cut into chunks so that an insertion shifts only a few items.
//!
//! Unlike a `BTreeMap`, it can be filled in order without another sort. The list of chunks is shifted
//! once in some dozens of insertions, and is as much shorter.

const USUAL_LEN: usize = 48;
const LONGEST: usize = 64;

/// No chunk is empty.
pub(super) struct Chunks<T>(Vec<Vec<T>>);

/// Before an item, or at the end of its chunk.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    chunk: usize,
    index: usize,
}

impl<T> Chunks<T> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    #[inline(always)]
    pub(super) fn push(&mut self, item: T) {
        if self.0.last().is_none_or(|items| items.len() >= USUAL_LEN) {
            self.0.push(Vec::with_capacity(LONGEST));
        }
        let last = self.0.len() - 1;
        self.0[last].push(item);
    }

    /// The gap after all the items for which `is_before` holds.
    pub(super) fn find(&self, is_before: impl Fn(&T) -> bool) -> Gap {
        let chunk = partition(self.0.len().saturating_sub(1), |at| {
            self.0[at].last().is_some_and(&is_before)
        });
        let items = self.0.get(chunk).map_or(&[][..], |items| items);
        Gap { chunk, index: partition(items.len(), |at| is_before(&items[at])) }
    }

    pub(super) fn next(&self, gap: Gap) -> Option<&T> {
        self.0.get(gap.chunk)?.get(gap.index)
    }

    /// The items before the gap, backwards, and those after it.
    pub(super) fn around(
        &mut self,
        gap: Gap,
    ) -> (impl Iterator<Item = &mut T>, impl Iterator<Item = &mut T>) {
        let (earlier, rest) = self.0.split_at_mut(gap.chunk);
        let (own, later) = rest
            .split_first_mut()
            .map_or_else(Default::default, |(own, later)| (&mut own[..], later));
        let (before, after) = own.split_at_mut(gap.index);
        (
            earlier.iter_mut().flatten().chain(before).rev(),
            after.iter_mut().chain(later.iter_mut().flatten()),
        )
    }

    pub(super) fn insert(&mut self, Gap { chunk, index }: Gap, item: T) {
        let Some(items) = self.0.get_mut(chunk) else { return self.0.push(vec![item]) };
        items.insert(index, item);
        if items.len() == LONGEST {
            let half = items.split_off(LONGEST / 2);
            self.0.insert(chunk + 1, half);
        }
    }

    /// Removes the item after the gap, which must be there.
    pub(super) fn remove(&mut self, Gap { chunk, index }: Gap) -> T {
        let item = self.0[chunk].remove(index);
        match self.0[chunk].len() {
            0 => drop(self.0.remove(chunk)),
            len if len * 4 < self.0[chunk].capacity() => self.0[chunk].shrink_to(2 * len),
            _ => {}
        }
        item
    }
}

/// The first of `0..len` for which `is_before` is false.
#[inline(always)]
pub(super) fn partition(len: usize, is_before: impl Fn(usize) -> bool) -> usize {
    let (mut lower, mut upper) = (0, len);
    while lower < upper {
        let middle = lower + (upper - lower) / 2;
        if is_before(middle) { lower = middle + 1 } else { upper = middle }
    }
    lower
}
