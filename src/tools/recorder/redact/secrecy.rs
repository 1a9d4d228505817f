//! What a store's recorders have been told to hide.

use std::{any::Any, cell::RefCell, rc::Rc};

use serde::Serialize;
use serde_json::Value;

use super::{Names, Node};
use crate::{App, Builder, recorder::Recordable};

/// The names, and the ways to look into the app's types. An app that names nothing has none, and
/// so does not compile those.
#[derive(Clone)]
pub(in crate::tools::recorder) struct Secrecy {
    names: Vec<&'static str>,
    pub(in crate::tools::recorder) db: fn(&dyn Any) -> Node,
    pub(in crate::tools::recorder) event: fn(&dyn Any) -> Node,
    pub(in crate::tools::recorder) recorded_event: fn(&Value) -> Node,
}

impl Secrecy {
    pub(in crate::tools::recorder) fn of<A: Recordable>(name: &'static str) -> Self {
        fn node<T: Serialize + 'static>(value: &dyn Any) -> Node {
            Node::of(value.downcast_ref::<T>().expect("a store's recorders are of one app"))
        }
        let recorded_event = Node::of_json::<A::Event>;
        Self { names: vec![name], db: node::<A>, event: node::<A::Event>, recorded_event }
    }

    pub(in crate::tools::recorder) fn names(&self) -> Names<'_> {
        Names(&self.names)
    }
}

/// That of all recorders of one store: a secret that one hides, none may export.
#[derive(Clone, Default)]
pub(in crate::tools::recorder) struct SharedSecrecy(Rc<RefCell<Option<Secrecy>>>);

impl SharedSecrecy {
    pub(in crate::tools::recorder) fn add(&self, more: Secrecy) {
        match &mut *self.0.borrow_mut() {
            Some(own) => own.names.extend(more.names),
            none => *none = Some(more),
        }
    }

    pub(in crate::tools::recorder) fn get(&self) -> Option<Secrecy> {
        self.0.borrow().clone()
    }

    /// Adds this to the builder's, and becomes that.
    pub(in crate::tools::recorder) fn join<A: App>(&mut self, builder: &mut Builder<A>) {
        match builder.blueprint.extensions.iter().find_map(|it| it.downcast_ref::<Self>()) {
            Some(all) => {
                self.get().into_iter().for_each(|own| all.add(own));
                *self = all.clone();
            }
            None => builder.blueprint.extensions.push(Box::new(self.clone())),
        }
    }
}
