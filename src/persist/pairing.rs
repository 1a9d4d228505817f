//! Telling which item of a changed list is which item of the list before.

use rustc_hash::FxHashMap;

use super::text::{Parts, items};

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
    if !(0..old.len()).any(matter) {
        return Ok(vec![None; new.len()]);
    }
    let mut pairs = Pairs { origins: vec![None; new.len()], is_taken: vec![false; old.len()] };
    let [old_keyed, new_keyed] = [old, new].map(keyed);
    if let Some((old, new)) = old_keyed.zip(new_keyed) {
        pairs.join_equal(&old.keys, &new.keys);
        // What looks like a key may be a number that has changed.
        pairs.join_equal(&old.rests, &new.rests);
        return Ok(pairs.origins);
    }

    let is_in_place = |index: &usize| old.len() == new.len() && old[*index] == new[*index];
    (0..old.len()).filter(is_in_place).for_each(|index| pairs.join(index, index));
    pairs.join_equal(old, new);
    let is_left = |pairs: &Pairs, index: usize| !pairs.is_taken[index];
    for index in (0..old.len()).filter(|_| old.len() == new.len()) {
        if is_left(&pairs, index) && pairs.origins[index].is_none() {
            pairs.join(index, index);
        }
    }

    let mut comparisons = 0;
    for index in (0..old.len()).filter(|index| matter(*index)) {
        let fresh =
            (0..new.len()).filter(|at| is_left(&pairs, index) && pairs.origins[*at].is_none());
        let mut related = Vec::new();
        for at in fresh {
            comparisons += 1;
            (comparisons < MOST_COMPARISONS).then_some(()).ok_or(Ambiguous)?;
            let (equal, all) = likeness(old[index], new[at]);
            related.extend((equal > 0 || all <= 1).then_some((at, equal * 2 > all)));
        }
        let mut alike = related.iter().filter(|(_, is_alike)| *is_alike);
        match (alike.next(), alike.next()) {
            (Some((at, _)), None) => pairs.join(index, *at),
            _ if related.is_empty() => {}
            _ => return Err(Ambiguous),
        }
    }
    Ok(pairs.origins)
}

/// For each item that was `understood`, the one that was `stored`. Decoding keeps their order,
/// unless they are a set.
pub(super) fn sources<'a>(stored: &[&'a str], understood: &[&str]) -> Vec<Option<&'a str>> {
    let mut pairs =
        Pairs { origins: vec![None; understood.len()], is_taken: vec![false; stored.len()] };
    let mut budget = MOST_COMPARISONS;
    for (at, own) in understood.iter().enumerate() {
        let is_it = |index: &usize| !pairs.is_taken[*index] && agree(stored[*index], own);
        let elsewhere = (0..stored.len()).take_while(|_| {
            budget = budget.saturating_sub(1);
            budget > 0
        });
        let mut places = (at..stored.len()).take(1).chain(elsewhere);
        places.find(is_it).into_iter().for_each(|index| pairs.join(index, at));
    }
    // An item whose values decoding has changed is still in its place.
    for index in (0..stored.len()).filter(|_| stored.len() == understood.len()) {
        if !pairs.is_taken[index] && pairs.origins[index].is_none() {
            pairs.join(index, index);
        }
    }
    pairs.origins.into_iter().map(|origin| origin.map(|index| stored[index])).collect()
}

struct Pairs {
    origins: Vec<Option<usize>>,
    is_taken: Vec<bool>,
}

impl Pairs {
    fn join(&mut self, old: usize, new: usize) {
        (self.origins[new], self.is_taken[old]) = (Some(old), true);
    }

    /// Of those that are left, in order.
    fn join_equal(&mut self, old: &[&str], new: &[&str]) {
        let mut places = FxHashMap::<&str, Vec<usize>>::default();
        for index in (0..old.len()).rev().filter(|index| !self.is_taken[*index]) {
            places.entry(old[index]).or_default().push(index);
        }
        for (at, text) in new.iter().enumerate() {
            if self.origins[at].is_none()
                && let Some(index) = places.get_mut(text).and_then(Vec::pop)
            {
                self.join(index, at);
            }
        }
    }
}

#[derive(Default)]
struct Keyed<'a> {
    keys: Vec<&'a str>,
    rests: Vec<&'a str>,
}

/// The items' keys, if each has one of its own: as the pairs of a `Table` do, or as a member `id`.
fn keyed<'a>(list: &[&'a str]) -> Option<Keyed<'a>> {
    let (mut keyed, mut seen) = (Keyed::default(), FxHashMap::<&str, Vec<usize>>::default());
    for item in list {
        let (key, rest) = match items(item).as_deref() {
            Some([key, value]) => (*key, *value),
            _ => (Parts::of_object(item)?.get("\"id\"")?, *item),
        };
        seen.insert(key, Vec::new()).is_none().then_some(())?;
        keyed.keys.push(key);
        keyed.rests.push(rest);
    }
    Some(keyed)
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
