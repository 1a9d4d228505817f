//! A row's place in the order. Ranks are spread out, so that a row usually fits between two others.

use super::trie::{Towards, Trie};

pub(crate) type Rank = u64;

const FIRST: Rank = 1 << 63;
const GAP_BITS: u8 = 24;
const GAP: Rank = 1 << GAP_BITS;

/// The rank of a row in a table that was filled in order.
pub(crate) fn spread(index: usize) -> Rank {
    FIRST + index as Rank * GAP
}

/// Rows at those ranks. `row` is called in order.
pub(crate) fn filled<T>(len: usize, row: &mut dyn FnMut(usize) -> T) -> Trie<T> {
    Trie::of_run(FIRST, GAP_BITS, 0..len, row)
}

pub(super) fn at_end<T>(rows: &Trie<T>, end: Towards) -> Rank {
    match end {
        Towards::Higher => rows.nearest(Rank::MAX, Towards::Lower).map(|it| it.0 + GAP),
        Towards::Lower => rows.nearest(0, Towards::Higher).map(|it| it.0 - GAP),
    }
    .unwrap_or(FIRST)
}

/// A free rank, and the new ranks of the rows round it that had to make room, in order.
pub(crate) struct Room {
    pub(crate) rank: Rank,
    pub(crate) neighbours: Vec<Rank>,
}

/// Finds room just before the row at `next`, or at the end.
pub(crate) fn room_before<T: Clone>(rows: &mut Trie<T>, next: Option<Rank>) -> Room {
    let rank = match next.map(|next| (rows.nearest(next - 1, Towards::Lower), next)) {
        None => at_end(rows, Towards::Higher),
        Some((None, next)) => next - GAP,
        Some((Some((lower, _)), next)) if next - lower > 1 => lower.midpoint(next),
        Some((_, next)) => return spread_out(rows, next),
    };
    Room { rank, neighbours: Vec::new() }
}

/// Spreads out the smallest block of 2ⁿ ranks round `next` that has fewer than √2ⁿ rows. A larger
/// block must be emptier, so over any run of insertions each moves a logarithmic number of rows
/// (Bender et al., "Two simplified algorithms for maintaining order in a list", 2002).
fn spread_out<T: Clone>(rows: &mut Trie<T>, next: Rank) -> Room {
    let block = |bits: u32| {
        let start = next >> bits << bits;
        (bits, start, rows.count_below(start)..rows.count_below(start + (1 << bits)))
    };
    let mut blocks = (8..62).step_by(2).map(block);
    let (bits, start, indexes) = blocks
        .find(|(bits, _, it)| (it.len() as u64) < 1 << (bits / 2))
        .unwrap_or_else(|| block(62));

    let (gap, free) =
        ((1 << bits) / (indexes.len() as Rank + 2), rows.count_below(next) - indexes.start);
    let rank_of = |place: usize| start + (place as Rank + 1) * gap;
    let neighbours: Vec<Rank> = (0..=indexes.len()).filter(|it| *it != free).map(rank_of).collect();
    let crowded = rows.slice(indexes);
    crowded.iter().for_each(|(rank, _)| drop(rows.remove(rank)));
    for ((_, row), rank) in crowded.iter().zip(&neighbours) {
        rows.insert(*rank, row.clone());
    }
    Room { rank: rank_of(free), neighbours }
}
