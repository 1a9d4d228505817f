//! Taking secrets out of a recording.
//!
//! A secret is any value under one of the given names. All are [found](find) first, and then
//! [hidden](hide) wherever they occur, so also in the event that typed one. Equal secrets get equal
//! stand-ins, which lets most runs still replay.

mod find;
mod hide;
mod layers;
mod memory;
mod names;
mod search;
mod secrecy;
mod tree;
mod typed;
mod walk;

#[cfg(feature = "simulator")]
pub(crate) use self::typed::with_any_keys;
pub(super) use self::{
    find::Finder,
    hide::Hider,
    memory::Memory,
    names::Names,
    secrecy::{Secrecy, SharedSecrecy},
    tree::Node,
};

/// Anything shorter turns up by chance, so it counts only where it is a whole value.
const DISTINCT_FROM: usize = 4;

/// A shorter secret is not looked for inside a word.
const UNMISTAKABLE_FROM: usize = 8;
