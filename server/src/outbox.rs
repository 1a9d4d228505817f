//! What waits for one peer. The store's thread never waits for a socket, and a peer that does not
//! read cannot make this grow beyond its limits.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use axum::extract::ws::Utf8Bytes;
use leptos_domino::remote::wire::{self, ToClient};
use tokio::sync::Notify;

pub(crate) struct Outbox {
    waiting: Mutex<Waiting>,
    backlog_limit: usize,
    pub(crate) changed: Notify,
}

#[derive(Default)]
struct Waiting {
    /// In order. A topic's value has its topic, and is in here at most once.
    frames: VecDeque<(Option<Arc<str>>, Utf8Bytes)>,
    backlog: usize,
    is_closed: bool,
}

pub(crate) enum Next {
    Frame(Utf8Bytes),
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

    pub(crate) fn send_frame(&self, frame: Utf8Bytes) {
        self.change(|waiting| {
            // One frame may be larger than the limit, if nothing is behind.
            if waiting.backlog > 0 && waiting.backlog + frame.len() > self.backlog_limit {
                *waiting = Waiting { is_closed: true, ..Waiting::default() };
            } else {
                waiting.backlog += frame.len();
                waiting.frames.push_back((None, frame));
            }
        });
    }

    /// Takes the place of the topic's value that is still waiting, if one is.
    pub(crate) fn send_value(&self, topic: &Arc<str>, frame: Utf8Bytes) {
        self.change(|waiting| {
            match waiting.frames.iter_mut().find(|(own, _)| own.as_ref() == Some(topic)) {
                Some((_, older)) => *older = frame,
                None => waiting.frames.push_back((Some(topic.clone()), frame)),
            }
        });
    }

    pub(crate) fn withdraw_value(&self, topic: &str) {
        self.change(|waiting| waiting.frames.retain(|(own, _)| own.as_deref() != Some(topic)));
    }

    /// What is waiting is still sent.
    pub(crate) fn close(&self) {
        self.change(|waiting| waiting.is_closed = true);
    }

    /// If more is waiting, `changed` says so again.
    pub(crate) fn next(&self) -> Next {
        let mut waiting = self.lock();
        match waiting.frames.pop_front() {
            Some((topic, frame)) => {
                waiting.backlog -= if topic.is_none() { frame.len() } else { 0 };
                if !waiting.frames.is_empty() || waiting.is_closed {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn drain(outbox: &Outbox) -> Vec<String> {
        std::iter::from_fn(|| {
            if let Next::Frame(frame) = outbox.next() { Some(frame.to_string()) } else { None }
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
    fn a_backlog_beyond_the_limit_is_dropped_with_its_peer() {
        let outbox = Outbox::new(10);
        (0..3).for_each(|_| outbox.send_frame("1234".into()));
        outbox.send_frame("more".into());
        assert!(matches!(outbox.next(), Next::Close));
    }
}
