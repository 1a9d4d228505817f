//! The effects that have started and have not been expected yet. They are kept by type, since those
//! that a test has waived pile up.

use std::{
    any::{Any, TypeId},
    collections::{BTreeMap, VecDeque},
    rc::Rc,
};

use crate::effect::{AnyFx, ReplySink};

#[derive(Default)]
pub(super) struct Unexpected {
    by_type: BTreeMap<TypeId, VecDeque<Started>>,
    started: u64,
}

struct Started {
    number: u64,
    fx: Box<dyn AnyFx>,
    sink: Rc<dyn ReplySink>,
}

impl Unexpected {
    pub(super) fn add(&mut self, fx: Box<dyn AnyFx>, sink: Rc<dyn ReplySink>) {
        self.started += 1;
        let own = self.by_type.entry((&*fx as &dyn Any).type_id()).or_default();
        own.push_back(Started { number: self.started, fx, sink });
    }

    pub(super) fn count<F: 'static>(&self) -> usize {
        self.by_type.get(&TypeId::of::<F>()).map_or(0, VecDeque::len)
    }

    /// The oldest that `matches`.
    pub(super) fn take<F: 'static>(
        &mut self,
        matches: impl Fn(&F) -> bool,
    ) -> Option<(F, Rc<dyn ReplySink>)> {
        let own = self.by_type.get_mut(&TypeId::of::<F>())?;
        let is_it = |it: &Started| (&*it.fx as &dyn Any).downcast_ref().is_some_and(&matches);
        let Started { fx, sink, .. } = own.remove(own.iter().position(is_it)?)?;
        Some((*(fx as Box<dyn Any>).downcast().ok()?, sink))
    }

    /// Oldest first.
    pub(super) fn all(&self) -> Vec<&dyn AnyFx> {
        let mut all: Vec<_> = self.by_type.values().flatten().collect();
        all.sort_by_key(|it| it.number);
        all.into_iter().map(|it| &*it.fx).collect()
    }
}
