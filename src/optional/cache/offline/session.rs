//! What one user's workers share with the plugin.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
};

use futures::channel::oneshot;
use rustc_hash::FxHashSet;
use uuid::Uuid;

use super::{
    super::{Cache, Mutation, state::Event},
    Outgoing, Update,
    outbox::{Outbox, State},
    task::{Task, Wish},
};
use crate::{Reply, Table, database::worker::Bell, storage::StorageError};

/// The way into the store, whatever its db.
pub(super) trait Store {
    fn send(&self, event: Event);
    fn user(&self) -> Option<String>;
    /// Not from inside a handler.
    fn cache(&self) -> Option<Cache>;
    /// `is_own` says whether this tab has sent it.
    fn tell_of_refusal(&self, write: Outgoing, is_own: bool);
    fn fail(&self, message: String);
}

/// A write that shows in this tab, and is not on disk yet.
pub(super) struct Unstored {
    pub(super) mutation: Mutation,
    pub(super) reply: Reply<Result<(), StorageError>>,
}

pub(super) fn erasure() -> StorageError {
    StorageError::Unavailable("it is being erased".to_owned())
}

#[derive(Default)]
pub(super) struct Session {
    pub(super) user: String,
    pub(super) outbox: RefCell<Outbox>,
    pub(super) unstored: RefCell<Vec<(Uuid, Unstored)>>,
    /// Those of them whose patches the app may still refuse.
    pub(super) unchecked: RefCell<FxHashSet<Uuid>>,
    pub(super) tasks: RefCell<Vec<Task>>,
    /// They wait for the end of the next round, which reads the disk.
    pub(super) waiters: RefCell<Vec<oneshot::Sender<()>>>,
    /// The keys of the queries that have no data, and of those that have new data.
    pub(super) lacking: RefCell<BTreeSet<String>>,
    pub(super) fetched: RefCell<BTreeSet<String>>,
    /// Whether the kept queries are to be removed.
    pub(super) is_cleared: Cell<bool>,
    /// Whether the sender must wait for a round, since writes are being discarded or erased.
    pub(super) is_in_doubt: Cell<bool>,
    /// Whether this tab has asked for an erasure that the keeper has not seen yet.
    pub(super) is_erasing: Cell<bool>,
    /// Whether the disk lacks what has become of some writes, which another tab would send again.
    pub(super) is_ahead: Cell<bool>,
    /// Once the user has gone, it only stores what is left.
    pub(super) is_over: Cell<bool>,
    pub(super) keeper: Bell,
    pub(super) sender: Bell,
}

impl Session {
    pub(super) fn ask(&self, task: Task) {
        self.is_in_doubt.update(|is| is || matches!(task.1, Wish::Discard));
        self.tasks.borrow_mut().push(task);
        self.keeper.ring();
    }

    pub(super) async fn next_round(&self) {
        let (tell, told) = oneshot::channel();
        self.waiters.borrow_mut().push(tell);
        self.keeper.ring();
        let _ = told.await;
    }

    pub(super) fn update(&self, store: &dyn Store, updates: Vec<Update>) {
        if !updates.is_empty() && !self.is_over.get() {
            store.send(Event::Offline(updates));
        }
    }

    /// Rolls back the chosen writes, and tells their callers why.
    pub(super) fn give_up(
        &self,
        store: &dyn Store,
        error: &StorageError,
        chosen: impl Fn(Uuid) -> bool,
    ) {
        let lost: Vec<_> = self.unstored.borrow_mut().extract_if(.., |it| chosen(it.0)).collect();
        self.update(store, lost.iter().map(|it| Update::End(it.0, None)).collect());
        lost.into_iter().for_each(|(_, write)| write.reply.send(Err(error.clone())));
    }

    /// Whether the keeper has been asked for anything that outlasts the user's stay.
    pub(super) fn has_work(&self) -> bool {
        self.is_cleared.get()
            || self.is_ahead.get()
            || !self.unstored.borrow().is_empty()
            || !self.tasks.borrow().is_empty()
    }

    /// What makes `old` the outbox as it is now.
    pub(super) fn updates_for(&self, old: &Table<Uuid, Outgoing>) -> Vec<Update> {
        let (new, outbox) = (self.shown(), self.outbox.borrow());
        let end = |id: &Uuid| match outbox.get(*id).map(|write| &write.state) {
            Some(State::Sent { reply, .. }) => Update::End(*id, Some(reply.clone())),
            _ => Update::End(*id, None),
        };
        let ends = old.keys().filter(|id| !new.contains_key(id)).map(end);
        let shows =
            new.values().filter(|it| old.get(&it.id) != Some(it)).cloned().map(Update::Show);
        let order =
            (!old.keys().eq(new.keys())).then(|| Update::Order(new.keys().copied().collect()));
        ends.chain(shows).chain(order).collect()
    }

    fn shown(&self) -> Table<Uuid, Outgoing> {
        let unstored = self.unstored.borrow();
        let latest =
            unstored.iter().map(|(id, write)| Outgoing::unstored(*id, write.mutation.clone()));
        self.outbox.borrow().shown().into_iter().chain(latest).map(|it| (it.id, it)).collect()
    }
}
