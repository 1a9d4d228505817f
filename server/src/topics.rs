//! The running subscriptions. Each is computed and serialised once, for all its peers.
//!
//! A topic's key is the text under which it is [shared](crate::spelling), and its spelling is the
//! text by which one peer knows it. The maps are B-trees, which shrink as they empty.

use std::{
    cell::RefCell,
    collections::BTreeMap,
    rc::{Rc, Weak},
    sync::Arc,
};

use leptos_domino::{
    App, Store,
    remote::{PeerId, Refusal, rows::Difference, wire::ToClient},
};

use crate::{
    Limits, Served,
    outbox::Outbox,
    panics::{discard, failed, survives},
    service::Live,
};

/// So many bytes of patches may wait for a peer even if the whole table is shorter.
const PATCH_BYTES: usize = 16 << 10;

/// A peer and its spelling.
type Subscriber = (PeerId, Arc<str>);

#[derive(Default)]
pub(crate) struct Topics {
    running: RefCell<BTreeMap<Arc<str>, Running>>,
    keys: RefCell<BTreeMap<Subscriber, Arc<str>>>,
}

struct Running {
    value: Latest,
    /// With each one's number for its subscription.
    subscribers: BTreeMap<Subscriber, (u64, Arc<Outbox>)>,
}

struct Latest {
    live: Live,
    /// That of a table is made only when a peer needs the whole.
    json: Option<Arc<str>>,
    /// How long it was when it was last made.
    bytes: usize,
}

impl Latest {
    fn whole(&mut self) -> Result<Arc<str>, Refusal> {
        if let Some(json) = &self.json {
            return Ok(json.clone());
        }
        let json = survives(&self.live.read).ok_or_else(failed)?.map_err(Refusal::Failed)?;
        self.bytes = json.get().len();
        Ok(self.json.insert(json.get().into()).clone())
    }
}

impl Running {
    fn refresh(&mut self) -> Result<(), Refusal> {
        let Self { value, subscribers } = self;
        let advance = value.live.advance.as_ref();
        let patch = match advance.map_or(Some(Difference::Whole), survives).ok_or_else(failed)? {
            Difference::None => return Ok(()),
            Difference::Patch(patch) => Some(Arc::from(patch.get())),
            Difference::Whole => None,
        };
        let (old, mut is_news) = (value.json.take(), None);
        for ((_, spelling), (_, outbox)) in subscribers {
            if let Some(patch) = patch.as_ref().filter(|_| outbox.takes_rows()) {
                if !outbox.send_patch(spelling, patch, value.bytes.max(PATCH_BYTES)) {
                    outbox.send_value(spelling, value.whole()?);
                }
            } else {
                let whole = value.whole()?;
                if *is_news.get_or_insert_with(|| old.as_ref() != Some(&whole)) {
                    outbox.send_value(spelling, whole);
                }
            }
        }
        // The peers that wait for it share the old one.
        if is_news == Some(false) {
            value.json = old;
        }
        Ok(())
    }
}

impl Topics {
    /// The spelling and the key of each of a peer's subscriptions.
    pub(crate) fn of(&self, peer: PeerId) -> Vec<(Arc<str>, Arc<str>)> {
        let keys = self.keys.borrow();
        let own = keys.range((peer, Arc::default())..).take_while(|((id, _), _)| *id == peer);
        own.map(|((_, spelling), key)| (spelling.clone(), key.clone())).collect()
    }

    pub(crate) fn count(&self) -> usize {
        self.running.borrow().len()
    }

    pub(crate) fn key_of(&self, peer: PeerId, spelling: &str) -> Option<Arc<str>> {
        self.keys.borrow().get(&(peer, spelling.into())).cloned()
    }

    pub(crate) fn check_room(
        &self,
        peer: PeerId,
        (spelling, key): (&str, &str),
        limits: &Limits,
    ) -> Result<(), Refusal> {
        let mut others = self.of(peer);
        others.retain(|(other, _)| **other != *spelling);
        // The key is the longer where it fills in defaults.
        let size = |spelling: &str, key: &str| spelling.len().max(key.len());
        let taken: usize = others.iter().map(|(spelling, key)| size(spelling, key)).sum();
        let why = if others.len() >= limits.subscriptions {
            format!("too many subscriptions: the limit is {}", limits.subscriptions)
        } else if taken > 0 && taken + size(spelling, key) > limits.topic_bytes {
            format!("the topics are too long: the limit is {} bytes in all", limits.topic_bytes)
        } else {
            return Ok(());
        };
        Err(Refusal::Limited(why))
    }

    /// If the peer has that spelling already, `key` must be the one that it has.
    pub(crate) fn join<A: App>(
        self: &Rc<Self>,
        (spelling, key): (&str, Arc<str>),
        (peer, id, outbox): (PeerId, u64, Arc<Outbox>),
        store: &Store<A>,
        serve: impl FnOnce() -> Served<A>,
    ) -> Result<(), Refusal> {
        let shared = self.running.borrow().get_key_value(&key).map(|(key, _)| key.clone());
        let key = shared.map_or_else(|| self.start(key, store, serve), Ok)?;
        let spelling = if *key == *spelling { key.clone() } else { spelling.into() };
        if let Some(running) = self.running.borrow_mut().get_mut(&key) {
            outbox.send_value(&spelling, running.value.whole()?);
            running.subscribers.insert((peer, spelling.clone()), (id, outbox));
            self.keys.borrow_mut().insert((peer, spelling), key);
        }
        Ok(())
    }

    fn start<A: App>(
        self: &Rc<Self>,
        key: Arc<str>,
        store: &Store<A>,
        serve: impl FnOnce() -> Served<A>,
    ) -> Result<Arc<str>, Refusal> {
        let (topics, changed): (Weak<Self>, _) = (Rc::downgrade(self), key.clone());
        let on_change = move || drop(topics.upgrade().inspect(|topics| topics.refresh(&changed)));
        let live = survives(|| (serve().0)(store, Box::new(on_change))).ok_or_else(failed)?;
        let mut value = Latest { live, json: None, bytes: 0 };
        value.whole()?;
        let running = Running { value, subscribers: BTreeMap::new() };
        self.running.borrow_mut().insert(key.clone(), running);
        Ok(key)
    }

    /// Says whether there was such a subscription. With a reason, the peer is told.
    pub(crate) fn leave(&self, peer: PeerId, spelling: Arc<str>, why: Option<&Refusal>) -> bool {
        let subscriber = (peer, spelling);
        let Some(key) = self.keys.borrow_mut().remove(&subscriber) else { return false };
        let mut all = self.running.borrow_mut();
        let Some(running) = all.get_mut(&key) else { return false };
        if let Some((id, outbox)) = running.subscribers.remove(&subscriber) {
            outbox.withdraw_value(&subscriber.1);
            why.inspect(|why| outbox.send(&ToClient::Ended(id, (*why).clone())));
        }
        if running.subscribers.is_empty() {
            discard(all.remove(&key));
        }
        true
    }

    /// After a panic: ends the subscriptions that were at fault.
    pub(crate) fn refresh_all(&self) {
        let all: Vec<Arc<str>> = self.running.borrow().keys().cloned().collect();
        all.iter().for_each(|key| self.refresh(key));
    }

    fn refresh(&self, key: &str) {
        let mut all = self.running.borrow_mut();
        let Some(running) = all.get_mut(key) else { return };
        if let Err(why) = running.refresh() {
            let subscribers: Vec<Subscriber> = running.subscribers.keys().cloned().collect();
            drop(all);
            for (peer, spelling) in subscribers {
                self.leave(peer, spelling, Some(&why));
            }
        }
    }
}
