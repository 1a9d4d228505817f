use std::rc::{Rc, Weak};

use super::{Lane, Member, Ticket};

/// A lane that counts as cancelled until this is dropped, or for good once it is confirmed.
pub(in crate::store) struct Suspension {
    lane: Rc<Lane>,
    /// Those that have been told. They are kept, so that the count of their lane stays true.
    members: Vec<Rc<dyn Member>>,
}

impl Suspension {
    pub(in crate::store) fn of(lane: Rc<Lane>) -> Self {
        lane.cancelled.set(true);
        let mut members: Vec<_> = lane.members.borrow().iter().filter_map(Weak::upgrade).collect();
        members.retain(|member| member.suspend(true));
        Self { lane, members }
    }

    /// Whether confirming it may leave another key idle.
    pub(in crate::store) fn may_free_a_key(&self) -> bool {
        self.lane.is_nested.get()
    }

    pub(in crate::store) fn confirm(self) {
        let lane = self.lane.clone();
        drop(self);
        lane.cancel();
    }
}

impl Drop for Suspension {
    fn drop(&mut self) {
        self.lane.cancelled.set(false);
        self.members.iter().for_each(|member| _ = member.suspend(false));
    }
}

impl Ticket {
    pub(super) fn note_nesting(&self) {
        let is_named = |lane: &Rc<Lane>| lane.home.as_ref().is_some_and(|it| !it.0.is_of_store());
        if self.lanes().filter(is_named).nth(1).is_some() {
            self.lanes().for_each(|lane| lane.is_nested.set(true));
        }
    }
}
