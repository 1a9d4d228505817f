//! Telling which item of a changed list is which item of the list before.

use rustc_hash::FxHashMap;

use crate::json::text::{Parts, items};

pub(super) const ID: &str = "\"id\"";

/// It cannot be told where an unknown member belongs.
pub(super) struct Ambiguous;

/// Comparing every item with every other stops being worth it beyond so many pairs.
const MOST_COMPARISONS: usize = 40_000;

/// For each item of `new`, the place of the item of `old` that it was. Only those that `matter`
/// are worth an error.
pub(super) fn origins(
    old: &[&str],
    new: &[&str],
    matter: &dyn Fn(usize) -> bool,
) -> Result<Vec<Option<usize>>, Ambiguous> {
    let mut pairs = Pairs::new(old, new);
    if let Some([(old_keys, old), (new_keys, new)]) = both_keyed(old, new) {
        pairs.join_equal(&old_keys, &new_keys);
        // One row has taken another's place, or what looks like a key is a number that has changed.
        let (origins, left) = (pairs.origins.clone(), pairs.left_of_old());
        pairs.join_equal(&old, &new);
        let is_doubt = left.into_iter().any(|index| pairs.is_taken[index] && matter(index));
        return if is_doubt { Err(Ambiguous) } else { Ok(origins) };
    }

    let in_place = || (0..old.len()).filter(|_| old.len() == new.len());
    in_place().filter(|at| old[*at] == new[*at]).for_each(|at| pairs.join(at, at));
    let is_twin = pairs.join_equal(old, new);
    if (0..old.len()).any(|index| is_twin[index] && matter(index)) {
        return Err(Ambiguous);
    }
    for at in in_place() {
        if pairs.are_left(at, at) {
            match likeness(old[at], new[at]) {
                (0, 2..) if matter(at) => return Err(Ambiguous),
                _ => pairs.join(at, at),
            }
        }
    }

    for index in pairs.left_of_old().into_iter().filter(|index| matter(*index)) {
        let (mut alike, mut is_related) = (Vec::new(), false);
        for (at, item) in new.iter().enumerate() {
            if pairs.origins[at].is_none() {
                pairs.count_comparison()?;
                let (equal, all) = likeness(old[index], item);
                is_related |= equal > 0 || all <= 1;
                alike.extend((equal * 2 > all).then_some(at));
            }
        }
        match alike[..] {
            [at] => pairs.join(index, at),
            _ if is_related => return Err(Ambiguous),
            _ => {}
        }
    }
    Ok(pairs.origins)
}

/// For each item that was `understood`, the one that was `stored`. Decoding keeps their order,
/// unless they are a set.
pub(super) fn sources<'a>(
    stored: &[&'a str],
    understood: &[&str],
) -> Result<Vec<Option<&'a str>>, Ambiguous> {
    let mut pairs = Pairs::new(stored, understood);
    if let Some([(stored, _), (understood, _)]) = both_keyed(stored, understood) {
        pairs.join_equal(&stored, &understood);
    }
    let in_place = || (0..stored.len()).filter(|_| stored.len() == understood.len());
    for at in in_place() {
        if pairs.are_left(at, at) && agree(stored[at], understood[at]) {
            pairs.join(at, at);
        }
    }
    pairs.join_equal(stored, understood);
    // Only an object can have gained members, and so agree without being equal.
    let mut left = pairs.left_of_old();
    left.retain(|index| stored[*index].contains('{'));
    let mut is_set = false;
    for (at, own) in understood.iter().enumerate() {
        let mut search = left
            .iter()
            .take_while(|_| pairs.origins[at].is_none() && pairs.count_comparison().is_ok());
        if let Some(place) = search.position(|index| agree(stored[*index], own)) {
            pairs.join(left.remove(place), at);
            is_set = true;
        }
    }
    if is_set {
        pairs.count_comparison()?;
    }
    // An item whose values decoding has changed is still in its place.
    for at in in_place() {
        if pairs.are_left(at, at) {
            pairs.join(at, at);
        }
    }
    Ok(pairs.origins.into_iter().map(|origin| origin.map(|index| stored[index])).collect())
}

struct Pairs {
    origins: Vec<Option<usize>>,
    is_taken: Vec<bool>,
    comparisons: usize,
}

impl Pairs {
    fn new(old: &[&str], new: &[&str]) -> Self {
        let (origins, is_taken) = (vec![None; new.len()], vec![false; old.len()]);
        Self { origins, is_taken, comparisons: 0 }
    }

    fn join(&mut self, old: usize, new: usize) {
        (self.origins[new], self.is_taken[old]) = (Some(old), true);
    }

    fn are_left(&self, old: usize, new: usize) -> bool {
        !self.is_taken[old] && self.origins[new].is_none()
    }

    fn left_of_old(&self) -> Vec<usize> {
        (0..self.is_taken.len()).filter(|index| !self.is_taken[*index]).collect()
    }

    fn count_comparison(&mut self) -> Result<(), Ambiguous> {
        self.comparisons += 1;
        (self.comparisons < MOST_COMPARISONS).then_some(()).ok_or(Ambiguous)
    }

    /// Of those that are left, in order. It marks the old items of which some equals have stayed and
    /// some have gone.
    fn join_equal(&mut self, old: &[&str], new: &[&str]) -> Vec<bool> {
        let mut places = FxHashMap::<&str, (Vec<usize>, usize)>::default();
        for index in self.left_of_old() {
            places.entry(old[index]).or_default().0.push(index);
        }
        for (at, text) in new.iter().enumerate() {
            if self.origins[at].is_none()
                && let Some((equals, used)) = places.get_mut(text)
                && let Some(index) = equals.get(*used)
            {
                self.join(*index, at);
                *used += 1;
            }
        }
        let is_split =
            |text| places.get(text).is_some_and(|(all, used)| (1..all.len()).contains(used));
        old.iter().map(is_split).collect()
    }
}

/// An item's key and its content: those of a `Table`'s pair, or a member `id` and the whole.
pub(super) fn key_of(item: &str) -> Option<(&str, &str)> {
    match items(item).as_deref() {
        Some([key, value]) => Some((key, value)),
        _ => Some((Parts::of_object(item)?.get(ID)?, item)),
    }
}

/// The keys and contents of both lists, if each item has a key of its own.
fn both_keyed<'a>(a: &[&'a str], b: &[&'a str]) -> Option<[(Vec<&'a str>, Vec<&'a str>); 2]> {
    let keyed = |list: &[&'a str]| {
        let mut seen = FxHashMap::<&str, (Vec<usize>, usize)>::default();
        let unique =
            |item| key_of(item).filter(|(key, _)| seen.insert(key, Default::default()).is_none());
        list.iter().copied().map(unique).collect::<Option<(Vec<_>, Vec<_>)>>()
    };
    Some([keyed(a)?, keyed(b)?])
}

/// Whether two objects have at least half of their members in common.
pub(super) fn is_alike(a: &str, b: &str) -> bool {
    let (equal, all) = likeness(a, b);
    equal > 0 && equal * 2 >= all
}

/// How many members two objects have in common, and how many the first has.
fn likeness(a: &str, b: &str) -> (usize, usize) {
    Parts::of_object(a).zip(Parts::of_object(b)).map_or((0, 1), |(a, b)| {
        (a.all.iter().filter(|(name, json)| b.get(name) == Some(json)).count(), a.all.len())
    })
}

/// Whether they are the same in all that both have.
fn agree(a: &str, b: &str) -> bool {
    if a == b {
        true
    } else if let [Some(a), Some(b)] = [a, b].map(Parts::of_object) {
        let mut shared = a.all.iter().filter_map(|(name, a)| Some((a, b.get(name)?))).peekable();
        shared.peek().is_some() && shared.all(|(a, b)| agree(a, b))
    } else if let [Some(a), Some(b)] = [a, b].map(items) {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b))
    } else {
        false
    }
}
