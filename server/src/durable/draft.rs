//! What a turn has done to the peers so far. Handlers and guards see it, and no peer does.

use std::collections::{BTreeMap, BTreeSet};

use leptos_domino::remote::{PeerId, wire::Json};
use serde_json::value::RawValue;

use super::{parts::encode, storage::Row};
use crate::{
    Context, Peer,
    deed::Deed,
    roster::{Member, Roster, listed},
};

/// The part whose rows are the peers.
pub(super) const PEERS: &str = "$peers";

#[derive(Default)]
pub(super) struct Draft<C> {
    pub(super) deeds: Vec<Deed<C>>,
    /// `None` for one that is gone.
    members: BTreeMap<PeerId, Option<Member<C>>>,
}

impl<C: Context> Draft<C> {
    pub(super) fn add(&mut self, deed: Deed<C>, roster: &Roster<C>) {
        note(&mut self.members, &deed, roster);
        self.deeds.push(deed);
    }

    pub(super) fn truncate(&mut self, deeds: usize, roster: &Roster<C>) {
        self.members.clear();
        self.deeds.truncate(deeds);
        self.deeds.iter().for_each(|deed| note(&mut self.members, deed, roster));
    }

    pub(super) fn visit<R>(
        &self,
        (id, roster): (PeerId, &Roster<C>),
        visit: impl FnOnce(&Member<C>) -> R,
    ) -> Option<R> {
        match self.members.get(&id) {
            Some(member) => member.as_ref().map(visit),
            None => roster.0.borrow().get(&id).map(visit),
        }
    }

    pub(super) fn list(&self, roster: &Roster<C>) -> Vec<Peer<C>> {
        let committed = roster.0.borrow();
        let untouched = committed.values().filter(|it| !self.members.contains_key(&it.peer.id));
        listed(untouched.chain(self.members.values().flatten()))
    }

    /// The rows of the peers that the deeds after the first `skipped` have changed.
    pub(super) fn rows(&self, skipped: usize) -> Result<Vec<Row>, String> {
        let changed = self.deeds[skipped..].iter().filter_map(|deed| match deed {
            Deed::Enter(_, Peer { id, .. }) | Deed::Edit(id, _) | Deed::Remove(id) => Some(*id),
            _ => None,
        });
        let row = |(id, member): (&PeerId, &Option<Member<C>>)| {
            let value = member.as_ref().map(|it| encode(&it.peer)).transpose();
            let value = value.map_err(|why| format!("a peer's context cannot be stored: {why}"))?;
            let (key, rank) = (id.0.to_string(), member.as_ref().map_or(0, |it| it.place));
            Ok(Row { part: PEERS.to_owned(), key, rank, format: 1, value })
        };
        let changed: BTreeSet<PeerId> = changed.collect();
        changed.iter().filter_map(|id| self.members.get_key_value(id)).map(row).collect()
    }

    /// Those deeds for the log, but for the answers to peers that `is_here`.
    pub(super) fn logged(
        &self,
        skipped: usize,
        is_here: impl Fn(PeerId) -> bool,
    ) -> Result<Vec<Json>, String> {
        let is_shared = |deed: &&Deed<C>| !matches!(deed, Deed::Answer(id, _) if is_here(*id));
        let json = |deed| RawValue::from_string(encode(deed)?).map_err(|error| error.to_string());
        self.deeds[skipped..].iter().filter(is_shared).map(json).collect()
    }
}

fn note<C: Context>(
    members: &mut BTreeMap<PeerId, Option<Member<C>>>,
    deed: &Deed<C>,
    roster: &Roster<C>,
) {
    let copy = |id: &PeerId| {
        let committed = roster.0.borrow();
        let Member { place, peer, is_banished, .. } = committed.get(id)?;
        Some(Member { is_banished: is_banished.clone(), ..Member::new(*place, peer.clone(), None) })
    };
    match deed {
        Deed::Enter(place, peer) => {
            members.insert(peer.id, Some(Member::new(*place, peer.clone(), None)));
        }
        Deed::Remove(id) => drop(members.insert(*id, None)),
        Deed::Edit(id, edit) => {
            if let Some(member) = members.entry(*id).or_insert_with(|| copy(id)) {
                edit.clone().apply(&mut member.peer);
            }
        }
        Deed::Disconnect(id) => {
            let member = members.entry(*id).or_insert_with(|| copy(id));
            member.as_ref().inspect(|member| member.is_banished.set(true));
        }
        Deed::Answer(..) | Deed::Push(..) => {}
    }
}
