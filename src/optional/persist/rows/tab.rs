//! The store's side: the db's table as events change it, and the events that go to the app.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use futures::channel::oneshot;

use super::{RowChanges, RowKey, RowValue, RowsStatus, edits::copy_rows};
use crate::{
    App, Change, Dispatcher, Effects, Key, Table,
    database::worker::Bell,
    effect::{
        repair::{Load, Occasion, Replaced},
        step::Tag,
    },
    interceptor::Turn,
};

pub(super) type Loaded<K, V, E> = fn(RowChanges<K, V>) -> E;

/// The db's table after changes were offered to the app, and whether it refused them.
type Taken<K, V> = (Table<K, V>, bool);

pub(super) struct Tab<E, K: RowKey, V> {
    pub(super) table: RefCell<Table<K, V>>,
    /// The table before and after each change that is nobody's edit, such as a hot reload.
    pub(super) shifts: RefCell<Vec<[Table<K, V>; 2]>>,
    /// The table as it was when this tab asked to erase the database, with what has been loaded since.
    pub(super) erased: RefCell<Option<Table<K, V>>>,
    /// How often it has asked that.
    pub(super) erasures: Cell<u32>,
    /// Whether it has changed since a save last began.
    pub(super) is_changed: Cell<bool>,
    /// Whether other data has been loaded, which rows that were refused may refer to.
    pub(super) has_other_load: Cell<bool>,
    /// Whether the last change was a load, and whether the event at hand repairs after that.
    is_as_loaded: Cell<bool>,
    is_repair: Cell<bool>,
    pub(super) bell: Bell,
    pub(super) status: RefCell<RowsStatus>,
    offer: Cell<Option<oneshot::Sender<Taken<K, V>>>>,
    loaded: Loaded<K, V, E>,
    on_status: Option<fn(RowsStatus) -> E>,
    dispatcher: Dispatcher<E>,
    load: RefCell<Tag>,
    name: String,
}

impl<E: std::fmt::Debug + 'static, K: RowKey, V: RowValue> Tab<E, K, V> {
    pub(super) fn new(
        name: String,
        loaded: Loaded<K, V, E>,
        on_status: Option<fn(RowsStatus) -> E>,
        dispatcher: Dispatcher<E>,
    ) -> Self {
        Self {
            table: RefCell::default(),
            shifts: RefCell::default(),
            erased: RefCell::default(),
            erasures: Cell::default(),
            is_changed: Cell::default(),
            has_other_load: Cell::default(),
            is_as_loaded: Cell::default(),
            is_repair: Cell::default(),
            bell: Bell::default(),
            status: RefCell::default(),
            offer: Cell::default(),
            loaded,
            on_status,
            dispatcher,
            load: RefCell::new(Rc::new(())),
            name,
        }
    }

    pub(super) fn on_change(&self, table: &Table<K, V>, change: Change) {
        if self.dispatcher.is_paused() {
            return;
        }
        let old = self.table.replace(table.clone());
        if old == *table {
            return;
        }
        // It was made for the table as it was.
        if self.offer.take().is_some() {
            self.dispatcher.run(Effects::cancel(self.key("load")));
        }
        if change == Change::Event && !self.is_repair.get() {
            self.note_edit();
        } else {
            self.shifts.borrow_mut().push([old, table.clone()]);
        }
        self.bell.ring();
    }

    fn note_edit(&self) {
        self.is_changed.set(true);
        self.is_as_loaded.set(false);
        let status = self.status.borrow().clone();
        self.report(RowsStatus { is_saved: false, ..status });
    }

    /// What a server's handlers have done to the table counts as this tab's edit.
    pub(super) fn after_hydration(&self) {
        if !self.shifts.take().is_empty() {
            self.note_edit();
        }
    }

    /// A load of nothing makes undo forget, which could else bring back rows as new ones.
    pub(super) fn on_erase(&self, table: Table<K, V>) {
        self.erased.replace(Some(table));
        self.erasures.update(|count| count + 1);
        let load = Effects::dispatch_first((self.loaded)(RowChanges::none()));
        self.dispatcher.run(load.tagged(Rc::new(Load(Occasion::Erasure))));
    }

    /// `None` if the table has changed before the app got to them.
    pub(super) async fn offer(
        &self,
        changes: RowChanges<K, V>,
        occasion: Occasion,
    ) -> Option<Taken<K, V>> {
        let (tell, taken) = oneshot::channel();
        self.offer.set(Some(tell));
        let tag: Tag = Rc::new(Load(occasion));
        self.load.replace(tag.clone());
        let load = Effects::dispatch_first((self.loaded)(changes)).tagged(tag);
        self.dispatcher.run(load.latest(self.key("load")));
        taken.await.ok()
    }

    pub(super) fn after<A: App>(&self, turn: &Turn<'_, A>, part: impl FnOnce(&A) -> Table<K, V>) {
        self.is_repair.set(turn.occasion == Occasion::Repair && self.is_as_loaded.get());
        let is_refused = turn.replaced == Some(Replaced::Refused);
        let Some(tag) = turn.cause.as_ref().filter(|tag| tag.is::<Load>()) else { return };
        if !Rc::ptr_eq(tag, &self.load.borrow()) {
            self.has_other_load.update(|has| has || !is_refused);
            self.bell.ring();
        } else if let Some(tell) = self.offer.take() {
            let new = part(turn.db);
            let old = self.table.replace(new.clone());
            self.erased.borrow_mut().iter_mut().for_each(|rows| copy_rows([&old, &new], rows));
            self.is_as_loaded.set(true);
            let _ = tell.send((new, is_refused));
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
