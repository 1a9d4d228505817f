//! From the hash of a row's key to its rank. It is not generic, so a bundle holds it once.

use std::sync::{Arc, OnceLock};

use super::{
    Rank,
    trie::{Towards, Trie},
};

/// Its upper half is the hash, and its lower half tells apart keys with the same hash.
pub(super) type Slot = u64;

/// It may have slots of rows that the table does not have.
#[derive(Clone, Default)]
pub(super) struct Slots(Trie<Rank>);

impl Slots {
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

    pub(super) fn add(&mut self, hash: u32, rank: Rank) {
        if let Err(slot) = self.find(hash, &|_| false) {
            self.set(slot, rank);
        }
    }

    pub(super) fn remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }
}

/// A table's slots. Those of a derived table are made when a key is first looked up, which for
/// most is never, and then serve all its clones.
#[derive(Clone, Default)]
pub(super) struct Index {
    slots: Slots,
    deferred: Option<Arc<OnceLock<Slots>>>,
}

impl Index {
    pub(super) fn deferred() -> Self {
        Self { slots: Slots::default(), deferred: Some(Arc::default()) }
    }

    pub(super) fn is_made(&self) -> bool {
        self.deferred.as_ref().is_none_or(|slots| slots.get().is_some())
    }

    pub(super) fn get_or_make(&self, make: &dyn Fn() -> Slots) -> &Slots {
        self.deferred.as_ref().map_or(&self.slots, |slots| slots.get_or_init(make))
    }

    /// They must have been made.
    pub(super) fn slots_mut(&mut self) -> &mut Slots {
        if let Some(slots) = self.deferred.take().as_ref().and_then(|slots| slots.get()) {
            self.slots = slots.clone();
        }
        &mut self.slots
    }
}
