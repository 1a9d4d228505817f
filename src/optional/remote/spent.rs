//! Which calls some work has dropped the responders of. If a server takes that work back, nothing
//! is left that could answer them. One that the app has made of an address does not count, since the
//! app may still have that.

use std::cell::{Cell, RefCell};

use super::protocol::PeerId;
use crate::platform::or_repair;

type Call = (PeerId, u64);

thread_local! {
    static IS_COUNTING: Cell<bool> = const { Cell::new(false) };
    /// `None` outside [`during`].
    static SPENT: RefCell<Option<Vec<Call>>> = const { RefCell::new(None) };
}

/// A part of a responder.
pub(super) struct Witness(Option<Call>);

impl Witness {
    pub(super) fn of(call: Call) -> Self {
        Self(IS_COUNTING.get().then_some(call))
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        let _ = SPENT.try_with(|all| all.borrow_mut().as_mut().map(|all| all.extend(self.0)));
    }
}

/// The responders that `decode` makes will count.
pub fn counting<R>(decode: impl FnOnce() -> R) -> R {
    IS_COUNTING.set(true);
    let result = or_repair(decode, || IS_COUNTING.set(false));
    IS_COUNTING.set(false);
    result
}

/// What `work` gives, and what it has spent.
pub fn during<R>(work: impl FnOnce() -> R) -> (R, Vec<Call>) {
    let is_outermost = SPENT.with_borrow(Option::is_none);
    let start = SPENT.with_borrow_mut(|all| all.get_or_insert_default().len());
    let end = || drop(is_outermost.then(|| SPENT.take()));
    let outcome = (or_repair(work, end), since(start));
    end();
    outcome
}

/// So far, inside [`during`].
pub fn count() -> usize {
    SPENT.with_borrow(|all| all.as_ref().map_or(0, Vec::len))
}

/// Those after so many.
pub fn since(count: usize) -> Vec<Call> {
    SPENT.with_borrow(|all| all.iter().flatten().skip(count).copied().collect())
}
