//! Where a child stands in the db, so that its effects can end when it has gone.

use std::{any::Any, rc::Rc};

use super::Key;

/// The way from the db to a child, innermost first.
#[derive(Clone)]
pub(crate) struct Home(pub(crate) Vec<Rc<dyn Door>>);

/// Is given a parent, and names the children that may have changed or gone since the last time,
/// until it is told to stop. Says whether it has named them all.
pub(crate) type Differ = Box<dyn FnMut(&dyn Any, &mut dyn FnMut(Key) -> bool) -> bool>;

/// The name of a parent's field, and the address of its getter.
pub(crate) type Field = (&'static str, usize);

/// From a parent to one of its children.
pub(crate) trait Door {
    fn enter<'a>(&self, parent: &'a dyn Any) -> Option<&'a dyn Any>;

    fn key(&self) -> &Key;

    fn field(&self) -> Field;

    /// For a field that holds many children.
    fn differ(&self) -> Option<Differ>;

    /// The store gets its census from the first child, so that an app without any has none.
    fn census(&self) -> Box<dyn Census>;
}

/// The lanes of the children that have anything running.
pub(crate) trait Census {
    fn add(&mut self, lane: &Key, home: &Home);

    fn remove(&mut self, lane: &Key, home: &Home);

    /// The lanes of those that are not in `db`.
    fn orphans(&mut self, db: &dyn Any) -> Vec<Key>;
}

impl Home {
    pub(crate) fn is_in(&self, db: &dyn Any) -> bool {
        self.0.iter().rev().try_fold(db, |parent, door| door.enter(parent)).is_some()
    }
}
