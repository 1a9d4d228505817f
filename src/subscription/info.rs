//! The graph, as tools see it.

use std::{collections::HashSet, rc::Rc};

use super::Node;

/// All live subscriptions of one function, from [`Store::subscriptions`](crate::Store::subscriptions).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubscriptionInfo {
    /// The function's path, as `type_name` gives it.
    pub name: &'static str,
    /// How many there are: one for each argument.
    pub count: usize,
    /// The names of those that they read. The db has the empty name.
    pub reads: Vec<&'static str>,
}

impl SubscriptionInfo {
    pub(crate) fn all(root: &Rc<Node>) -> Vec<Self> {
        let (mut all, mut seen) = (Vec::<Self>::new(), HashSet::new());
        let mut to_visit = vec![(root.clone(), "")];
        while let Some((source, source_name)) = to_visit.pop() {
            source.dependents.for_each(|dependent| {
                let Some(node) = dependent.upgrade() else { return };
                let name = node.label();
                let index = all.iter().position(|info| info.name == name).unwrap_or_else(|| {
                    all.push(Self { name, count: 0, reads: Vec::new() });
                    all.len() - 1
                });
                if !all[index].reads.contains(&source_name) {
                    all[index].reads.push(source_name);
                }
                if seen.insert(Rc::as_ptr(&node).addr()) {
                    all[index].count += 1;
                    to_visit.push((node, name));
                }
            });
        }
        all.sort_by_key(|info| info.name);
        all
    }
}
