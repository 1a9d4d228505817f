//! The cache's queries and its outbox as the debugger lists them, and what its buttons do.

use std::time::Duration;

use super::{Cache, CacheEvent, Prefetch, rows::Entry, state::Event};
use crate::{App, Child, Effects, Key, Timestamp};

/// Left with the store by the cache's plugin.
pub(crate) struct Overview<A: App>(pub(super) Child<A, Cache>);

#[derive(Clone, PartialEq)]
pub(crate) struct Query {
    pub(crate) key: String,
    pub(crate) request: String,
    pub(crate) state: String,
    pub(crate) is_fetching: bool,
}

fn state(entry: &Entry, now: Timestamp) -> String {
    let freshness = match (&entry.error, &entry.body) {
        _ if entry.fetching.is_some() => "fetching".to_owned(),
        (Some(error), _) => format!("failed: {error}"),
        (None, None) => "empty".to_owned(),
        (None, Some(_)) => if entry.is_stale(now) { "stale" } else { "fresh" }.to_owned(),
    };
    let age = entry.body.as_ref().map(|_| match now - entry.fetched_at {
        age if age < Duration::from_secs(120) => format!("{} s old", age.as_secs()),
        age => format!("{} min old", age.as_secs() / 60),
    });
    let used = if entry.is_watched { "watched" } else { "unused" }.to_owned();
    let tags = entry.query.tags.iter().map(|tag| format!("#{tag}"));
    Vec::from_iter([freshness, used].into_iter().chain(age).chain(tags)).join(", ")
}

impl<A: App> Overview<A> {
    pub(crate) fn queries<'a>(
        &self,
        db: &'a A,
        now: Timestamp,
    ) -> impl Iterator<Item = Query> + use<'a, A> {
        self.0.get(db).entries.iter().map(move |(key, entry)| Query {
            key: key.clone(),
            request: format!("{} {}", entry.query.request.method(), entry.query.request.url()),
            state: state(entry, now),
            is_fetching: entry.fetching.is_some(),
        })
    }

    /// Only a watched query is fetched, so one that is not is watched for a moment.
    pub(crate) fn refetch(&self, db: &A, key: &str) -> Effects<A::Event> {
        let unused = self.0.get(db).entries.get(key).filter(|entry| !entry.is_watched);
        let lapse = self.0.event(CacheEvent::from(Event::Lapse(key.to_owned())));
        Effects::dispatch(lapse).and(unused.map(|entry| Prefetch(entry.query.clone())))
    }

    pub(crate) fn cancel(&self, key: &str) -> Effects<A::Event> {
        Effects::cancel(Key::from(("fetch", key)).within(self.0.key()))
    }

    #[cfg(feature = "offline")]
    pub(crate) fn outbox<'a>(
        &self,
        db: &'a A,
    ) -> impl Iterator<Item = &'a super::Outgoing> + use<'a, A> {
        self.0.get(db).outbox.values()
    }
}
