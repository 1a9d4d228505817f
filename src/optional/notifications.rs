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

use serde::{Deserialize, Deserializer, Serialize};

use crate::{
    App, Coeffects, Effects, Key, Table,
    effect::repair::{self, Claim},
};

/// The notifications that are showing, oldest first.
///
/// One that is shown for a time goes when nothing counts that time any more: it is not loaded from
/// storage, and undo does not bring it back.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Notifications<T> {
    showing: Table<NotificationId, T>,
    shown_so_far: u64,
    #[serde(rename = "$domino.timed", skip_serializing_if = "Vec::is_empty")]
    timed: Vec<NotificationId>,
    #[serde(skip)]
    claim: Claim,
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Notifications<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Notifications<T> {
            showing: Table<NotificationId, T>,
            shown_so_far: u64,
            #[serde(rename = "$domino.timed", default)]
            timed: Vec<NotificationId>,
        }
        let Notifications { mut showing, shown_so_far, mut timed } =
            Notifications::deserialize(deserializer)?;
        if !repair::keeps_claims() {
            showing.retain(|id, _| !timed.contains(id));
            timed.clear();
        }
        Ok(Self { showing, shown_so_far, timed, claim: Claim::default() })
    }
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
    /// The db was replaced, so a timer may no longer be running.
    #[doc(hidden)]
    Repair,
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
        Self { showing: Table::new(), shown_so_far: 0, timed: Vec::new(), claim: Claim::default() }
    }
}

fn expiry(id: &NotificationId) -> Key {
    ("expiry", id.0).into()
}

impl<T: Clone + Debug + 'static> App for Notifications<T> {
    type Event = NotificationEvent<T>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        let cancel_expiry = |id: &NotificationId| Effects::cancel(expiry(id));
        let dismiss = |id: &NotificationId| Effects::dispatch(NotificationEvent::Dismiss(*id));
        let effects = match event {
            // An id comes again if the queue was put back, whose old timer may still run.
            NotificationEvent::Show(payload) => cancel_expiry(&self.add(payload)),
            NotificationEvent::ShowFor(payload, time) => {
                let id = self.add(payload);
                self.timed.push(id);
                let stake = self.claim.stake(|| NotificationEvent::Repair);
                dismiss(&id).delay(time).latest(expiry(&id)).and(stake)
            }
            NotificationEvent::Dismiss(id) => {
                self.timed.retain(|other| *other != id);
                self.showing.remove(&id).map(|_| cancel_expiry(&id)).into()
            }
            NotificationEvent::DismissAll => {
                self.timed.clear();
                std::mem::take(&mut self.showing).keys().map(cancel_expiry).collect()
            }
            NotificationEvent::Repair => {
                self.timed.iter().map(|id| dismiss(id).unless_pending(expiry(id))).collect()
            }
        };
        if self.timed.is_empty() {
            self.claim.release();
        }
        effects
    }
}
