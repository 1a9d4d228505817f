//! The peers of a room, and how to reach those that are connected to this node.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    sync::Arc,
};

use leptos_domino::remote::{PeerId, wire::ToClient};

use crate::{Peer, Recipients, outbox::Outbox, panics::survives};

#[derive(Default)]
pub(crate) struct Roster<C>(pub(crate) RefCell<BTreeMap<PeerId, Member<C>>>);

pub(crate) struct Member<C> {
    pub(crate) place: i64,
    pub(crate) peer: Peer<C>,
    pub(crate) outbox: Option<Arc<Outbox>>,
    /// What it has already sent is no longer handled.
    pub(crate) is_banished: Cell<bool>,
}

impl<C: Clone> Member<C> {
    pub(crate) fn new(place: i64, peer: Peer<C>, outbox: Option<Arc<Outbox>>) -> Self {
        Self { place, peer, outbox, is_banished: Cell::new(false) }
    }

    fn banish(&self) {
        self.is_banished.set(true);
        self.outbox.as_ref().inspect(|outbox| outbox.close());
    }

    /// A peer whose context panics here could do nothing more, and would fail every handler that
    /// lists the peers.
    pub(crate) fn copy(&self) -> Option<Peer<C>> {
        let copy = survives(|| self.peer.clone());
        if copy.is_none() {
            self.banish();
        }
        copy
    }

    /// The peer, if it is still listened to.
    pub(crate) fn as_sender(&self) -> Option<Peer<C>> {
        if self.is_banished.get() { None } else { self.copy() }
    }
}

/// The peers in the order in which they came.
pub(crate) fn listed<'a, C: Clone + 'a>(all: impl Iterator<Item = &'a Member<C>>) -> Vec<Peer<C>> {
    let mut all: Vec<&Member<C>> = all.collect();
    all.sort_by_key(|member| (member.place, member.peer.id));
    all.into_iter().filter_map(Member::copy).collect()
}

impl<C: Clone> Roster<C> {
    pub(crate) fn insert(&self, member: Member<C>) {
        self.0.borrow_mut().insert(member.peer.id, member);
    }

    /// If it is still connected, another node has taken this one for dead.
    pub(crate) fn remove(&self, id: PeerId) -> Option<Peer<C>> {
        let Member { peer, outbox, .. } = self.0.borrow_mut().remove(&id)?;
        outbox.inspect(|outbox| outbox.dismiss());
        Some(peer)
    }

    pub(crate) fn banish(&self, id: PeerId) {
        self.0.borrow().get(&id).inspect(|member| member.banish());
    }

    /// The peer, if it is connected here and still listened to.
    pub(crate) fn sender(&self, id: PeerId) -> Option<(Peer<C>, Arc<Outbox>)> {
        let all = self.0.borrow();
        let member = all.get(&id)?;
        Some((member.as_sender()?, member.outbox.clone()?))
    }

    pub(crate) fn edit<R>(&self, id: PeerId, edit: impl FnOnce(&mut Peer<C>) -> R) -> Option<R> {
        self.0.borrow_mut().get_mut(&id).map(|member| edit(&mut member.peer))
    }

    pub(crate) fn send(&self, id: PeerId, message: &ToClient) {
        self.0.borrow().get(&id).and_then(|it| it.outbox.as_ref()).inspect(|it| it.send(message));
    }

    pub(crate) fn push(&self, recipients: &Recipients, frame: &Arc<str>) {
        let all = self.0.borrow();
        let send = |member: &Member<C>| {
            member.outbox.as_ref().inspect(|outbox| outbox.send_frame(frame.clone()));
        };
        match recipients {
            Recipients::Peer(id) => all.get(id).into_iter().for_each(send),
            Recipients::Tag(tag) => {
                all.values().filter(|it| it.peer.tags.contains(tag)).for_each(send)
            }
            Recipients::All => all.values().for_each(send),
        }
    }
}

impl<C> Roster<C> {
    /// Closes every connection, after what has been sent to it.
    pub(crate) fn dismiss_all(&self) {
        self.0.borrow().values().filter_map(|it| it.outbox.as_ref()).for_each(|it| it.dismiss());
    }
}

impl<C> Drop for Roster<C> {
    fn drop(&mut self) {
        self.dismiss_all();
    }
}
