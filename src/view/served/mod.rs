//! Views in a page that a server writes and a browser takes over. Both must make the same nodes, so a
//! view asks here whether it is in that first paint.

#[cfg(feature = "_snapshots")]
pub(crate) mod custom;
pub(crate) mod early;
#[cfg(feature = "_snapshots")]
pub(crate) mod guest;
#[cfg(feature = "ssr")]
mod markup;
#[cfg(feature = "ssr")]
pub(crate) mod render;

use std::cell::Cell;

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(all(feature = "hydrate", feature = "ssr")), allow(dead_code))]
pub(crate) enum Stage {
    /// HTML is being written, and nothing will change.
    Server,
    Hydrating,
    /// A debug build makes the nodes too, to compare them with the server's.
    Checking,
}

#[derive(Clone, Copy)]
pub(crate) struct FirstPaint {
    stage: Stage,
    #[cfg_attr(not(any(feature = "form", feature = "_snapshots")), expect(dead_code))]
    last_id: u32,
}

thread_local! {
    /// Only while a view is made, which does not wait.
    static CURRENT: Cell<Option<FirstPaint>> = const { Cell::new(None) };
}

#[cfg(feature = "_snapshots")]
impl FirstPaint {
    /// `number` tells the stores of one page apart.
    pub(crate) fn new(stage: Stage, number: u32) -> Self {
        Self { stage, last_id: number << 16 }
    }

    pub(crate) fn during<T>(&mut self, body: impl FnOnce() -> T) -> T {
        let outer = CURRENT.replace(Some(*self));
        let value = crate::platform::or_repair(body, || CURRENT.set(outer));
        *self = CURRENT.replace(outer).unwrap_or(*self);
        value
    }
}

fn current() -> Option<FirstPaint> {
    if cfg!(feature = "_snapshots") { CURRENT.get() } else { None }
}

pub(crate) fn is_at(stage: Stage) -> bool {
    current().is_some_and(|paint| paint.stage == stage)
}

/// In the first paint, a number that a server and a browser agree on. It is odd, and so no address.
#[cfg(any(feature = "form", feature = "_snapshots"))]
pub(crate) fn next_id() -> Option<usize> {
    let paint = current()?;
    let last_id = paint.last_id.wrapping_add(2);
    CURRENT.set(Some(FirstPaint { last_id, ..paint }));
    Some((last_id | 1) as usize)
}
