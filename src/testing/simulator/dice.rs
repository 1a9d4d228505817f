use crate::testing::random::SplitMix;

/// The source of an app's choices in a [`Simulation`](super::Simulation). The same seed gives the
/// same rolls on every machine.
#[derive(Debug)]
pub struct Dice {
    random: SplitMix,
    /// What loaded dice always roll.
    load: Option<u64>,
}

impl Dice {
    /// The rolls that always choose the first of several, and the last.
    pub(super) const FIRST: u64 = 0;
    pub(super) const LAST: u64 = u64::MAX;

    pub(super) fn new(seed: u64) -> Self {
        Self { random: SplitMix::new(seed), load: None }
    }

    pub(super) fn of_roll(roll: u64) -> Self {
        Self { load: matches!(roll, Self::FIRST | Self::LAST).then_some(roll), ..Self::new(roll) }
    }

    pub(super) fn bits(&mut self) -> u64 {
        self.load.unwrap_or_else(|| self.random.next())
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
