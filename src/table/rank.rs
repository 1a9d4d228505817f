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

/// Spreads out the fewest rows on one side of the gap that have room for the square of their number
/// (after Dietz and Sleator, "Two algorithms for maintaining order in a list", 1987). A run of
/// insertions crowds only one side, and so leaves its own rows alone.
fn spread_out<T: Clone>(rows: &mut Trie<T>, next: Rank) -> Room {
    let (free, mut count) = (rows.count_below(next), 1);
    let (indexes, ranks) = loop {
        let places = count as Rank + 2;
        let (enough, at) = (16 * places * places, |index| Some(rows.nth(index?)?.0));
        let (last, beyond) = (next - 1, enough + places * GAP);
        let before = at(free.checked_sub(count + 1)).unwrap_or(next - beyond)..next;
        let after = last..at(Some(free + count)).unwrap_or(last + beyond);
        let widths = (before.end - before.start, after.end - after.start);
        if widths.0.max(widths.1) > enough {
            break match widths.0 > widths.1 {
                true => (free.saturating_sub(count)..free, before),
                false => (free..rows.len().min(free + count), after),
            };
        }
        count *= 2;
    };

    let (gap, free) =
        ((ranks.end - ranks.start) / (indexes.len() as Rank + 2), free - indexes.start);
    let rank_of = |place: usize| ranks.start + (place as Rank + 1) * gap;
    let neighbours: Vec<Rank> = (0..=indexes.len()).filter(|it| *it != free).map(rank_of).collect();
    let crowded = rows.slice(indexes);
    crowded.iter().for_each(|(rank, _)| drop(rows.remove(rank)));
    for ((_, row), rank) in crowded.iter().zip(&neighbours) {
        rows.insert(*rank, row.clone());
    }
    Room { rank: rank_of(free), neighbours }
}
