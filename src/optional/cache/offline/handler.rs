//! What the cache's handler does with news from the disk.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    super::{Cache, Patch, note::Note, rows::Entry, state::Event},
    Outgoing,
    effects::NO_PLUGIN,
};
use crate::{Effects, Timestamp, http::Response};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in super::super) enum Update {
    Show(Outgoing),
    /// With the reply, if it was carried out.
    End(Uuid, Option<String>),
    Order(Vec<Uuid>),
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

/// Tells one reply to a query from the next.
pub(in super::super) type Version = (u64, Timestamp, Option<Arc<str>>);

fn version(entry: &Entry) -> Version {
    (entry.as_of, entry.fetched_at, entry.body.clone())
}

/// 53 bits survive JSON.
pub(super) fn write_id(id: Uuid) -> u64 {
    let (high, low) = id.as_u64_pair();
    (high ^ low) & ((1 << 53) - 1)
}

impl Cache {
    /// The key of the query that `event` is about. For a reply, also the one before it.
    pub(in super::super) fn offline_subject(
        &self,
        event: &Event,
    ) -> Option<(String, Option<Version>)> {
        match event {
            Event::Watch(query) if query.is_offline => Some((query.key(), None)),
            Event::Fetched(key, ..) => {
                let entry = self.entries.get(key).filter(|it| it.query.is_offline)?;
                Some((key.clone(), Some(version(entry))))
            }
            _ => None,
        }
    }

    /// Once that event has been handled.
    pub(in super::super) fn hint(&self, (key, before): (String, Option<Version>)) -> Option<Hint> {
        let entry = self.entries.get(&key)?;
        match before {
            None => entry.body.is_none().then_some(Hint::Lacks(key)),
            Some(before) => (before != version(entry)).then_some(Hint::Fetched(key)),
        }
    }

    pub(in super::super) fn follow(&mut self, update: Update) -> Effects<Event> {
        match update {
            Update::Show(write) => self.show(write),
            Update::End(id, reply) => self.end(id, reply),
            Update::Order(all) => {
                all.into_iter().for_each(|id| self.move_write(id, None));
                Effects::none()
            }
            Update::Recall { key, body, at, mut patches } => {
                if let Some(entry) = self.entries.get(&key).filter(|entry| entry.body.is_none()) {
                    let write = |id| self.writes.get(&write_id(id));
                    patches.retain(|(id, _)| write(*id).is_none_or(|it| !it.lies_on(entry)));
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
            drop(self.lay(write_id(id), *mutation, true));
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
