//! The peers that are connected, and how to reach them.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    sync::Arc,
};

use leptos_domino::remote::{PeerId, wire::ToClient};

use crate::{Peer, Recipients, outbox::Outbox, panics::survives};

#[derive(Default)]
pub(crate) struct Roster<C>(RefCell<BTreeMap<PeerId, Connected<C>>>);

struct Connected<C> {
    peer: Peer<C>,
    outbox: Arc<Outbox>,
    /// What it has already sent is no longer handled.
    is_banished: Cell<bool>,
}

impl<C: Clone> Connected<C> {
    fn banish(&self) {
        self.is_banished.set(true);
        self.outbox.close();
    }

    /// A peer whose context panics here could do nothing more, and would fail every handler that
    /// lists the peers.
    fn copy(&self) -> Option<Peer<C>> {
        let copy = survives(|| self.peer.clone());
        if copy.is_none() {
            self.banish();
        }
        copy
    }
}

impl<C: Clone> Roster<C> {
    pub(crate) fn insert(&self, peer: Peer<C>, outbox: Arc<Outbox>) {
        let connected = Connected { peer, outbox, is_banished: Cell::new(false) };
        self.0.borrow_mut().insert(connected.peer.id, connected);
    }

    pub(crate) fn remove(&self, id: PeerId) -> Option<Peer<C>> {
        self.0.borrow_mut().remove(&id).map(|connected| connected.peer)
    }

    pub(crate) fn banish(&self, id: PeerId) {
        self.0.borrow().get(&id).inspect(|connected| connected.banish());
    }

    /// The peer, if it is still listened to.
    pub(crate) fn sender(&self, id: PeerId) -> Option<(Peer<C>, Arc<Outbox>)> {
        let all = self.0.borrow();
        let connected = all.get(&id).filter(|it| !it.is_banished.get())?;
        Some((connected.copy()?, connected.outbox.clone()))
    }

    pub(crate) fn list(&self) -> Vec<Peer<C>> {
        self.0.borrow().values().filter_map(Connected::copy).collect()
    }

    pub(crate) fn edit<R>(&self, id: PeerId, edit: impl FnOnce(&mut Peer<C>) -> R) -> Option<R> {
        self.0.borrow_mut().get_mut(&id).map(|connected| edit(&mut connected.peer))
    }

    pub(crate) fn send(&self, id: PeerId, message: &ToClient) {
        self.0.borrow().get(&id).inspect(|connected| connected.outbox.send(message));
    }

    pub(crate) fn push(&self, recipients: &Recipients, frame: &Arc<str>) {
        let all = self.0.borrow();
        let send = |connected: &Connected<C>| connected.outbox.send_frame(frame.clone());
        match recipients {
            Recipients::Peer(id) => all.get(id).into_iter().for_each(send),
            Recipients::Tag(tag) => {
                all.values().filter(|it| it.peer.tags.contains(tag)).for_each(send)
            }
            Recipients::All => all.values().for_each(send),
        }
    }
}
