//! The effects of one event that have started.

use std::{
    cell::{Cell, RefCell},
    fmt::Debug,
    rc::{Rc, Weak},
};

use crate::{
    effect::ReplySink,
    store::{roll::debug_start, task::Task},
};

/// An event may lead from one effect to the next for ever, so only the latest are remembered.
const MOST_DONE: usize = 1000;
const LONGEST_LABEL: usize = 500;

pub(super) struct Started {
    pub(super) label: Rc<str>,
    pub(super) task: RefCell<Weak<Task>>,
    /// Whether it has failed, or a hook has stopped it. Then it never counts as done.
    pub(super) is_spoilt: Cell<bool>,
}

pub(super) fn label_of(effect: &dyn Debug) -> Rc<str> {
    debug_start(effect, LONGEST_LABEL).into()
}

impl Started {
    pub(super) fn new(effect: &dyn Debug) -> Rc<Self> {
        Rc::new(Self { label: label_of(effect), task: RefCell::default(), is_spoilt: false.into() })
    }

    /// Unless it has ended.
    pub(super) fn task(&self) -> Option<Rc<Task>> {
        self.task.borrow().upgrade().filter(|task| !task.is_cancelled())
    }

    /// It is not while a failure of it is undecided.
    pub(super) fn running(&self) -> Option<Rc<Task>> {
        self.task().filter(|task| !task.watch().is_some_and(|it| it.has_failed()))
    }

    pub(super) fn is_done(&self) -> bool {
        !self.is_spoilt.get() && self.task().is_none()
    }
}

#[derive(Default)]
pub(super) struct Record(RefCell<Vec<Rc<Started>>>);

impl Record {
    pub(super) fn all(&self) -> Vec<Rc<Started>> {
        self.0.borrow().clone()
    }

    pub(super) fn add(&self, new: Rc<Started>) {
        let mut all = self.0.borrow_mut();
        if all.len() == all.capacity() {
            let mut done = all.iter().filter(|it| it.is_done()).count();
            all.retain(|it| {
                done -= usize::from(it.is_done());
                it.task().is_some() || it.is_done() && done < MOST_DONE
            });
            // Room for as many again, so that this costs a constant for each effect.
            let kept = all.len();
            all.reserve(kept);
        }
        all.push(new);
    }
}
