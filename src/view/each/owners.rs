//! An owner for each row, without a leak.
//!
//! A Leptos owner remembers every child it has had until it is cleaned up, which for a list that
//! stays on the page is never. So rows get their owners from *nurseries*, each the parent of a few
//! dozen. When the last of those is gone the nursery is cleaned up, and used again.

use std::rc::Rc;

use leptos::prelude::Owner;

const ROWS_PER_NURSERY: usize = 64;

pub(super) struct Owners {
    parent: Owner,
    current: Option<Rc<Owner>>,
    /// How many owners `current` has handed out.
    handed_out: usize,
    spare: Vec<Rc<Owner>>,
}

pub(super) struct RowOwner {
    pub(super) owner: Owner,
    nursery: Rc<Owner>,
}

/// Event listeners hold on to their owner, so dropping it would not be enough.
impl Drop for RowOwner {
    fn drop(&mut self) {
        self.owner.cleanup();
    }
}

impl Owners {
    pub(super) fn new(parent: Owner) -> Self {
        Self { parent, current: None, handed_out: 0, spare: Vec::new() }
    }

    pub(super) fn next(&mut self) -> RowOwner {
        let nursery = self.current.take().unwrap_or_else(|| {
            self.handed_out = 0;
            self.spare.pop().unwrap_or_else(|| Rc::new(self.parent.child()))
        });
        self.handed_out += 1;
        self.current = (self.handed_out < ROWS_PER_NURSERY).then(|| nursery.clone());
        RowOwner { owner: nursery.child(), nursery }
    }

    pub(super) fn release(&mut self, row: RowOwner) {
        let nursery = row.nursery.clone();
        drop(row);
        if Rc::strong_count(&nursery) == 1 {
            nursery.cleanup();
            self.spare.push(nursery);
        }
    }
}
