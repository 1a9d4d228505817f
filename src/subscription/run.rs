use std::{
    any::{Any, type_name},
    borrow,
    cell::{Cell, RefCell},
    rc::Rc,
    sync::Arc,
};

use super::{
    Node,
    node::{AnyValue, Edge},
    sight::{Clue, spot_of},
};
use crate::{Value, table};

/// One run of a node's formula: where it reads its sources and writes its value.
pub(crate) struct Run<'a> {
    pub(super) node: &'a Rc<Node>,
    root_db: &'a dyn Any,
    id: u64,
    /// How many sources this run has read. As long as they match the last run's, the links stay.
    read: Cell<usize>,
    /// Links that did not match. They keep their sources alive in case they are read later on.
    displaced: RefCell<Vec<Edge>>,
}

impl<'a> Run<'a> {
    pub(super) fn new(node: &'a Rc<Node>, root_db: &'a dyn Any) -> Self {
        node.graph.runs.update(|runs| runs + 1);
        let id = node.graph.runs.get();
        Self { node, root_db, id, read: Cell::new(0), displaced: RefCell::new(Vec::new()) }
    }

    pub(super) fn parent(&self) -> &'a Rc<Node> {
        self.node.parent.as_ref().unwrap_or(self.node)
    }

    /// Refreshes `source`, and makes the running node depend on it.
    pub(super) fn read(&self, source: &Rc<Node>) -> Option<AnyValue> {
        if !source.refreshing.get() && source.refresh(self.root_db) {
            self.connect(source);
        } else {
            self.node.graph.report_unread(source);
            // No edge, so that the graph stays acyclic. Any event may mend the fault.
            self.connect(self.parent());
        }
        source.value()
    }

    /// Reads the parent: its value, or the store's db if it is the root.
    pub(super) fn with_parent<T: 'static, R>(&self, look: impl FnOnce(&T) -> R) -> R {
        look(self.or_db(&self.read_parent()))
    }

    fn read_parent(&self) -> Option<AnyValue> {
        let value = self.read(self.parent());
        if value.is_none() && self.parent().parent.is_some() {
            self.node.graph.fail_with_unread(self.parent());
        }
        value
    }

    fn or_db<'v, T: 'static>(&'v self, value: &'v Option<AnyValue>) -> &'v T {
        let any = if let Some(value) = value { &**value } else { self.root_db };
        any.downcast_ref().expect("a subscription is typed by what it is defined on")
    }

    /// Stores `value` unless it equals the last one, and says whether it did.
    pub(super) fn offer<T: Value>(&self, value: T) -> bool {
        let (changed, is_due) = self.compare::<T, T>(&value);
        if is_due {
            self.replace(value);
        }
        changed
    }

    /// Like [`Run::offer`], but copies `part` only if it differs.
    pub(super) fn offer_copy<T: ToOwned<Owned: Value> + PartialEq + ?Sized>(
        &self,
        part: &T,
    ) -> bool {
        let (changed, is_due) = self.compare::<T::Owned, T>(part);
        if is_due {
            self.replace(part.to_owned());
        }
        self.node.note_original(spot_of(part));
        changed
    }

    /// Whether the value has changed, and whether to store the new one. An equal table is stored
    /// too if it does not share its rows, or they would be compared again after every event.
    fn compare<Old: borrow::Borrow<T> + 'static, T: PartialEq + ?Sized>(
        &self,
        new: &T,
    ) -> (bool, bool) {
        let before = table::unshared_equals();
        let changed = match typed::<Old>(&self.node.value.borrow()) {
            Some(old) => borrow::Borrow::borrow(old) != new,
            None => true,
        };
        (changed, changed || table::unshared_equals() != before)
    }

    /// Stores `value`, in the old one's allocation if nothing else holds that.
    pub(super) fn replace<T: Value>(&self, value: T) {
        self.node.note_type(type_name::<T>());
        let mut slot = self.node.value.borrow_mut();
        if let Some(Some(old)) = slot.as_mut().map(Arc::get_mut)
            && let Some(old) = old.downcast_mut()
        {
            *old = value;
        } else {
            *slot = Some(Arc::new(value));
        }
    }

    /// Like [`Run::offer`], for a value that stays shared with its table.
    pub(super) fn offer_shared<T: Value>(&self, value: &Arc<T>) -> bool {
        let new = &**value;
        let changed = match typed::<T>(&self.node.value.borrow()) {
            Some(old) => !std::ptr::eq(old, new) && old != new,
            None => true,
        };
        self.node.value.replace(Some(value.clone()));
        self.node.note_type(type_name::<T>());
        self.node.note_original(spot_of(new));
        changed
    }

    /// Takes over the parent's value as it is.
    pub(super) fn mirror_parent(&self) {
        self.node.value.replace(self.read(self.parent()));
        self.node.note(|own| {
            let Clue { type_name, .. } = self.parent().clue.get().map_or(own, Cell::get);
            let address = self.node.value().map(|value| Arc::as_ptr(&value).addr());
            Clue { type_name, original: address.map(|it| (it, type_name)), ..own }
        });
    }

    fn connect(&self, source: &Rc<Node>) {
        if source.read_by.replace(self.id) == self.id {
            return;
        }
        let index = self.read.replace(self.read.get() + 1);
        let mut sources = self.node.sources.borrow_mut();
        if sources.get(index).is_some_and(|edge| Rc::ptr_eq(&edge.source, source)) {
            return;
        }
        self.displaced.borrow_mut().extend(sources.drain(index..));
        sources.push(Edge::new(source, self.node));
    }

    pub(super) fn finish(self) {
        let mut sources = self.node.sources.borrow_mut();
        for edge in sources.drain(self.read.get()..).chain(self.displaced.take()) {
            self.node.graph.released.borrow_mut().push(edge.source.clone());
        }
    }
}

fn typed<T: 'static>(value: &Option<AnyValue>) -> Option<&T> {
    value.as_ref()?.downcast_ref()
}
