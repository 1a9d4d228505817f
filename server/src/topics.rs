//! The running subscriptions. Each is computed and serialised once, for all its peers.

use std::{
    cell::RefCell,
    collections::HashMap,
    rc::{Rc, Weak},
    sync::Arc,
};

use leptos_domino::{
    App, Store,
    remote::{PeerId, Refusal, wire::ToClient},
};

use crate::{Served, host::survives, outbox::Outbox, service::Live};

/// A panic's message is not for a peer to see.
pub(crate) fn failed() -> Refusal {
    Refusal::Failed("the server failed".to_owned())
}

#[derive(Default)]
pub(crate) struct Topics(RefCell<HashMap<Arc<str>, Running>>);

struct Running {
    live: Live,
    /// The latest value, as JSON.
    value: Arc<str>,
    /// With each peer's number for its subscription.
    peers: HashMap<PeerId, (u64, Arc<Outbox>)>,
}

fn read(live: &Live) -> Result<Arc<str>, Refusal> {
    Ok(survives(|| (live.read)()).ok_or_else(failed)?.map_err(Refusal::Failed)?.get().into())
}

impl Topics {
    pub(crate) fn join<A: App>(
        self: &Rc<Self>,
        topic: &str,
        (peer, id, outbox): (PeerId, u64, Arc<Outbox>),
        store: &Store<A>,
        serve: impl FnOnce() -> Served<A>,
    ) -> Result<(), Refusal> {
        let topic = Arc::<str>::from(topic);
        if !self.0.borrow().contains_key(&topic) {
            let (topics, changed): (Weak<Self>, _) = (Rc::downgrade(self), topic.clone());
            let on_change =
                move || drop(topics.upgrade().inspect(|topics| topics.refresh(&changed)));
            let live = survives(|| (serve().0)(store, Box::new(on_change))).ok_or_else(failed)?;
            let running = Running { value: read(&live)?, live, peers: HashMap::new() };
            self.0.borrow_mut().insert(topic.clone(), running);
        }
        if let Some(running) = self.0.borrow_mut().get_mut(&topic) {
            outbox.send_value(&topic, running.value.clone());
            running.peers.insert(peer, (id, outbox));
        }
        Ok(())
    }

    /// With a reason, the peer is told.
    pub(crate) fn leave(&self, topic: &str, peer: PeerId, why: Option<&Refusal>) {
        let mut all = self.0.borrow_mut();
        let Some(running) = all.get_mut(topic) else { return };
        if let Some((id, outbox)) = running.peers.remove(&peer) {
            outbox.withdraw_value(topic);
            why.inspect(|why| outbox.send(&ToClient::Ended(id, (*why).clone())));
        }
        if running.peers.is_empty() {
            all.remove(topic);
        }
    }

    pub(crate) fn has(&self, topic: &str, peer: PeerId) -> bool {
        self.0.borrow().get(topic).is_some_and(|running| running.peers.contains_key(&peer))
    }

    /// After a panic: ends the subscriptions that were at fault.
    pub(crate) fn refresh_all(&self) {
        let all: Vec<Arc<str>> = self.0.borrow().keys().cloned().collect();
        all.iter().for_each(|topic| self.refresh(topic));
    }

    fn refresh(&self, topic: &Arc<str>) {
        let mut all = self.0.borrow_mut();
        let Some(running) = all.get_mut(topic) else { return };
        match read(&running.live) {
            Ok(value) if value == running.value => {}
            Ok(value) => {
                running
                    .peers
                    .values()
                    .for_each(|(_, outbox)| outbox.send_value(topic, value.clone()));
                running.value = value;
            }
            Err(why) => {
                let peers: Vec<PeerId> = running.peers.keys().copied().collect();
                drop(all);
                peers.into_iter().for_each(|peer| self.leave(topic, peer, Some(&why)));
            }
        }
    }
}
