use std::{
    any::Any,
    cell::{Cell, RefCell},
    rc::Rc,
    sync::Arc,
};

use super::{
    Node,
    node::{AnyValue, Edge},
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
        let value = self.read(self.parent());
        if value.is_none() && self.parent().parent.is_some() {
            self.node.graph.fail_with_unread(self.parent());
        }
        let any = value.as_deref().map_or(self.root_db, |value| value as &dyn Any);
        look(any.downcast_ref().expect("a subscription is typed by what it is defined on"))
    }

    pub(super) fn holds<T: Value>(&self, test: impl FnOnce(&T) -> bool) -> bool {
        self.node.value.borrow().as_deref().and_then(|value| value.downcast_ref()).is_some_and(test)
    }

    /// Stores `value` unless it equals the last one, and says whether it did.
    pub(super) fn offer<T: Value>(&self, value: T) -> bool {
        let (changed, is_due) = self.compare(|old: &T| *old == value);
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
        let (changed, is_due) =
            self.compare(|old: &T::Owned| std::borrow::Borrow::borrow(old) == part);
        if is_due {
            self.replace(part.to_owned());
        }
        changed
    }

    /// Whether the value has changed, and whether to store the new one. An equal table is stored
    /// too if it does not share its rows, or they would be compared again after every event.
    fn compare<T: Value>(&self, is_equal: impl FnOnce(&T) -> bool) -> (bool, bool) {
        let before = table::unshared_equals();
        let changed = !self.holds(is_equal);
        (changed, changed || table::unshared_equals() != before)
    }

    /// Stores `value`, in the old one's allocation if nothing else holds that.
    pub(super) fn replace<T: Value>(&self, value: T) {
        let mut slot = self.node.value.borrow_mut();
        match slot.as_mut().and_then(Arc::get_mut).and_then(|old| old.downcast_mut()) {
            Some(old) => *old = value,
            None => *slot = Some(Arc::new(value)),
        }
    }

    /// Like [`Run::offer`], for a value that stays shared with its table.
    pub(super) fn offer_shared<T: Value>(&self, value: &Arc<T>) -> bool {
        let changed = !self.holds(|old: &T| std::ptr::eq(old, &**value) || *old == **value);
        self.node.value.replace(Some(value.clone()));
        changed
    }

    /// Takes over the parent's value as it is.
    pub(super) fn mirror_parent(&self) {
        self.node.value.replace(self.read(self.parent()));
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
