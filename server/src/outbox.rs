//! What waits for one peer. The store's thread never waits for a socket, and a peer that does not
//! read cannot make this grow beyond its limits.

use std::{
    collections::VecDeque,
    mem,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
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
    /// Whether the peer's wire format has patches.
    takes_rows: AtomicBool,
    /// Whether it was closed for no fault of the peer's.
    is_dismissed: AtomicBool,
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
    whole: Option<Arc<str>>,
    /// They follow the whole, or what was sent before.
    patches: Vec<Arc<str>>,
    patch_bytes: usize,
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
        let (waiting, takes_rows, is_dismissed, changed) = Default::default();
        Arc::new(Self { waiting, backlog_limit, takes_rows, is_dismissed, changed })
    }

    pub(crate) fn allow_rows(&self) {
        self.takes_rows.store(true, Relaxed);
    }

    pub(crate) fn takes_rows(&self) -> bool {
        self.takes_rows.load(Relaxed)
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
            let value = waiting.value(topic);
            (value.whole, value.patches, value.patch_bytes) = (Some(json), Vec::new(), 0);
        });
    }

    /// Says false if more than `room` bytes of patches wait. The whole must then follow.
    pub(crate) fn send_patch(&self, topic: &Arc<str>, patch: &Arc<str>, room: usize) -> bool {
        let mut fits = true;
        self.change(|waiting| {
            let value = waiting.value(topic);
            fits = value.patch_bytes <= room;
            value.patch_bytes += patch.len() + FRAME_BYTES;
            value.patches.push(patch.clone());
        });
        fits
    }

    pub(crate) fn withdraw_value(&self, topic: &str) {
        self.change(|waiting| waiting.values.retain(|it| *it.topic != *topic));
    }

    /// What is waiting is still sent.
    pub(crate) fn close(&self) {
        self.change(|waiting| waiting.is_closed = true);
    }

    /// Closes it so that the peer connects again.
    pub(crate) fn dismiss(&self) {
        self.is_dismissed.store(true, Relaxed);
        self.close();
    }

    pub(crate) fn is_dismissed(&self) -> bool {
        self.is_dismissed.load(Relaxed)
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
    fn value(&mut self, topic: &Arc<str>) -> &mut Value {
        let place = self.values.iter().position(|it| it.topic == *topic).unwrap_or_else(|| {
            let (topic, turn) = (topic.clone(), self.taken + self.frames.len() as u64);
            let value = Value { topic, whole: None, patches: Vec::new(), patch_bytes: 0, turn };
            self.values.push_back(value);
            self.values.len() - 1
        });
        &mut self.values[place]
    }

    fn pop(&mut self) -> Option<Frame> {
        if let Some(value) = self.values.front_mut().filter(|value| value.turn <= self.taken) {
            let topic = value.topic.clone();
            let frame = match value.whole.take() {
                Some(whole) => Frame::Value(topic, whole),
                None => match &*mem::take(&mut value.patches) {
                    [only] => Frame::Rows(topic, only.clone()),
                    several => Frame::Rows(topic, several.join(",").into()),
                },
            };
            if value.patches.is_empty() {
                self.values.pop_front();
                trim(&mut self.values);
            }
            return Some(frame);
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
    fn patches_follow_the_whole_in_one_frame_until_there_are_too_many() {
        let (outbox, topic) = (Outbox::new(0), Arc::from("a"));
        let send = |patch: &str| outbox.send_patch(&topic, &patch.into(), FRAME_BYTES + 1);
        outbox.send_value(&topic, "whole".into());
        assert!(send("1") && send("2"));
        assert_eq!(drain(&outbox), ["whole", "1,2"]);
        assert!(send("3") && send("4") && !send("5"));
        outbox.send_value(&topic, "anew".into());
        assert_eq!(drain(&outbox), ["anew"]);
    }

    #[test]
    fn a_backlog_beyond_the_limit_is_dropped_with_its_peer() {
        let outbox = Outbox::new(10);
        (0..3).for_each(|_| outbox.send_frame("1234".into()));
        outbox.send_frame("more".into());
        assert!(matches!(outbox.next(), Next::Close));
    }
}
