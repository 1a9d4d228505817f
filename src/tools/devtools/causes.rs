//! The events as a tree of causes, with the framework's own folded away.

use std::collections::{HashMap, HashSet};

use super::desk::History;
use crate::tools::inspect::shape::cut;

/// Deeper chains are not indented further.
const DEEPEST: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Line {
    Event {
        id: u64,
        depth: usize,
        label: String,
    },
    /// So many of the framework's events, of which this is the first.
    Fold {
        id: u64,
        depth: usize,
        count: usize,
    },
}

/// What is listed of the framework's events.
#[derive(Clone, Default)]
pub(super) struct Unfolded {
    pub(super) are_all: bool,
    pub(super) folds: HashSet<u64>,
}

/// `filter` is in lower case. It finds what is folded too.
pub(super) fn lines(log: History<'_>, filter: &str, unfolded: &Unfolded) -> Vec<Line> {
    let mut children = HashMap::<Option<u64>, Vec<_>>::new();
    for entry in log.0.iter().rev() {
        children
            .entry(entry.cause.filter(|cause| log.find(*cause).is_some()))
            .or_default()
            .push(entry);
    }
    let mut stack: Vec<_> =
        children.remove(&None).into_iter().flatten().map(|entry| (entry, 0)).collect();
    let (mut lines, mut is_in_open_fold) = (Vec::new(), false);
    while let Some((entry, depth)) = stack.pop() {
        let (id, may_fold) =
            (entry.id, entry.is_framework && !unfolded.are_all && filter.is_empty());
        is_in_open_fold = may_fold && (is_in_open_fold || unfolded.folds.contains(&id));
        let is_folded = may_fold && !is_in_open_fold;
        let inner = (depth + usize::from(!is_folded)).min(DEEPEST);
        stack.extend(children.remove(&Some(id)).into_iter().flatten().map(|child| (child, inner)));
        match lines.last_mut() {
            Some(Line::Fold { count, depth: own, .. }) if is_folded && *own == depth => *count += 1,
            _ if is_folded => lines.push(Line::Fold { id, depth, count: 1 }),
            _ if filter.is_empty() || entry.label.to_lowercase().contains(filter) => {
                lines.push(Line::Event { id, depth, label: cut(&entry.label, 200) });
            }
            _ => {}
        }
    }
    lines
}
