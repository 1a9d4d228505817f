//! Looking out for the failure of one effect.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::Rc,
};

use super::{Deed, Failure, started::Started};
use crate::{
    effect::{AnyFx, FailureOf, Key},
    store::{task::Task, ticket::Ticket},
};

/// What an effect has told the store.
pub(in crate::store) enum Word {
    Output(Option<Key>, Box<dyn Any>),
    Fail(String),
}

pub(in crate::store) struct Watch {
    pub(super) deed: Rc<Deed>,
    pub(super) started: Rc<Started>,
    /// How often it has failed before.
    pub(super) attempts: u32,
    /// From before the hooks for its type have changed it: they see a retry anew.
    pub(super) copy: Cell<Option<Box<dyn AnyFx>>>,
    failure_of: FailureOf,
    /// While a failure of it is undecided: what it has said since.
    backlog: RefCell<Option<VecDeque<Word>>>,
}

impl Watch {
    pub(in crate::store) fn of(fx: &dyn AnyFx, ticket: &Ticket) -> Option<Rc<Self>> {
        let deed = ticket.deed()?.clone();
        Some(Rc::new(Self {
            started: Started::new(&fx),
            attempts: deed.effect_attempts.take(),
            copy: Cell::new(fx.copy_for_retry()),
            failure_of: fx.failure_of(),
            backlog: RefCell::default(),
            deed,
        }))
    }

    pub(in crate::store) fn start(&self, task: &Rc<Task>) {
        self.started.task.replace(Rc::downgrade(task));
        self.deed.started.add(self.started.clone());
    }

    /// Gives the word back unless it is a failure that holds the store, or comes after one.
    pub(in crate::store) fn admit(self: &Rc<Self>, word: Word) -> Option<Word> {
        if let Some(backlog) = &mut *self.backlog.borrow_mut() {
            backlog.push_back(word);
            return None;
        }
        let Some((task, runner)) = self.started.task().zip(self.deed.runner.upgrade()) else {
            return Some(word);
        };
        let (message, is_handled) = match &word {
            Word::Output(_, output) => ((self.failure_of)(&**output), task.is_awaited()),
            Word::Fail(message) => (Some(message.clone()), false),
        };
        let is_wanted = |_: &String| runner.brakes().is_some_and(|it| it.is_wanted(is_handled));
        let Some(message) = message.filter(is_wanted) else { return Some(word) };
        self.backlog.replace(Some([word].into()));
        Failure::of_effect(self, task, message, is_handled).join_the_line();
        None
    }

    pub(in crate::store) fn has_failed(&self) -> bool {
        self.backlog.borrow().is_some()
    }

    /// Lets the failure take its course, and then what the effect has said since.
    pub(super) fn release(&self, task: &Task) {
        let mut words = self.backlog.take().unwrap_or_default();
        words.pop_front().into_iter().for_each(|failure| task.deliver(failure));
        while !self.has_failed()
            && let Some(word) = words.pop_front()
        {
            task.hear(word);
        }
        if let Some(backlog) = &mut *self.backlog.borrow_mut() {
            super::put_behind(backlog, words);
        }
    }
}
