//! The order of events: first in, first out, except for those that were asked to go first.

use std::{collections::VecDeque, rc::Rc};

use super::{roll::Cause, ticket::Ticket};
use crate::{effect::repair::Occasion, platform::ForTools};

/// A chain of events this long is reported as a runaway.
pub(super) const RUNAWAY_DEPTH: u32 = 10_000;

/// After a burst, the queue gives back its memory beyond this many events.
const IDLE_CAPACITY: usize = 1024;

pub(super) enum Origin {
    Outside,
    /// The ticket keeps the effect's keys pending, and says if they have been cancelled.
    Effect(Rc<Ticket>),
    Awaited(Box<dyn FnOnce()>),
}

pub(super) struct Envelope<E> {
    pub(super) event: E,
    pub(super) origin: Origin,
    pub(super) lineage: Lineage,
    pub(super) cause: ForTools<Cause>,
}

/// What an event inherits from the event that dispatched it.
#[derive(Clone, Copy, Default)]
pub(super) struct Lineage {
    pub(super) depth: u32,
    pub(super) first: bool,
    pub(super) occasion: Occasion,
    /// Numbers what came from outside and began it. It is 0 until that is handled.
    pub(super) id: u32,
    /// Whether a stake waits for its effects.
    pub(super) is_staked: bool,
    /// How many redirects have led here.
    pub(super) detours: u8,
}

pub(super) struct Queue<E> {
    events: VecDeque<Envelope<E>>,
    /// Those that go first, in order, until the next `pop` moves them to the front.
    ahead: Vec<Envelope<E>>,
}

impl<E> Queue<E> {
    pub(super) fn len(&self) -> usize {
        self.events.len() + self.ahead.len()
    }

    pub(super) fn next_goes_first(&self) -> bool {
        !self.ahead.is_empty() || self.events.front().is_some_and(|next| next.lineage.first)
    }

    pub(super) fn push(&mut self, envelope: Envelope<E>) {
        if envelope.lineage.first {
            self.ahead.push(envelope);
        } else {
            self.events.push_back(envelope);
        }
    }

    /// How many wait their turn, and do not go first.
    pub(super) fn in_turn(&self) -> usize {
        self.events.len()
    }

    /// Takes out those after so many, to [`append`](Self::append) them behind newer ones.
    pub(super) fn split_off(&mut self, at: usize) -> VecDeque<Envelope<E>> {
        self.events.split_off(at.min(self.events.len()))
    }

    pub(super) fn append(&mut self, mut later: VecDeque<Envelope<E>>) {
        self.events.append(&mut later);
    }

    /// Takes out those that effects of the event with that id have dispatched.
    pub(super) fn take_sequels(&mut self, id: u64) -> Vec<Envelope<E>> {
        let is_sequel = |it: &Envelope<E>| {
            let cause = it.cause.get().and_then(|cause| cause.event);
            matches!(it.origin, Origin::Effect(_)) && cause == Some(id)
        };
        let (mut taken, kept): (Vec<_>, Vec<_>) = self.events.drain(..).partition(is_sequel);
        self.events = kept.into();
        taken.extend(self.ahead.extract_if(.., |it| is_sequel(it)));
        taken
    }

    pub(super) fn pop(&mut self) -> Option<Envelope<E>> {
        while let Some(envelope) = self.ahead.pop() {
            self.events.push_front(envelope);
        }
        let next = self.events.pop_front();
        if self.events.is_empty() && self.events.capacity() > IDLE_CAPACITY {
            *self = Self::default();
        }
        next
    }
}

impl<E> Default for Queue<E> {
    fn default() -> Self {
        Self { events: VecDeque::new(), ahead: Vec::new() }
    }
}
