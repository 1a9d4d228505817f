//! One user's writes as they are stored, and what each change to them tells the cache.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{super::Mutation, Outgoing, Update};
use crate::{Timestamp, http::HttpError};

/// The stored form, under its id.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Write {
    /// They are sent in this order.
    pub(super) turn: u64,
    pub(super) mutation: Mutation,
    pub(super) state: State,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum State {
    /// `nudges` counts how often the app has asked to try at once.
    Waiting {
        error: Option<HttpError>,
        nudges: u32,
        /// When the pause ends that the server has asked for.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<Timestamp>,
    },
    Refused(HttpError),
    /// It stays for a while: for the other tabs to hear, and to lie on the queries that are kept.
    Sent {
        at: Timestamp,
        reply: String,
    },
}

impl State {
    pub(super) const NEW: Self = Self::Waiting { error: None, nudges: 0, until: None };
}

impl Write {
    pub(super) fn sent_at(&self) -> Option<Timestamp> {
        if let State::Sent { at, .. } = self.state { Some(at) } else { None }
    }

    /// `None` once it is sent.
    pub(super) fn shown(&self, id: Uuid) -> Option<Outgoing> {
        let (error, is_refused) = match &self.state {
            State::Waiting { error, .. } => (error.clone(), false),
            State::Refused(error) => (Some(error.clone()), true),
            State::Sent { .. } => return None,
        };
        Some(Outgoing {
            id,
            mutation: Box::new(self.mutation.clone()),
            error,
            is_refused,
            is_stored: true,
        })
    }
}

/// Why it would not come back from the disk, as when its patch is nested too deep.
pub(super) fn why_unreadable(mutation: &Mutation) -> Option<String> {
    let write = Write { turn: 0, mutation: mutation.clone(), state: State::NEW };
    let again = serde_json::to_string(&write).and_then(|text| serde_json::from_str::<Write>(&text));
    again.err().map(|why| format!("it could not be read back: {why}"))
}

type Turns = BTreeSet<(u64, Uuid)>;

#[derive(Default)]
pub(super) struct Outbox {
    all: FxHashMap<Uuid, Write>,
    waiting: Turns,
    refused: Turns,
    sent: Turns,
}

impl Outbox {
    pub(super) fn get(&self, id: Uuid) -> Option<&Write> {
        self.all.get(&id)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = Uuid> {
        self.all.keys().copied()
    }

    pub(super) fn next_to_send(&self) -> Option<(Uuid, &Write)> {
        self.of(&self.waiting).next()
    }

    /// The oldest first.
    pub(super) fn sent(&self) -> impl ExactSizeIterator<Item = (Uuid, &Write)> {
        self.of(&self.sent)
    }

    /// 0 if there is no write.
    pub(super) fn last_turn(&self) -> u64 {
        let lasts = [&self.waiting, &self.refused, &self.sent].map(|turns| turns.last());
        lasts.into_iter().flatten().map(|it| it.0).max().unwrap_or(0)
    }

    pub(super) fn shown(&self) -> Vec<Outgoing> {
        let mut all: Vec<_> = self.of(&self.waiting).chain(self.of(&self.refused)).collect();
        all.sort_by_key(|(_, write)| write.turn);
        all.into_iter().filter_map(|(id, write)| write.shown(id)).collect()
    }

    fn of<'a>(&'a self, turns: &'a Turns) -> impl ExactSizeIterator<Item = (Uuid, &'a Write)> {
        turns.iter().map(|(_, id)| (*id, &self.all[id]))
    }

    fn turns(&mut self, state: &State) -> &mut Turns {
        match state {
            State::Waiting { .. } => &mut self.waiting,
            State::Refused(_) => &mut self.refused,
            State::Sent { .. } => &mut self.sent,
        }
    }

    /// Without `is_live`, a write that was sent is no news.
    pub(super) fn set(&mut self, id: Uuid, new: Option<Write>, is_live: bool) -> Vec<Update> {
        let old = self.all.remove(&id);
        old.as_ref().map(|old| self.turns(&old.state).remove(&(old.turn, id)));
        let was_sent = old.as_ref().and_then(Write::sent_at).is_some();
        let Some(new) = new else {
            return Vec::from_iter((old.is_some() && !was_sent).then_some(Update::End(id, None)));
        };
        let updates = match &new.state {
            _ if old.as_ref() == Some(&new) => Vec::new(),
            State::Sent { .. } if was_sent || !is_live => Vec::new(),
            // This tab may have missed that it was waiting.
            State::Sent { reply, .. } => {
                let is_known = old.is_some_and(|old| matches!(old.state, State::Waiting { .. }));
                let missed = (!is_known).then(|| Write { state: State::NEW, ..new.clone() });
                let missed = missed.and_then(|it| it.shown(id)).map(Update::Show);
                missed.into_iter().chain([Update::End(id, Some(reply.clone()))]).collect()
            }
            _ => {
                let has_moved = old.is_some_and(|old| old.turn != new.turn);
                let end = has_moved.then_some(Update::End(id, None));
                end.into_iter().chain(new.shown(id).map(Update::Show)).collect()
            }
        };
        self.turns(&new.state).insert((new.turn, id));
        self.all.insert(id, new);
        updates
    }
}
