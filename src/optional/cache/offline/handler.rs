//! What the cache's handler does with news from the disk.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    super::{Cache, Patch, note::Note, state::Event},
    Outgoing,
    effects::NO_PLUGIN,
};
use crate::{Effects, Table, Timestamp, Uuid, http::Response};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in super::super) enum Update {
    Show(Outgoing),
    /// With the reply, if it was carried out.
    End(Uuid, Option<String>),
    /// The whole outbox.
    Reset(Vec<Outgoing>),
    /// A query's last reply, and the writes that have been sent since.
    Recall {
        key: String,
        body: Arc<str>,
        at: Timestamp,
        patches: Vec<(Uuid, Patch)>,
    },
    /// The user has gone.
    Leave,
}

/// From the handler to the plugin.
#[derive(Debug)]
pub(in super::super) enum Hint {
    /// The query with this key has no data.
    Lacks(String),
    Fetched(String),
}

super::super::effects::needs_a_plugin!(NO_PLUGIN; Hint);

/// 53 bits survive JSON.
pub(super) fn write_id(id: Uuid) -> u64 {
    let (high, low) = id.as_u64_pair();
    (high ^ low) & ((1 << 53) - 1)
}

impl Cache {
    /// The key of the query that `event` is about. For a reply, also when that query last had one.
    pub(in super::super) fn offline_subject(
        &self,
        event: &Event,
    ) -> Option<(String, Option<(u64, Timestamp)>)> {
        match event {
            Event::Watch(query) if query.is_offline => Some((query.key(), None)),
            Event::Fetched(key, ..) => {
                let entry = self.entries.get(key).filter(|it| it.query.is_offline)?;
                Some((key.clone(), Some((entry.as_of, entry.fetched_at))))
            }
            _ => None,
        }
    }

    /// Once that event has been handled.
    pub(in super::super) fn hint(
        &self,
        (key, before): (String, Option<(u64, Timestamp)>),
    ) -> Option<Hint> {
        let entry = self.entries.get(&key)?;
        match before {
            None => entry.body.is_none().then_some(Hint::Lacks(key)),
            Some(before) => {
                (before != (entry.as_of, entry.fetched_at)).then_some(Hint::Fetched(key))
            }
        }
    }

    pub(in super::super) fn follow(&mut self, update: Update) -> Effects<Event> {
        match update {
            Update::Show(write) => self.show(write),
            Update::End(id, reply) => self.end(id, reply),
            Update::Reset(all) => {
                let all: Table<_, _> = all.into_iter().map(|it| (it.id, it)).collect();
                let old = self.outbox.clone();
                let gone = old.keys().filter(|id| !all.contains_key(id));
                let ends: Effects<_> = gone.map(|id| self.end(*id, Some(String::new()))).collect();
                let shows: Effects<_> = all.values().map(|it| self.show(it.clone())).collect();
                all.keys().for_each(|id| self.move_write(*id, None));
                ends.and(shows)
            }
            Update::Recall { key, body, at, mut patches } => {
                patches.retain(|(id, _)| !self.writes.contains_key(&write_id(*id)));
                if self.entries.get(&key).is_some_and(|entry| entry.body.is_none()) {
                    self.update(&key, |entry| {
                        (entry.body, entry.fetched_at, entry.stand_in) = (Some(body), at, None);
                        entry.recalled = patches.into_iter().map(|it| it.1).collect();
                    });
                }
                Effects::none()
            }
            Update::Leave => {
                let all = std::mem::take(&mut self.outbox);
                self.writes
                    .change(|writes| all.keys().for_each(|id| drop(writes.remove(&write_id(*id)))));
                self.clear().and(Note::Cleared(self.clock))
            }
        }
    }

    fn show(&mut self, write: Outgoing) -> Effects<Event> {
        let (id, is_stored) = (write.id, write.is_stored);
        let was_waiting = self.outbox.get(&id).is_some_and(|old| !old.is_refused);
        let mutation = (!was_waiting && !write.is_refused).then(|| write.mutation.clone());
        let is_rolled_back = was_waiting && write.is_refused;
        self.outbox.push(id, write);
        if let Some(mutation) = mutation {
            drop(self.lay(write_id(id), mutation, true));
            // This tab's latest will be stored after it.
            let others = self.outbox.values().rev().filter(|it| it.id != id);
            let next = others.take_while(|it| is_stored && !it.is_stored).last().map(|it| it.id);
            self.move_write(id, next);
        }
        is_rolled_back.then(|| self.written(write_id(id), None)).into()
    }

    fn move_write(&mut self, id: Uuid, next: Option<Uuid>) {
        self.outbox.move_before(&id, next.as_ref());
        self.writes.change(|all| all.move_before(&write_id(id), next.map(write_id).as_ref()));
    }

    fn end(&mut self, id: Uuid, reply: Option<String>) -> Effects<Event> {
        if self.outbox.remove(&id).is_none() {
            return Effects::none();
        }
        let effects = self.written(write_id(id), reply.map(|body| Response::new(200, body)));
        self.drop_needless(vec![write_id(id)]);
        effects
    }
}
