//! The last replies of one user's queries. A reply is stored as the server gave it, and the writes
//! that were sent after it are laid on it when it is recalled.

use std::{cmp::Reverse, collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    super::{Cache, Patch},
    Update,
    effects::objection,
    handler::write_id,
    outbox::{Outbox, State, Write},
    session::{Session, Store},
};
use crate::{
    Now, Reply, Timestamp,
    database::shelf::{Kind, News, Shelf},
    http::Response,
    storage::StorageError,
};

/// Beyond this, those that were fetched longest ago go.
const MOST: usize = 100;

/// The stored form, under the query's key.
#[derive(Clone, Serialize, Deserialize)]
struct Answer {
    at: Timestamp,
    /// The turn of the first write that it may lack.
    lacks_from: u64,
    tags: Vec<String>,
    body: Arc<str>,
}

impl Answer {
    fn lacks(&self, write: &Write) -> bool {
        write.turn >= self.lacks_from
            && write.mutation.all_tags().iter().any(|it| self.tags.contains(it))
    }

    fn patch_of(&self, Write { mutation, state, .. }: &Write) -> Option<Patch> {
        let is_updated = mutation.updated.iter().any(|tag| self.tags.contains(tag));
        let State::Sent { reply, .. } = state else { return None };
        let reply = is_updated.then(|| Patch::of_reply(&Response::new(200, &**reply))).flatten();
        reply.or_else(|| mutation.patch.clone())
    }
}

pub(super) struct Kept {
    shelf: Shelf,
    /// One that cannot be read is `None`, and the first to go.
    all: BTreeMap<String, Option<Answer>>,
    is_in_doubt: bool,
}

impl Kept {
    pub(super) fn new(shelf: Shelf) -> Self {
        Self { shelf, all: BTreeMap::new(), is_in_doubt: true }
    }

    /// The database may not be the same any more.
    pub(super) fn doubt(&mut self) {
        self.is_in_doubt = true;
    }

    /// It may, until the shelf has been read.
    pub(super) fn lacks(&self, write: &Write) -> bool {
        self.is_in_doubt || self.all.values().flatten().any(|answer| answer.lacks(write))
    }

    pub(super) async fn round(
        &mut self,
        session: &Session,
        store: &dyn Store,
        next_turn: u64,
        reply: &Reply<()>,
    ) -> Result<(), StorageError> {
        if self.is_in_doubt || !session.lacking.borrow().is_empty() {
            self.shelf
                .exchange(None, reply)
                .await?
                .into_iter()
                .for_each(|it| self.take_in(it, session));
            self.is_in_doubt = false;
        }
        if !session.is_cleared.get() {
            let recall = |key: String| self.recall(key, &session.outbox.borrow());
            session.update(store, session.lacking.take().into_iter().filter_map(recall).collect());
        }
        loop {
            let (is_cleared, fetched) = (session.is_cleared.take(), session.fetched.take());
            let cache = store.cache().filter(|_| !session.is_over.get()).unwrap_or_default();
            let answer = |key: &String| {
                Some((key.clone(), answer(&cache, key, &session.outbox.borrow(), next_turn)?))
            };
            let new = fetched.iter().filter_map(answer).collect();
            let changes = self.plan(is_cleared, new, reply.read(Now));
            if changes.is_empty() {
                return Ok(());
            }
            let text = |answer: &Option<Answer>| serde_json::to_string(answer.as_ref()?).ok();
            let records = changes.iter().map(|(key, answer)| (key.clone(), text(answer))).collect();
            let outcome = self.shelf.exchange(Some(records), reply).await;
            if let Ok(None) = outcome {
                changes.into_iter().for_each(|(key, answer)| self.set(key, answer.map(Some)));
                return Ok(());
            }
            session.is_cleared.update(|is| is || is_cleared);
            // What did not fit is tried again when it is next fetched.
            if let Some(news) = outcome? {
                session.fetched.borrow_mut().extend(fetched);
                self.take_in(news, session);
            }
        }
    }

    fn recall(&self, key: String, outbox: &Outbox) -> Option<Update> {
        let answer = self.all.get(&key)?.as_ref()?;
        let patch = |(id, write): (Uuid, &Write)| Some((id, answer.patch_of(write)?));
        let patches = outbox.sent().filter(|it| answer.lacks(it.1)).filter_map(patch).collect();
        Some(Update::Recall { key, body: answer.body.clone(), at: answer.at, patches })
    }

    fn plan(
        &self,
        is_cleared: bool,
        new: BTreeMap<String, Answer>,
        now: Timestamp,
    ) -> Vec<(String, Option<Answer>)> {
        let mut old: Vec<_> = self.all.iter().filter(|it| !new.contains_key(it.0)).collect();
        // One from the future came before the clock was set back.
        old.sort_by_key(|(_, answer)| answer.as_ref().map(|it| it.at).filter(|at| *at <= now));
        let excess =
            if is_cleared { old.len() } else { (old.len() + new.len()).saturating_sub(MOST) };
        let gone = old.into_iter().take(excess).map(|(key, _)| (key.clone(), None));
        let mut new = Vec::from_iter(new);
        new.sort_by_key(|(_, answer)| Reverse(answer.at));
        gone.chain(new.into_iter().take(MOST).map(|(key, answer)| (key, Some(answer)))).collect()
    }

    fn take_in(&mut self, News { kind, records }: News, session: &Session) {
        if kind != Kind::Changes {
            self.all.clear();
        }
        if kind == Kind::Erased {
            session.fetched.take();
        }
        for (key, text) in records {
            self.set(key, text.map(|text| serde_json::from_str(&text).ok()));
        }
    }

    fn set(&mut self, key: String, record: Option<Option<Answer>>) {
        match record {
            Some(answer) => self.all.insert(key, answer),
            None => self.all.remove(&key),
        };
    }
}

fn answer(cache: &Cache, key: &str, outbox: &Outbox, next_turn: u64) -> Option<Answer> {
    let entry = cache.entries.get(key).filter(|it| objection(&it.query.request).is_none())?;
    let lies_on = |id: &Uuid| cache.writes.get(&write_id(*id)).is_some_and(|it| it.lies_on(entry));
    let turns = outbox.ids().filter(lies_on).filter_map(|id| Some(outbox.get(id)?.turn));
    let (lacks_from, tags) = (turns.min().unwrap_or(next_turn), entry.query.tags.clone());
    Some(Answer { at: entry.fetched_at, lacks_from, tags, body: entry.body.clone()? })
}
