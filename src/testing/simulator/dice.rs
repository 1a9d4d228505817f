use crate::testing::random::SplitMix;

/// The source of an app's choices in a [`Simulation`](super::Simulation). The same seed gives the
/// same rolls on every machine.
#[derive(Debug)]
pub struct Dice(SplitMix);

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self(SplitMix::new(seed))
    }

    pub(super) fn bits(&mut self) -> u64 {
        self.0.next()
    }

    /// A number from 0 up to, but not including, `end`; 0 if `end` is 0.
    pub fn below(&mut self, end: usize) -> usize {
        ((u128::from(self.bits()) * end as u128) >> 64) as usize
    }

    /// One of a few values that are written out.
    pub fn one_of<T, const N: usize>(&mut self, values: [T; N]) -> T {
        const { assert!(N > 0, "there must be something to choose from") };
        self.pick(values).expect("there is at least one")
    }

    /// One of the items, such as the keys of a table, unless there are none.
    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let items: Vec<T> = items.into_iter().collect();
        let index = self.below(items.len());
        items.into_iter().nth(index)
    }
}
