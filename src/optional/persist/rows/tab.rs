//! The store's side: the db's table as events change it, and the events that go to the app.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use futures::channel::oneshot;

use super::{RowChanges, RowKey, RowValue, RowsStatus};
use crate::{
    App, Change, Dispatcher, Effects, Key, Table,
    database::worker::Bell,
    effect::{
        repair::{Load, Replaced},
        step::Tag,
    },
    interceptor::Turn,
};

pub(super) type Loaded<K, V, E> = fn(RowChanges<K, V>) -> E;

/// The db's table after changes were offered to the app, and whether it refused them.
type Taken<K, V> = (Table<K, V>, bool);

pub(super) struct Tab<E, K: RowKey, V> {
    pub(super) table: RefCell<Table<K, V>>,
    /// A table whose differences from the last are nobody's edits, as after a hot reload.
    pub(super) new_base: Cell<Option<Table<K, V>>>,
    /// The table as it was when this tab asked to erase the database.
    pub(super) erased: Cell<Option<Table<K, V>>>,
    /// Whether it has changed since a save last began.
    pub(super) is_changed: Cell<bool>,
    pub(super) bell: Bell,
    pub(super) status: RefCell<RowsStatus>,
    offer: Cell<Option<oneshot::Sender<Taken<K, V>>>>,
    loaded: Loaded<K, V, E>,
    on_status: Option<fn(RowsStatus) -> E>,
    dispatcher: Dispatcher<E>,
    load: Tag,
    name: String,
}

impl<E: std::fmt::Debug + 'static, K: RowKey, V: RowValue> Tab<E, K, V> {
    pub(super) fn new(
        name: String,
        loaded: Loaded<K, V, E>,
        on_status: Option<fn(RowsStatus) -> E>,
        dispatcher: Dispatcher<E>,
    ) -> Self {
        let (table, new_base, erased, is_changed, bell, status, offer) = Default::default();
        let load = Rc::new(Load);
        Self {
            table,
            new_base,
            erased,
            is_changed,
            bell,
            status,
            offer,
            loaded,
            on_status,
            dispatcher,
            load,
            name,
        }
    }

    pub(super) fn on_change(&self, table: &Table<K, V>, change: Change) {
        if self.dispatcher.is_paused() || self.table.replace(table.clone()) == *table {
            return;
        }
        // It was made for the table as it was.
        if self.offer.take().is_some() {
            self.dispatcher.run(Effects::cancel(self.key("load")));
        }
        if change == Change::Event {
            self.is_changed.set(true);
            let status = self.status.borrow().clone();
            self.report(RowsStatus { is_saved: false, ..status });
        } else {
            self.new_base.set(Some(table.clone()));
        }
        self.bell.ring();
    }

    /// `None` if the table has changed before the app got to them.
    pub(super) async fn offer(&self, changes: RowChanges<K, V>) -> Option<Taken<K, V>> {
        let (tell, taken) = oneshot::channel();
        self.offer.set(Some(tell));
        let load = Effects::dispatch_first((self.loaded)(changes)).tagged(self.load.clone());
        self.dispatcher.run(load.latest(self.key("load")));
        taken.await.ok()
    }

    pub(super) fn after<A: App>(&self, turn: &Turn<'_, A>, part: impl FnOnce(&A) -> Table<K, V>) {
        if turn.cause.as_ref().is_some_and(|tag| Rc::ptr_eq(tag, &self.load))
            && let Some(tell) = self.offer.take()
        {
            let table = part(turn.db);
            self.table.replace(table.clone());
            let _ = tell.send((table, turn.replaced == Some(Replaced::Refused)));
        }
    }

    pub(super) fn report(&self, status: RowsStatus) {
        let old = self.status.replace(status.clone());
        match (self.on_status, status.trouble.as_ref()) {
            (Some(_), _) if old != status => self.dispatcher.run(self.status_event()),
            (None, Some(trouble)) if old.trouble != status.trouble => {
                self.dispatcher.run(Effects::fail(format!("{}: {trouble}", self.name)));
            }
            _ => {}
        }
    }

    /// It goes first, so that no handler is told that a change is saved which is not.
    pub(super) fn status_event(&self) -> Effects<E> {
        let event = self.on_status.map(|event| event(self.status.borrow().clone()));
        Effects::from(event.map(Effects::dispatch_first)).latest(self.key("status"))
    }

    fn key(&self, job: &str) -> Key {
        format!("domino.rows.{job}.{}", self.name).into()
    }
}
