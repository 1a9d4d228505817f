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
    lanes: Rc<Lanes>,
    inbox: Weak<dyn Inbox>,
    #[cfg(feature = "_snapshots")]
    pub(super) shown_keys: RefCell<Option<super::gate::ShownKeys>>,
}

impl<A> State<A> {
    pub(super) fn new(db: A, lanes: Rc<Lanes>, inbox: Weak<dyn Inbox>) -> Self {
        Self {
            db: RefCell::new(db),
            lanes,
            inbox,
            #[cfg(feature = "_snapshots")]
            shown_keys: RefCell::default(),
        }
    }
}

impl<A: App> Inputs for State<A> {
    fn with_db(&self, look: &mut dyn FnMut(&dyn Any)) {
        if let Ok(db) = self.db.try_borrow() {
            look(&*db);
        }
    }

    fn is_pending(&self, key: &Key) -> bool {
        #[cfg(feature = "_snapshots")]
        if let Some(shown) = &*self.shown_keys.borrow() {
            return shown.is_pending(key);
        }
        self.lanes.is_pending(key)
    }

    fn pending_keys(&self) -> Vec<Key> {
        // A server's keys are not sent, since they may hold its data.
        #[cfg(feature = "_snapshots")]
        if self.shown_keys.borrow().is_some() {
            return Vec::new();
        }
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
