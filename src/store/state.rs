use std::{
    any::Any,
    cell::RefCell,
    rc::{Rc, Weak},
};

use super::{StoreError, lanes::Lanes, runner::Inbox};
use crate::{
    effect::Key,
    event::App,
    subscription::{Fault, Inputs},
};

/// What subscriptions read. It outlives the engine for as long as any of them does.
pub(super) struct State<A> {
    pub(super) db: RefCell<A>,
    pub(super) lanes: Rc<Lanes>,
    pub(super) inbox: Weak<dyn Inbox>,
}

impl<A: App> Inputs for State<A> {
    fn with_db(&self, look: &mut dyn FnMut(&dyn Any)) {
        if let Ok(db) = self.db.try_borrow() {
            look(&*db);
        }
    }

    fn is_pending(&self, key: &Key) -> bool {
        self.lanes.is_pending(key)
    }

    fn pending_keys(&self) -> Vec<Key> {
        self.lanes.pending_keys()
    }

    fn report(&self, fault: Fault<'_>) {
        if let Some(inbox) = self.inbox.upgrade() {
            inbox.report(match fault {
                Fault::Cycle(path) => StoreError::Cycle { path: path.to_owned() },
                Fault::TooDeep(name) => StoreError::TooDeep { subscription: name.to_owned() },
            });
        }
    }
}
