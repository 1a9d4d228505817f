//! Where the rows are, without the DOM.
//!
//! The place is a row and a distance from it, so it holds when other rows come, go or change their
//! height. The scroll position only approximates it: unmounted rows have a guessed height, and a
//! browser caps an element's. So the rows follow a small scroll pixel for pixel, and the scroll
//! position is put right when the user pauses. Setting it would stop a fling, so it is done sooner
//! only where the rows would otherwise race to their end.

use std::ops::Range;

use crate::table::Fate;

/// Firefox allows some 17 million pixels, and Chromium 33 million of the device's.
const TALLEST: f64 = 8_000_000.0;
const TALLEST_ON_DEVICE: f64 = 30_000_000.0;

/// At either end of a list that is taller, this much scrolls one to one.
const UNSCALED_END: f64 = 50_000.0;

/// Rows are mounted this far beyond the view.
const OVERSCAN: f64 = 240.0;

pub(crate) type Spot = (usize, f64);

#[derive(Default)]
pub(super) struct Layout {
    len: usize,
    /// Of a row that has not been measured.
    row_height: f64,
    /// The sum and the number of all the heights that have been seen.
    seen: (f64, f64),
    /// The indexes and heights of the rows that have been measured, in order.
    pub(super) measured: Vec<(usize, f64)>,
    /// The height in which rows are seen.
    pub(super) view: f64,
    /// Rows show through the element's padding too.
    pub(super) padding: f64,
    pub(super) pixel_ratio: f64,
    /// The top of the view is `offset` below the top of this row.
    anchor: usize,
    offset: f64,
    /// The scroll position, and the height of what is scrolled.
    pub(super) scroll: f64,
    pub(super) body: f64,
    is_going_up: bool,
}

impl Layout {
    pub(super) fn new(row_height: f64) -> Self {
        Self { row_height: row_height.max(1.0), ..Self::default() }
    }

    fn top_of(&self, index: usize) -> f64 {
        let above = self.measured.iter().take_while(|(own, _)| *own < index);
        above
            .fold(index as f64 * self.row_height, |top, (_, height)| top + height - self.row_height)
    }

    fn index_at(&self, y: f64) -> usize {
        let (mut index, mut top) = (0, 0.0);
        for (own, height) in &self.measured {
            let own_top = top + (own - index) as f64 * self.row_height;
            if y < own_top {
                break;
            } else if y < own_top + height {
                return *own;
            }
            (index, top) = (own + 1, own_top + height);
        }
        index + ((y - top) / self.row_height) as usize
    }

    /// How far the rows can go up.
    fn reach(&self) -> f64 {
        (self.top_of(self.len) - self.view).max(0.0)
    }

    fn scroll_reach(&self) -> f64 {
        (self.body - self.view).max(0.0)
    }

    /// How far they have.
    fn above(&self) -> f64 {
        (self.top_of(self.anchor) + self.offset).min(self.reach()).max(0.0)
    }

    fn go_to(&mut self, y: f64) {
        self.anchor = self.index_at(y).min(self.len);
        self.offset = y - self.top_of(self.anchor);
    }

    /// Makes the row at the top the anchor, once the rows have been measured.
    pub(super) fn rest(&mut self) {
        self.go_to(self.above());
    }

    /// The row at the top, and how much of it is above the view.
    pub(super) fn spot(&self) -> Spot {
        (self.anchor, self.offset)
    }

    pub(super) fn go_to_spot(&mut self, (anchor, offset): Spot) {
        (self.anchor, self.offset) = (anchor.min(self.len), offset);
    }

    pub(super) fn is_at_top(&self) -> bool {
        self.above() < 1.0
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.reach() - self.above() < 1.0
    }

    pub(super) fn go_to_end(&mut self) {
        self.go_to_spot((self.len, -self.view));
    }

    /// Corrects a poor guess at the rows' height. The scroll position must be set after this.
    pub(super) fn learn(&mut self) {
        let (sum, count) = &mut self.seen;
        self.measured.iter().for_each(|(_, height)| (*sum, *count) = (*sum + height, *count + 1.0));
        if (*sum - *count * self.row_height).abs() > *sum / 10.0 {
            self.row_height = *sum / *count;
        }
    }

    /// The rows to mount. However tall they are, Tab must find one more on either side.
    pub(super) fn range(&self) -> Range<usize> {
        let (top, bottom) = (self.above(), self.above() + self.view);
        let beyond = OVERSCAN + self.padding;
        let first = self.index_at(top - beyond).min(self.index_at(top).saturating_sub(1));
        let last = self.index_at(bottom + beyond).max(self.index_at(bottom).saturating_add(1));
        let end = last.saturating_add(1).min(self.len);
        first.min(end)..end
    }

    /// Where a row belongs in the body. One that is far away is at least out of sight.
    pub(super) fn y_of(&self, index: usize) -> f64 {
        let distance = self.top_of(index) - self.above();
        let scaled = distance.abs() * self.scroll_reach() / self.reach().max(1.0);
        let least = 2.0 * self.view
            + 2.0 * (OVERSCAN + self.padding)
            + self.measured.iter().map(|it| it.1).sum::<f64>();
        self.scroll + distance.abs().min(scaled.max(least)).copysign(distance)
    }

    /// The user has scrolled.
    pub(super) fn scroll_to(&mut self, to: f64) {
        let (to, from) = (to.min(self.scroll_reach()).max(0.0), self.scroll);
        let (rows_left, scroll_left) = match to < from {
            true => (self.above(), from),
            false => (self.reach() - self.above(), self.scroll_reach() - from),
        };
        // A wheel or a key does not go as far as a quarter of a pixel of the scrollbar.
        let least_drag = (2.0 * self.view).max(self.body / self.view / 4.0);
        if to == from {
            return;
        } else if to == 0.0 {
            (self.anchor, self.offset) = (0, 0.0);
        } else if to > self.scroll_reach() - 1.0 {
            self.go_to_end();
        } else if (to - from).abs() > least_drag {
            self.go_to(rescaled(to, self.scroll_reach(), self.reach()));
        } else if rows_left.min(scroll_left) < 2.0 * self.view {
            // So that both come to their end together.
            self.offset += (to - from) * rows_left / scroll_left;
        } else {
            self.offset += to - from;
        }
        (self.scroll, self.is_going_up) = (to, to < from);
    }

    /// Brings a row into view by the shortest way.
    pub(super) fn reveal(&mut self, index: usize) {
        let (top, bottom) = (self.top_of(index), self.top_of(index + 1));
        if top < self.above() || bottom - top > self.view {
            (self.anchor, self.offset) = (index, 0.0);
        } else if bottom > self.above() + self.view {
            (self.anchor, self.offset) = (index + 1, -self.view);
        }
    }

    /// The table has `len` rows now, and this has become of those that are mounted. At the very top
    /// the list stays there, as a page does.
    /// If all in sight have gone, it goes on to the `survivor` of those from an index on.
    pub(super) fn follow(
        &mut self,
        len: usize,
        fates: &[(usize, Fate)],
        survivor: &dyn Fn(usize) -> Option<usize>,
    ) {
        let (above, end) = (self.above(), self.index_at(self.above() + self.view));
        let in_view = fates.iter().filter(|(index, _)| (self.anchor..=end).contains(index));
        let in_view: Vec<_> = in_view.copied().filter(|_| above > 0.0).collect();
        if let Some((old, new)) = steady(&in_view, fates) {
            (self.anchor, self.offset) = (new, above - self.top_of(old));
        } else if in_view.iter().all(|(_, fate)| *fate == Fate::Gone)
            && let Some(next) = in_view.first().and_then(|(index, _)| survivor(*index))
        {
            (self.anchor, self.offset) = (next, 0.0);
        }
        self.measured.retain_mut(|(index, _)| {
            let new = fates.iter().find(|(old, _)| old == index).and_then(|(_, fate)| fate.index());
            new.map(|new| *index = new).is_some()
        });
        self.measured.sort_unstable_by_key(|(index, _)| *index);
        self.len = len;
    }

    /// The height and the scroll position that belong to the place.
    pub(super) fn settled(&self) -> (f64, f64) {
        let body = self.top_of(self.len).min(TALLEST).min(TALLEST_ON_DEVICE / self.pixel_ratio);
        (body, rescaled(self.above(), self.reach(), (body - self.view).max(0.0)))
    }

    /// Whether the scroll position is so far off that the rows would race or crawl before their end.
    pub(super) fn is_astray(&self) -> bool {
        let (body, scroll) = self.settled();
        let (due, left) = match self.is_going_up {
            true => (scroll, self.scroll),
            false => (body - self.view - scroll, self.scroll_reach() - self.scroll),
        };
        let most = if due.min(left) > 3.0 * self.view { 3.0 } else { 1.02 };
        (due - left).abs() > 1.0 && !(1.0 / most..most).contains(&(due / left))
    }

    /// Whether the user would not notice that those are not the present ones.
    pub(super) fn is_nearly_settled(&self) -> bool {
        let ((body, scroll), room) =
            (self.settled(), self.scroll.min(self.scroll_reach() - self.scroll));
        (body - self.body).abs() + (scroll - self.scroll).abs() < room / 10.0
    }
}

/// The old and the new index of the row to hold in place. A row that has moved on its own would take
/// the view along, and after a new sort none is better than the same index.
fn steady(in_view: &[(usize, Fate)], mounted: &[(usize, Fate)]) -> Option<(usize, usize)> {
    let indexes = |(old, fate): &(usize, Fate)| Some((*old, fate.index()?));
    if let Some(stayed) = in_view.iter().find(|(_, fate)| matches!(fate, Fate::Stayed(_))) {
        return indexes(stayed);
    }
    let mut left: Vec<_> = mounted.iter().filter_map(indexes).collect();
    if let Some(at) = left.windows(2).position(|pair| pair[0].1 > pair[1].1) {
        let distance = |(old, new): (usize, usize)| old.abs_diff(new);
        left.remove(at + usize::from(distance(left[at + 1]) > distance(left[at])));
    }
    let is_in_order = left.is_sorted_by_key(|(_, new)| *new);
    in_view.iter().filter_map(indexes).find(|row| is_in_order && left.contains(row))
}

/// The point of `0..to` that `y` is of `0..from`.
fn rescaled(y: f64, from: f64, to: f64) -> f64 {
    let end = UNSCALED_END.min(from.min(to) / 4.0);
    match y {
        _ if y <= end => y,
        _ if y >= from - end => to - (from - y),
        _ => end + (y - end) * ((to - 2.0 * end) / (from - 2.0 * end)),
    }
}

#[cfg(test)]
mod tests;
