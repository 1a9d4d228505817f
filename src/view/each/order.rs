//! From one order of keys to another, without the DOM.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// For each old key, its index among the new ones. Repeats are first taken out of `new`.
pub(super) fn new_places<K: Eq + Hash>(
    old: &[K],
    new: &mut Vec<K>,
    on_repeat: &mut dyn FnMut(&K),
) -> Vec<Option<usize>> {
    let hash = |key: &K| FxBuildHasher.hash_one(key);
    let mut indexes = HashTable::<usize>::with_capacity(new.len());
    let mut unique = 0;
    for index in 0..new.len() {
        let key_hash = hash(&new[index]);
        if indexes.find(key_hash, |&other| new[other] == new[index]).is_some() {
            on_repeat(&new[index]);
        } else {
            new.swap(unique, index);
            indexes.insert_unique(key_hash, unique, |&other| hash(&new[other]));
            unique += 1;
        }
    }
    new.truncate(unique);
    old.iter().map(|key| indexes.find(hash(key), |&other| new[other] == *key).copied()).collect()
}

/// Leaves out the rows that pass the one that goes to `pinned`. Any longest run of the rest has it.
pub(super) fn around(places: &[Option<usize>], pinned: usize) -> Vec<Option<usize>> {
    let mut is_past = false;
    let on_its_side = |place: &Option<usize>| {
        is_past |= *place == Some(pinned);
        place.filter(|&place| (place >= pinned) == is_past)
    };
    places.iter().map(on_its_side).collect()
}
