//! What the debugger can learn of a node, whose value need be neither `Debug` nor `Serialize`.
#![cfg_attr(not(feature = "devtools"), allow(dead_code, reason = "only the debugger looks"))]

use std::{
    any::{Any, TypeId, type_name},
    cell::Cell,
    rc::Rc,
    sync::Arc,
};

use super::{Node, Root, node::AnyValue};
use crate::effect::{Key, home::Field};

/// Where a value is in memory, and the name of its type.
pub(crate) type Spot = (usize, &'static str);

pub(crate) fn spot_of<T: ?Sized>(value: &T) -> Spot {
    (std::ptr::from_ref(value).addr(), type_name::<T>())
}

/// How many rows a table has, and the values of its first few.
pub(crate) type Rows = (usize, Vec<Spot>);

#[derive(Clone, Copy, Default)]
pub(super) struct Clue {
    pub(super) type_name: &'static str,
    /// What the value is a copy of.
    pub(super) original: Option<Spot>,
    pub(super) rows: Option<fn(&dyn Any) -> Option<Rows>>,
}

/// One run of a node.
pub(crate) struct Rerun {
    pub(crate) node: Sight,
    pub(crate) millis: f64,
    /// The source that had changed. There is none for a first run, nor for a row's or a key's.
    pub(crate) changed_source: Option<Sight>,
    pub(crate) is_first: bool,
    pub(crate) has_changed: bool,
}

#[derive(Clone)]
pub(crate) struct Sight(pub(super) Rc<Node>);

impl Node {
    pub(super) fn note(&self, change: impl FnOnce(Clue) -> Clue) {
        self.clue.get().inspect(|clue| clue.update(change));
    }

    pub(super) fn note_type(&self, type_name: &'static str) {
        self.note(|clue| Clue { type_name, ..clue });
    }

    pub(super) fn note_original(&self, original: Spot) {
        self.note(|clue| Clue { original: Some(original), ..clue });
    }
}

impl Root {
    /// The db, and the pending keys if anything reads them.
    pub(crate) fn inputs(&self) -> Vec<Sight> {
        let keys = self.node.graph.live_keys_input();
        [self.node.clone()].into_iter().chain(keys).map(Sight).collect()
    }
}

impl Sight {
    pub(crate) fn id(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(crate) fn label(&self) -> &'static str {
        self.0.label()
    }

    pub(crate) fn kind(&self) -> TypeId {
        self.0.kind()
    }

    /// `None` for an input.
    pub(crate) fn parent(&self) -> Option<Self> {
        self.0.parent.clone().map(Self)
    }

    pub(crate) fn sources(&self) -> Vec<Self> {
        self.0.sources.borrow().iter().map(|edge| Self(edge.source.clone())).collect()
    }

    pub(crate) fn dependents(&self) -> Vec<Self> {
        let mut all = Vec::new();
        self.0.dependents.for_each(|dependent| all.extend(dependent.upgrade().map(Self)));
        all
    }

    /// Whether a view or a listener has it.
    pub(crate) fn is_read(&self) -> bool {
        self.0.readers.get() > 0
    }

    /// That of the child whose db it is, or the one that it asks about.
    pub(crate) fn key(&self) -> Option<&Key> {
        self.0.arg()
    }

    /// Whether it only keeps a child's db, or an option's content, for when that is gone.
    pub(crate) fn is_keepsake(&self) -> bool {
        self.0.arg::<Option<Field>>().is_some()
    }

    pub(crate) fn value(&self) -> Option<AnyValue> {
        self.0.value()
    }

    pub(crate) fn type_name(&self) -> &'static str {
        self.clue().type_name
    }

    /// Also if a function has computed the table from one of its type.
    pub(crate) fn rows(&self) -> Option<Rows> {
        let value = self.value()?;
        [self.clone()].into_iter().chain(self.sources()).find_map(|it| it.clue().rows?(&*value))
    }

    /// What in the db the value is a copy of, perhaps by way of other nodes' copies.
    pub(crate) fn original(&self) -> Option<Spot> {
        let (mut spot, mut node) = (self.clue().original?, self.clone());
        loop {
            let within = |source: Self| {
                let value = source.value()?;
                let offset = spot.0.checked_sub(Arc::as_ptr(&value).addr())?;
                (offset < size_of_val(&*value)).then_some((source, offset))
            };
            let Some((source, offset)) = node.sources().into_iter().find_map(within) else {
                return Some(spot);
            };
            spot.0 = source.clue().original?.0 + offset;
            node = source;
        }
    }

    fn clue(&self) -> Clue {
        self.0.clue.get().map(Cell::get).unwrap_or_default()
    }
}
