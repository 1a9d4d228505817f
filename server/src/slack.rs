//! Giving back the room that a burst has taken.

use std::collections::VecDeque;

/// Below this, shrinking would only make the next few items allocate.
const KEPT_ITEMS: usize = 16;

/// To be called after each removal.
pub(crate) fn trim<T>(queue: &mut VecDeque<T>) {
    if queue.capacity() > KEPT_ITEMS.max(queue.len() * 4) {
        queue.shrink_to(queue.capacity() / 2);
    }
}
