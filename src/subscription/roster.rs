//! An unordered list that members leave in constant time. A subscription can have a hundred
//! thousand dependents, and a search for each one that leaves would make unmounting quadratic.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

pub(super) struct Member<T: ?Sized> {
    index: Cell<usize>,
    pub(super) value: T,
}

impl<T> Member<T> {
    pub(super) fn new(value: T) -> Rc<Self> {
        Rc::new(Self { index: Cell::new(0), value })
    }
}

pub(super) struct Roster<T: ?Sized>(RefCell<Vec<Rc<Member<T>>>>);

impl<T: ?Sized> Roster<T> {
    pub(super) const fn new() -> Self {
        Self(RefCell::new(Vec::new()))
    }

    pub(super) fn join(&self, member: &Rc<Member<T>>) {
        let mut members = self.0.borrow_mut();
        member.index.set(members.len());
        members.push(member.clone());
    }

    pub(super) fn leave(&self, member: &Member<T>) {
        let mut members = self.0.borrow_mut();
        let index = member.index.get();
        members.swap_remove(index);
        if let Some(moved) = members.get(index) {
            moved.index.set(index);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.0.borrow().len()
    }

    pub(super) fn get(&self, index: usize) -> Option<Rc<Member<T>>> {
        self.0.borrow().get(index).cloned()
    }

    /// `visit` may add and remove members: going backwards, one that is moved into a gap may be
    /// visited twice, but is never missed.
    pub(super) fn for_each(&self, mut visit: impl FnMut(&T)) {
        (0..self.len()).rev().filter_map(|index| self.get(index)).for_each(|it| visit(&it.value));
    }
}
