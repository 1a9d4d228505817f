//! The cache's db and its handler.
//!
//! An entry holds only what the server said. Optimistic patches lie on top and are applied when it
//! is read, so rolling one back is removing it, in whatever order overlapping writes end. A logical
//! clock says when a patch may go: once the entry has a reply to a request that started after the
//! write ended.

use std::{sync::Arc, time::Duration};

use serde::{Deserialize, Serialize, de::IgnoredAny};

use super::{Mutation, Patch, Watch, fallback::Fallback, note::Note};
use crate::{
    App, Coeffects, Effects, Fx, Table, Timestamp,
    http::{HttpError, Response},
};

const MOST_FINISHED_WRITES: usize = 32;

/// The cached replies and the writes under way: see the [module](super).
///
/// It is the server's data, and the current user's: leave it out of what is persisted or undone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cache {
    pub(super) entries: Table<String, Entry>,
    pub(super) writes: Vec<Write>,
    pub(super) clock: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) query: Watch,
    pub(super) body: Option<Arc<str>>,
    pub(super) error: Option<HttpError>,
    /// The key of the page to show until this one has a body.
    pub(super) stand_in: Option<String>,
    /// The clock when the request under way was sent, and when that of the body was.
    pub(super) fetching: Option<u64>,
    as_of: u64,
    last_watched: u64,
    fetched_at: Timestamp,
    pub(super) is_invalid: bool,
    pub(super) is_watched: bool,
    #[serde(skip)]
    pub(super) fallback: Fallback,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Write {
    pub(super) id: u64,
    tags: Vec<String>,
    pub(super) patch: Option<Patch>,
    pub(super) succeeded: Option<u64>,
}

impl Write {
    pub(super) fn lies_on(&self, entry: &Entry) -> bool {
        entry.has_any(&self.tags) && self.succeeded.is_none_or(|succeeded| entry.as_of < succeeded)
    }
}

impl Entry {
    fn has_any(&self, tags: &[String]) -> bool {
        self.query.tags.iter().any(|tag| tags.contains(tag))
    }

    /// A request under way is left to end: aborted by each invalidation, it might never.
    fn may_fetch(&self) -> bool {
        self.is_watched && self.fetching.is_none()
    }

    fn is_stale(&self, now: Timestamp) -> bool {
        self.is_invalid
            || self.body.is_none()
            || self.error.is_some()
            || now - self.fetched_at >= self.query.fresh_for
    }
}

/// What happens to a [`Cache`]. Only the cache's plugin makes these; the app passes them on.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct CacheEvent(pub(super) Box<Event>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Event {
    Watch(Watch),
    Unwatch(String),
    Collect(String),
    Poll(String),
    Fetched(String, u64, Result<Response, HttpError>),
    Invalidate(Vec<String>),
    FetchInvalid,
    FetchStale,
    Write(u64, Mutation),
    Written(u64, Result<Response, HttpError>),
    Clear,
    /// Sets the clock forward, after the cache was put back to an earlier time.
    Advance(u64),
    /// Nothing is fetching this any more.
    Lapse(String),
    /// Drops a write whose end the app has refused, and the data that it lay on.
    Abandon(u64),
}

/// The lanes of what the cache has running.
pub(super) mod lane {
    use crate::Key;

    pub(crate) const INVALID: &str = "invalid";

    pub(crate) fn fetch(key: &str, sent: u64) -> Key {
        ("sent", (key, sent)).into()
    }

    pub(crate) fn poll(key: &str) -> Key {
        ("poll", key).into()
    }

    pub(crate) fn collect(key: &str) -> Key {
        ("collect", key).into()
    }

    pub(crate) fn write(id: u64) -> Key {
        ("write", id).into()
    }
}

impl std::fmt::Debug for CacheEvent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl From<Event> for CacheEvent {
    fn from(event: Event) -> Self {
        Self(Box::new(event))
    }
}

impl App for Cache {
    type Event = CacheEvent;

    fn handle(&mut self, CacheEvent(event): CacheEvent, cx: &Coeffects) -> Effects<CacheEvent> {
        self.clock += 1;
        let in_doubt = self.writes_in_doubt(&event);
        let effects = match *event {
            Event::Watch(query) => self.watch(query, cx.now()),
            Event::Unwatch(key) => self.unwatch(key),
            Event::Collect(key) => {
                let is_unused = self.entries.get(&key).is_some_and(|entry| !entry.is_watched);
                is_unused
                    .then(|| self.entries.remove(&key).map(|_| Effects::cancel(("fetch", key))))
                    .into()
            }
            Event::Poll(key) => self.fetch_if_idle(key),
            Event::Fetched(key, sent, result) => self.fetched(&key, sent, result, cx.now()),
            Event::Invalidate(tags) => self.invalidate(&tags),
            Event::FetchInvalid => self.fetch_where(|entry| entry.is_invalid),
            Event::FetchStale => {
                let now = cx.now();
                self.fetch_where(|entry| entry.is_stale(now))
            }
            Event::Write(id, Mutation { request, tags, patch }) => {
                self.writes.push(Write { id, tags, patch, succeeded: None });
                // The caller is answered whatever becomes of the event.
                let end = move |result: Result<Response, HttpError>| {
                    Effects::dispatch(Event::Written(id, result.clone()))
                        .and(Note::Ended(id, result))
                };
                request.and_then(end).keyed(lane::write(id))
            }
            Event::Written(id, result) => self.written(id, result.is_ok()),
            Event::Clear => self.clear().and(Note::Cleared(self.clock)),
            Event::Advance(clock) => {
                self.clock = self.clock.max(clock);
                Effects::none()
            }
            Event::Lapse(key) => {
                self.entries.update(&key, |it| (it.fetching, it.is_invalid) = (None, true));
                self.fetch_if_idle(key)
            }
            Event::Abandon(id) => self.abandon(id),
        };
        let is_needed = |write: &Write| {
            // From the back, since replies tend to come in the entries' order.
            !in_doubt.contains(&write.id)
                || write.succeeded.is_none()
                || self.entries.values().rev().any(|entry| write.lies_on(entry))
        };
        self.writes.retain(is_needed);
        effects.map(CacheEvent::from)
    }
}

impl Cache {
    /// The writes that may lie on nothing once `event` has been handled.
    fn writes_in_doubt(&self, event: &Event) -> Vec<u64> {
        let entry = match event {
            _ if self.writes.is_empty() => None,
            Event::Watch(query) => self.entries.get(&query.key()),
            Event::Collect(key) | Event::Fetched(key, ..) => self.entries.get(key),
            Event::Written(id, _) => return vec![*id],
            Event::Clear => return self.writes.iter().map(|write| write.id).collect(),
            _ => None,
        };
        let lying = self.writes.iter().filter(|write| entry.is_some_and(|it| write.lies_on(it)));
        lying.map(|write| write.id).collect()
    }

    fn watch(&mut self, query: Watch, now: Timestamp) -> Effects<Event> {
        let key = query.key();
        let stand_in = query.series.as_ref().and_then(|_| {
            let is_page = |it: &Entry| it.body.is_some() && it.query.series == query.series;
            let pages = self.entries.iter().filter(|(_, entry)| is_page(entry));
            pages.max_by_key(|(_, entry)| entry.last_watched).map(|(key, _)| key.clone())
        });
        let old = self.entries.get(&key).cloned().unwrap_or_else(|| self.blank(query.clone()));
        let query = if old.is_watched { query.joined(&old.query) } else { query };
        let poll = query.poll.map(|period| {
            let polled = key.clone();
            let ticks = Effects::every(period, move || Event::Poll(polled.clone()));
            if old.is_watched && old.query.poll == Some(period) {
                ticks.unless_pending(lane::poll(&key))
            } else {
                ticks.latest(lane::poll(&key))
            }
        });
        let entry = Entry { query, stand_in, last_watched: self.clock, is_watched: true, ..old };
        let is_due = entry.fetching.is_none() && entry.is_stale(now);
        self.entries.push(key.clone(), entry);
        Effects::cancel(lane::collect(&key)).and(poll).and(is_due.then(|| self.fetch(key)))
    }

    fn blank(&self, query: Watch) -> Entry {
        Entry {
            query,
            body: None,
            error: None,
            stand_in: None,
            fetching: None,
            as_of: self.clock,
            last_watched: self.clock,
            fetched_at: Timestamp::default(),
            is_invalid: false,
            is_watched: false,
            fallback: Fallback::default(),
        }
    }

    fn unwatch(&mut self, key: String) -> Effects<Event> {
        let stop_polling = Effects::cancel(lane::poll(&key));
        let Some(entry) = self.entries.get_mut(&key) else { return stop_polling };
        entry.is_watched = false;
        let collect = Effects::dispatch(Event::Collect(key.clone()))
            .debounce(lane::collect(&key), entry.query.keep_for);
        stop_polling.and(collect)
    }

    fn fetch(&mut self, key: String) -> Effects<Event> {
        let (sent, Some(entry)) = (self.clock, self.entries.get_mut(&key)) else {
            return Effects::none();
        };
        (entry.fetching, entry.is_invalid) = (Some(sent), false);
        let own = key.clone();
        let end = move |result: Result<Response, HttpError>| {
            let note = Effects::from(result.is_err().then_some(Note::FetchFailed(sent)));
            note.and(Effects::dispatch(Event::Fetched(own.clone(), sent, result)))
        };
        entry
            .query
            .request
            .clone()
            .and_then(end)
            .keyed(lane::fetch(&key, sent))
            .latest(("fetch", key))
    }

    fn fetch_if_idle(&mut self, key: String) -> Effects<Event> {
        self.entries.get(&key).is_some_and(Entry::may_fetch).then(|| self.fetch(key)).into()
    }

    fn fetch_where(&mut self, chosen: impl Fn(&Entry) -> bool) -> Effects<Event> {
        let entries = self.entries.clone();
        let due = entries.iter().filter(|(_, entry)| entry.may_fetch() && chosen(entry));
        due.map(|(key, _)| self.fetch(key.clone())).collect()
    }

    fn fetched(
        &mut self,
        key: &str,
        sent: u64,
        result: Result<Response, HttpError>,
        now: Timestamp,
    ) -> Effects<Event> {
        if let Some(entry) = self.entries.get_mut(key).filter(|entry| entry.fetching == Some(sent))
        {
            (entry.fetching, entry.stand_in) = (None, None);
            match result.and_then(|response| response.json().map(|IgnoredAny| response.text())) {
                Ok(body) => {
                    entry.fallback.keep(entry.body.take().filter(|old| **old != *body));
                    (entry.body, entry.error, entry.as_of, entry.fetched_at) =
                        (Some(body.into()), None, sent, now)
                }
                Err(error) => entry.error = Some(error),
            }
            if entry.is_invalid && entry.is_watched {
                return self.fetch(key.to_owned());
            }
        }
        Effects::none()
    }

    /// The fetch waits for the queue to empty, so that any number of invalidations cause one.
    fn invalidate(&mut self, tags: &[String]) -> Effects<Event> {
        let tagged = self.entries.iter().filter(|(_, entry)| entry.has_any(tags));
        let keys: Vec<String> = tagged.map(|(key, _)| key.clone()).collect();
        for key in &keys {
            self.entries.update(key, |entry| entry.is_invalid = true);
        }
        (!keys.is_empty())
            .then(|| {
                Effects::dispatch(Event::FetchInvalid)
                    .delay(Duration::ZERO)
                    .unless_pending(lane::INVALID)
                    .and(Note::Invalidated(self.clock))
            })
            .into()
    }

    fn written(&mut self, id: u64, succeeded: bool) -> Effects<Event> {
        let Some(index) = self.writes.iter().position(|write| write.id == id) else {
            return Effects::none();
        };
        let tags = self.writes[index].tags.clone();
        if succeeded && self.writes[index].patch.is_some() {
            self.writes[index].succeeded = Some(self.clock);
        } else {
            self.writes.remove(index);
        }
        self.invalidate(&tags).and(self.shed_writes())
    }

    /// An entry that nobody watches is not fetched, so finished writes pile up on it. Past a bound
    /// it is collected early, which lets them go.
    fn shed_writes(&self) -> Effects<Event> {
        let finished = self.writes.iter().filter(|write| write.succeeded.is_some());
        let Some(oldest) = finished.rev().nth(MOST_FINISHED_WRITES) else { return Effects::none() };
        let holders = self.entries.iter().filter(|(_, it)| !it.is_watched && oldest.lies_on(it));
        let collect = |(key, _): (&String, _)| {
            Effects::cancel(lane::collect(key)).and(Effects::dispatch(Event::Collect(key.clone())))
        };
        holders.map(collect).collect()
    }

    fn abandon(&mut self, id: u64) -> Effects<Event> {
        let write = self.writes.iter().find(|write| write.id == id && write.patch.is_some());
        let hidden =
            self.entries.iter().filter(|(_, it)| write.is_some_and(|write| write.lies_on(it)));
        for key in hidden.map(|(key, _)| key.clone()).collect::<Vec<_>>() {
            self.entries.update(&key, |it| (it.body, it.fallback) = Default::default());
        }
        self.written(id, false)
    }

    fn clear(&mut self) -> Effects<Event> {
        self.writes.iter_mut().for_each(|write| write.patch = None);
        let old = std::mem::take(&mut self.entries);
        let forget = |(key, entry): (&String, &Entry)| {
            if entry.is_watched {
                let blank = Entry { is_watched: true, ..self.blank(entry.query.clone()) };
                self.entries.push(key.clone(), blank);
                self.fetch(key.clone())
            } else {
                Effects::cancel(("fetch", key)).and(Effects::cancel(lane::collect(key)))
            }
        };
        old.iter().map(forget).collect()
    }
}
