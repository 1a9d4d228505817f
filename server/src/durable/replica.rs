//! One node's copy of a room.

use std::{collections::BTreeSet, mem, rc::Rc, sync::Arc};

use leptos_domino::{
    Builder,
    remote::{PeerId, Staged},
};

use super::{
    Setting,
    desk::{Desk, start},
    parts::Headed,
    storage::{Failure, NODE_SHIFT, Position, node_of},
};
use crate::{
    Service,
    deed::Deed,
    hub::Hub,
    outbox::Outbox,
    panics::{discard, survives},
};

/// A store starts with its room's lock held, so that its start is committed like a message.
pub(super) enum Stage<A: Service> {
    Unmade,
    Made(Box<Builder<A>>),
    Started(Rc<Staged<A>>),
}

pub(super) struct Replica<A: Service> {
    pub(super) setting: Arc<Setting<A>>,
    pub(super) key: Arc<str>,
    pub(super) desk: Rc<Desk<A>>,
    pub(super) stage: Stage<A>,
    /// `None` if it must be read anew.
    pub(super) position: Option<Position>,
    pub(super) headed: Headed,
    /// As the app has made it.
    pub(super) first_db: Option<A>,
    /// Peers that have no connection any more, and are still in the room.
    pub(super) leaving: BTreeSet<PeerId>,
    /// Whether the store's own events have filled the last turn. The next is then for the peers.
    pub(super) owes_letters: bool,
}

impl<A: Service> Replica<A> {
    pub(super) fn new(setting: Arc<Setting<A>>, key: Arc<str>) -> Self {
        let (draft, errands, has_work, brake) = Default::default();
        let desk =
            Rc::new(Desk { hub: Hub::new(setting.rules.clone()), draft, errands, has_work, brake });
        let (headed, leaving) = Default::default();
        let mut replica = Self {
            setting,
            key,
            desk,
            stage: Stage::Unmade,
            position: None,
            headed,
            first_db: None,
            leaving,
            owes_letters: false,
        };
        replica.make();
        replica
    }

    fn make(&mut self) {
        if let Stage::Unmade = self.stage {
            let mut builder = (self.setting.factory)(&self.key).map(Box::new);
            self.first_db = builder.as_mut().map(|it| (self.setting.copy)(Staged::first_db(it)));
            self.stage = builder.map_or(Stage::Unmade, Stage::Made);
        }
    }

    pub(super) fn staged(&self) -> Option<&Rc<Staged<A>>> {
        if let Stage::Started(staged) = &self.stage { Some(staged) } else { None }
    }

    pub(super) fn with_db<R>(&mut self, visit: impl FnOnce(&mut A) -> R) -> Result<R, Failure> {
        self.make();
        match &mut self.stage {
            Stage::Unmade => Err(Failure::Unreadable("the store cannot start again".to_owned())),
            Stage::Made(builder) => Ok(visit(Staged::first_db(builder))),
            Stage::Started(staged) => Ok(staged.with_db(visit)),
        }
    }

    /// Starts the store if that has not been done.
    pub(super) fn start(&mut self) -> Option<Rc<Staged<A>>> {
        self.stage = match mem::replace(&mut self.stage, Stage::Unmade) {
            Stage::Made(builder) => Stage::Started(Rc::new(start(*builder, &self.desk))),
            other => other,
        };
        self.staged().cloned()
    }

    pub(super) fn fall_behind(&mut self) {
        tracing::warn!("the room is not as this node had it, and is read anew");
        self.setting.rules.tally.reloads.add(1);
        self.position = None;
    }

    /// After a start that was not committed.
    pub(super) fn unmake(&mut self) {
        if let Stage::Started(staged) = mem::replace(&mut self.stage, Stage::Unmade) {
            staged.open();
            survives(|| staged.store().stop());
            discard(staged);
        }
        self.position = None;
        self.desk.errands.take();
    }

    pub(super) fn apply(&mut self, deed: Deed<A::Context>, outbox: Option<Arc<Outbox>>) {
        match &deed {
            Deed::Enter(_, peer) if outbox.is_none() && self.is_here(peer.id) => {
                self.leaving.insert(peer.id);
            }
            Deed::Remove(id) => drop(self.leaving.remove(id)),
            _ => {}
        }
        survives(|| self.desk.hub.apply(deed, outbox));
    }

    /// A subscription that panics is ended, so this ends.
    pub(super) fn publish(&self) {
        const MOST_PANICS: usize = 100;
        let Some(staged) = self.staged() else { return };
        for _ in 0..MOST_PANICS {
            if survives(|| staged.publish()).is_some() {
                break;
            }
            self.desk.hub.topics.refresh_all();
        }
    }

    pub(super) fn is_here(&self, peer: PeerId) -> bool {
        node_of(peer) == self.setting.storage.node()
    }

    /// Whether it has peers of other nodes, or calls that those are to answer.
    pub(super) fn is_shared(&self) -> bool {
        let all = self.desk.hub.peers.0.borrow();
        [all.keys().next(), all.keys().next_back()]
            .into_iter()
            .flatten()
            .any(|id| !self.is_here(*id))
            || !self.stranded(&[], false).is_empty()
    }

    /// The calls that may come again, and whose replies a store was to give that is gone.
    pub(super) fn stranded(&self, seated: &[u64], is_start: bool) -> Vec<(PeerId, u64)> {
        let is_gone =
            |peer| if self.is_here(peer) { is_start } else { !seated.contains(&node_of(peer)) };
        let awaited = &self.desk.hub.receipts.borrow().awaited;
        awaited.iter().map(|(call, _)| *call).filter(|(peer, _)| is_gone(*peer)).collect()
    }

    /// The peers of the other nodes that have no seat.
    pub(super) fn orphans(&self, seated: &[u64]) -> Vec<PeerId> {
        let (all, mut orphans) = (self.desk.hub.peers.0.borrow(), Vec::new());
        let mut next = all.keys().next().copied();
        while let Some(first) = next {
            let last = PeerId(first.0 | ((1 << NODE_SHIFT) - 1));
            if !self.is_here(first) && !seated.contains(&node_of(first)) {
                orphans.extend(all.range(first..=last).map(|(id, _)| *id));
            }
            next = all.range(last..).map(|(id, _)| *id).find(|id| *id > last);
        }
        orphans
    }
}
