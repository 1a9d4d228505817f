//! The live subscriptions under the app's names, with those of one name together.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::name;
use crate::subscription::sight::Sight;

/// Of one name, whose values can be seen.
const MOST_NODES: usize = 10;

#[derive(Clone)]
pub(super) struct Group {
    pub(super) name: Rc<str>,
    pub(super) count: usize,
    pub(super) first: Vec<Sight>,
    /// The places of the groups that it reads.
    pub(super) reads: Vec<usize>,
    /// One more than that of the furthest that it reads.
    pub(super) column: usize,
}

/// The db is the first.
pub(super) fn groups(inputs: Vec<Sight>) -> Vec<Group> {
    let group = |name| Group { name, count: 0, first: Vec::new(), reads: Vec::new(), column: 0 };
    let (mut all, mut places) = (vec![group("db".into())], FxHashMap::default());
    // A node without a name is passed through once for each group that leads to it.
    let mut seen = FxHashSet::default();
    let mut to_visit: Vec<_> = inputs.iter().flat_map(readers).map(|node| (node, 0)).collect();
    while let Some((node, source)) = to_visit.pop() {
        let own = name(&node).map(|name| {
            *places.entry(name.clone()).or_insert_with(|| {
                all.push(group(name));
                all.len() - 1
            })
        });
        let is_new = seen.insert((node.id(), own.unwrap_or(source)));
        if is_new {
            to_visit.extend(readers(&node).into_iter().map(|it| (it, own.unwrap_or(source))));
        }
        let Some(group) = own.map(|own| &mut all[own]) else { continue };
        group.reads.extend(Some(source).filter(|it| own != Some(*it) && !group.reads.contains(it)));
        group.count += usize::from(is_new);
        group.first.extend(Some(node).filter(|_| is_new && group.count <= MOST_NODES));
    }
    let mut is_placed = vec![false; all.len()];
    (1..all.len()).for_each(|index| _ = place(index, &mut all, &mut is_placed));
    all
}

/// In reverse, so that a stack gives them in order.
fn readers(node: &Sight) -> Vec<Sight> {
    node.dependents().into_iter().rev().collect()
}

fn place(index: usize, all: &mut [Group], is_placed: &mut [bool]) -> usize {
    // Functions can read each other, with different arguments.
    if index > 0 && !std::mem::replace(&mut is_placed[index], true) {
        let sources = all[index].reads.clone().into_iter().map(|it| place(it, all, is_placed));
        all[index].column = 1 + sources.max().unwrap_or(0);
    }
    all[index].column
}
