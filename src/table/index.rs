//! From the hash of a row's key to its rank. It is not generic, so a bundle holds it once.

use super::{
    Rank,
    trie::{Towards, Trie},
};

/// A slot's upper half is the hash, and its lower half tells apart keys with the same hash.
#[derive(Clone, Default)]
pub(super) struct Index(Trie<Rank>);

pub(super) type Slot = u64;

impl Index {
    /// The slot and rank of the row that `is_it` recognises, or else a free slot for that hash.
    pub(super) fn find(
        &self,
        hash: u32,
        is_it: &dyn Fn(Rank) -> bool,
    ) -> Result<(Slot, Rank), Slot> {
        let mut next = u64::from(hash) << 32;
        while let Some((slot, &rank)) = self.0.nearest(next, Towards::Higher)
            && slot >> 32 == u64::from(hash)
        {
            if is_it(rank) {
                return Ok((slot, rank));
            }
            next = slot + 1;
        }
        Err(next)
    }

    pub(super) fn set(&mut self, slot: Slot, rank: Rank) {
        self.0.insert(slot, rank);
    }

    pub(super) fn remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }
}
