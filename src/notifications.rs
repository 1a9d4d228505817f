//! A queue of notifications in the db (feature `notifications`). The app brings the payload and the
//! view, and mounts the queue as a [`Child`](crate::Child).
//!
//! ```
//! use leptos_domino::{notifications::{NotificationEvent, Notifications}, prelude::*};
//!
//! let mut test = Store::builder(Notifications::<String>::default()).test();
//! test.send(NotificationEvent::ShowFor("Saved".into(), Duration::from_secs(4)));
//! assert_eq!(test.db().all().len(), 1);
//! test.advance(Duration::from_secs(4));
//! assert!(test.db().all().is_empty());
//! ```

use std::{fmt::Debug, time::Duration};

use serde::{Deserialize, Serialize};

use crate::{App, Coeffects, Effects, Table};

/// The notifications that are showing, oldest first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notifications<T> {
    showing: Table<NotificationId, T>,
    shown_so_far: u64,
}

/// One notification among those of its queue. Ids are never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct NotificationId(u64);

/// What can happen to a queue of notifications.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum NotificationEvent<T> {
    /// Shows one until it is dismissed.
    Show(T),
    /// Shows one for a time, unless it is dismissed sooner.
    ShowFor(T, Duration),
    /// Removes one, if it is still there.
    Dismiss(NotificationId),
    /// Removes them all.
    DismissAll,
}

impl<T> Notifications<T> {
    /// The notifications. As `Notifications::all`, this is a subscription.
    pub fn all(&self) -> &Table<NotificationId, T> {
        &self.showing
    }

    /// Their ids, for [`Each`](crate::Each). As `Notifications::ids`, this is a subscription.
    pub fn ids(&self) -> Vec<NotificationId> {
        self.showing.keys().copied().collect()
    }

    fn add(&mut self, payload: T) -> NotificationId {
        self.shown_so_far += 1;
        self.showing.push(NotificationId(self.shown_so_far), payload);
        NotificationId(self.shown_so_far)
    }
}

impl<T> Default for Notifications<T> {
    fn default() -> Self {
        Self { showing: Table::new(), shown_so_far: 0 }
    }
}

impl<T: Clone + Debug + 'static> App for Notifications<T> {
    type Event = NotificationEvent<T>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        let cancel_expiry = |id: &NotificationId| Effects::cancel(("expiry", id.0));
        match event {
            NotificationEvent::Show(payload) => {
                self.add(payload);
                Effects::none()
            }
            NotificationEvent::ShowFor(payload, time) => {
                let id = self.add(payload);
                Effects::dispatch(NotificationEvent::Dismiss(id))
                    .delay(time)
                    .keyed(("expiry", id.0))
            }
            NotificationEvent::Dismiss(id) => {
                self.showing.remove(&id).map(|_| cancel_expiry(&id)).into()
            }
            NotificationEvent::DismissAll => {
                std::mem::take(&mut self.showing).keys().map(cancel_expiry).collect()
            }
        }
    }
}
