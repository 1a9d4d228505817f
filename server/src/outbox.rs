//! What waits for one peer. The store's thread never waits for a socket, and a peer that does not
//! read cannot make this grow beyond its limits.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use leptos_domino::remote::wire::{self, ToClient};
use tokio::sync::Notify;

use crate::{frame::Frame, slack::trim};

/// What a frame costs besides its text: its place in a queue that doubles, its reference counts,
/// and the allocator's own share.
const FRAME_BYTES: usize = 64;

pub(crate) struct Outbox {
    waiting: Mutex<Waiting>,
    backlog_limit: usize,
    pub(crate) changed: Notify,
}

#[derive(Default)]
struct Waiting {
    frames: VecDeque<Arc<str>>,
    /// How many have left `frames`.
    taken: u64,
    backlog: usize,
    /// At most one for each topic. They are apart, so that finding one does not search the backlog.
    values: VecDeque<Value>,
    is_closed: bool,
}

struct Value {
    topic: Arc<str>,
    json: Arc<str>,
    /// It is due when this many frames have been taken.
    turn: u64,
}

pub(crate) enum Next {
    Frame(Frame),
    Nothing,
    Close,
}

impl Outbox {
    pub(crate) fn new(backlog_limit: usize) -> Arc<Self> {
        Arc::new(Self { waiting: Mutex::default(), backlog_limit, changed: Notify::new() })
    }

    pub(crate) fn send(&self, message: &ToClient) {
        self.send_frame(wire::frame(message).into());
    }

    pub(crate) fn send_frame(&self, frame: Arc<str>) {
        self.change(|waiting| {
            let backlog = waiting.backlog + frame.len() + FRAME_BYTES;
            // One frame may be larger than the limit, if nothing is behind.
            if waiting.backlog > 0 && backlog > self.backlog_limit {
                *waiting = Waiting { is_closed: true, ..Waiting::default() };
            } else {
                waiting.backlog = backlog;
                waiting.frames.push_back(frame);
            }
        });
    }

    /// Takes the place of the topic's value that is still waiting, if one is.
    pub(crate) fn send_value(&self, topic: &Arc<str>, json: Arc<str>) {
        self.change(|waiting| {
            let turn = waiting.taken + waiting.frames.len() as u64;
            match waiting.values.iter_mut().find(|it| it.topic == *topic) {
                Some(older) => older.json = json,
                None => waiting.values.push_back(Value { topic: topic.clone(), json, turn }),
            }
        });
    }

    pub(crate) fn withdraw_value(&self, topic: &str) {
        self.change(|waiting| waiting.values.retain(|it| *it.topic != *topic));
    }

    /// What is waiting is still sent.
    pub(crate) fn close(&self) {
        self.change(|waiting| waiting.is_closed = true);
    }

    /// If more is waiting, `changed` says so again.
    pub(crate) fn next(&self) -> Next {
        let mut waiting = self.lock();
        match waiting.pop() {
            Some(frame) => {
                if !waiting.frames.is_empty() || !waiting.values.is_empty() || waiting.is_closed {
                    self.changed.notify_one();
                }
                Next::Frame(frame)
            }
            None if waiting.is_closed => Next::Close,
            None => Next::Nothing,
        }
    }

    fn change(&self, change: impl FnOnce(&mut Waiting)) {
        let mut waiting = self.lock();
        if !waiting.is_closed {
            change(&mut waiting);
            drop(waiting);
            self.changed.notify_one();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Waiting {
    fn pop(&mut self) -> Option<Frame> {
        if self.values.front().is_some_and(|value| value.turn <= self.taken) {
            let Value { topic, json, .. } = self.values.pop_front()?;
            trim(&mut self.values);
            return Some(Frame::Value(topic, json));
        }
        let frame = self.frames.pop_front()?;
        trim(&mut self.frames);
        self.taken += 1;
        self.backlog -= frame.len() + FRAME_BYTES;
        Some(Frame::Whole(frame))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drain(outbox: &Outbox) -> Vec<String> {
        std::iter::from_fn(|| {
            let Next::Frame(frame) = outbox.next() else { return None };
            Some(frame.pieces().1.to_owned())
        })
        .collect()
    }

    #[test]
    fn only_the_latest_value_of_a_topic_waits() {
        let (outbox, [a, b]) = (Outbox::new(0), ["a", "b"].map(Arc::from));
        (0..1000).for_each(|n| {
            outbox.send_value(if n % 2 == 0 { &a } else { &b }, n.to_string().into())
        });
        assert_eq!(drain(&outbox), ["998", "999"]);
    }

    #[test]
    fn values_and_other_frames_keep_their_order() {
        let (outbox, [a, b]) = (Outbox::new(1000), ["a", "b"].map(Arc::from));
        for _ in 0..2 {
            outbox.send_frame("1".into());
            outbox.send_value(&a, "old".into());
            outbox.send_frame("3".into());
            outbox.send_value(&b, "4".into());
            outbox.send_value(&a, "2".into());
            assert_eq!(drain(&outbox), ["1", "2", "3", "4"]);
        }
    }

    #[test]
    fn a_backlog_beyond_the_limit_is_dropped_with_its_peer() {
        let outbox = Outbox::new(10);
        (0..3).for_each(|_| outbox.send_frame("1234".into()));
        outbox.send_frame("more".into());
        assert!(matches!(outbox.next(), Next::Close));
    }
}
