//! What an event costs must not grow with what it leaves alone. Each test counts work.

mod cache;
mod chains;
mod effects;
mod saving;
mod tables;

use std::{
    cell::Cell,
    hash::{Hash, Hasher},
};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

thread_local!(static WORK: Cell<usize> = const { Cell::new(0) });

pub(crate) fn note_work() {
    WORK.set(WORK.get() + 1);
}

pub(crate) fn work_of(body: impl FnOnce()) -> usize {
    WORK.set(0);
    body();
    WORK.get()
}

/// A number that counts how often it is compared, hashed, written and read.
#[derive(Clone, Copy, Debug, Default, Eq)]
struct Counted(u32);

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        note_work();
        self.0 == other.0
    }
}

impl Hash for Counted {
    fn hash<H: Hasher>(&self, state: &mut H) {
        note_work();
        self.0.hash(state);
    }
}

impl Serialize for Counted {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        note_work();
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Counted {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        note_work();
        u32::deserialize(deserializer).map(Self)
    }
}
