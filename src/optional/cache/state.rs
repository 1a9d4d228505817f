//! The cache's db and its handler.
//!
//! An entry holds only what the server said. Optimistic patches lie on top and are applied when it
//! is read, so rolling one back is removing it, in whatever order overlapping writes end. A logical
//! clock says when a patch may go: once the entry has a reply to a request that started after the
//! write ended.

use std::time::Duration;

use serde::{Deserialize, Serialize, de::IgnoredAny};

use super::{
    Mutation, Watch,
    fallback::Fallback,
    labelled::Label,
    note::Note,
    rows::{Entries, Entry, Write, Writes},
};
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
    pub(super) entries: Entries,
    pub(super) writes: Writes,
    pub(super) clock: u64,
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
                    .then(|| {
                        self.entries
                            .change(|all| all.remove(&key))
                            .map(|_| Effects::cancel(("fetch", key)))
                    })
                    .into()
            }
            Event::Poll(key) => self.fetch_if_idle(key),
            Event::Fetched(key, sent, result) => self.fetched(&key, sent, result, cx.now()),
            Event::Invalidate(tags) => self.invalidate(&tags),
            Event::FetchInvalid => {
                self.fetch_where(&self.entries.with([Label::Due]), Entry::is_due)
            }
            Event::FetchStale => {
                let now = cx.now();
                self.fetch_where(&Table::clone(&self.entries), |entry| entry.is_stale(now))
            }
            Event::Write(id, Mutation { request, tags, patch }) => {
                self.writes.change(|all| all.push(id, Write { id, tags, patch, succeeded: None }));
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
                self.update(&key, |it| (it.fetching, it.is_invalid) = (None, true));
                self.fetch_if_idle(key)
            }
            Event::Abandon(id) => self.abandon(id),
        };
        for id in in_doubt {
            if self.writes.get(&id).is_some_and(|write| !self.is_needed(write)) {
                self.writes.change(|all| all.remove(&id));
            }
        }
        effects.map(CacheEvent::from)
    }
}

impl Cache {
    fn update(&mut self, key: &str, change: impl FnOnce(&mut Entry)) -> Option<&Entry> {
        self.entries.change(|all| all.update(key, change))?;
        self.entries.get(key)
    }

    /// The writes that may lie on nothing once `event` has been handled.
    fn writes_in_doubt(&self, event: &Event) -> Vec<u64> {
        let entry = match event {
            _ if self.writes.is_empty() => None,
            Event::Watch(query) => self.entries.get(&query.key()),
            Event::Collect(key) | Event::Fetched(key, ..) => self.entries.get(key),
            Event::Written(id, _) => return vec![*id],
            Event::Clear => return self.writes.keys().copied().collect(),
            _ => None,
        };
        let Some(entry) = entry else { return Vec::new() };
        let tagged = self.writes.with(Label::tags(&entry.query.tags));
        tagged.values().filter(|write| write.lies_on(entry)).map(|write| write.id).collect()
    }

    fn is_needed(&self, write: &Write) -> bool {
        let mut groups = Label::tags(&write.tags).filter_map(|tag| self.entries.group(tag));
        // From both ends, since replies tend to come in order.
        let lies_on_any = |group: &Table<String, Entry>| {
            let mut ends = group.values().zip(group.values().rev());
            ends.any(|(first, last)| write.lies_on(first) || write.lies_on(last))
        };
        write.succeeded.is_none() || groups.any(lies_on_any)
    }

    fn watch(&mut self, query: Watch, now: Timestamp) -> Effects<Event> {
        let key = query.key();
        let stand_in = query.series.as_ref().and_then(|series| {
            let is_page = |it: &Entry| it.body.is_some() && it.query.series == query.series;
            let pages =
                self.entries.group(Label::Page(series))?.iter().filter(|(_, entry)| is_page(entry));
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
        self.entries.change(|all| all.push(key.clone(), entry));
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
        let Some(entry) = self.update(&key, |it| it.is_watched = false) else {
            return stop_polling;
        };
        let collect = Effects::dispatch(Event::Collect(key.clone()))
            .debounce(lane::collect(&key), entry.query.keep_for);
        stop_polling.and(collect)
    }

    fn fetch(&mut self, key: String) -> Effects<Event> {
        let sent = self.clock;
        let start = |it: &mut Entry| (it.fetching, it.is_invalid) = (Some(sent), false);
        let Some(entry) = self.update(&key, start) else { return Effects::none() };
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

    fn fetch_where(
        &mut self,
        entries: &Table<String, Entry>,
        chosen: impl Fn(&Entry) -> bool,
    ) -> Effects<Event> {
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
        if self.entries.get(key).is_none_or(|entry| entry.fetching != Some(sent)) {
            return Effects::none();
        }
        let entry = self.update(key, |entry| {
            (entry.fetching, entry.stand_in) = (None, None);
            match result.and_then(|response| response.json().map(|IgnoredAny| response.text())) {
                Ok(body) => {
                    entry.fallback.keep(entry.body.take().filter(|old| **old != *body));
                    (entry.body, entry.error, entry.as_of, entry.fetched_at) =
                        (Some(body.into()), None, sent, now)
                }
                Err(error) => entry.error = Some(error),
            }
        });
        entry.is_some_and(Entry::is_due).then(|| self.fetch(key.to_owned())).into()
    }

    /// The fetch waits for the queue to empty, so that any number of invalidations cause one.
    fn invalidate(&mut self, tags: &[String]) -> Effects<Event> {
        let (tagged, mut is_any) = (self.entries.with(Label::tags(tags)), false);
        for (key, entry) in tagged.iter().filter(|(_, entry)| entry.has_any(tags)) {
            (!entry.is_invalid).then(|| self.update(key, |entry| entry.is_invalid = true));
            is_any = true;
        }
        is_any
            .then(|| {
                Effects::dispatch(Event::FetchInvalid)
                    .delay(Duration::ZERO)
                    .unless_pending(lane::INVALID)
                    .and(Note::Invalidated(self.clock))
            })
            .into()
    }

    fn written(&mut self, id: u64, succeeded: bool) -> Effects<Event> {
        let Some(write) = self.writes.get(&id) else { return Effects::none() };
        let (tags, stays) = (write.tags.clone(), succeeded && write.patch.is_some());
        self.writes.change(|all| match stays {
            true => all.update(&id, |write| write.succeeded = Some(self.clock)),
            false => all.remove(&id).map(drop),
        });
        self.invalidate(&tags).and(self.shed_writes())
    }

    /// An entry that nobody watches is not fetched, so finished writes pile up on it. Past a bound
    /// it is collected early, which lets them go.
    fn shed_writes(&self) -> Effects<Event> {
        let finished = self.writes.with([Label::Finished]);
        let index = finished.len().checked_sub(MOST_FINISHED_WRITES + 1);
        let Some((_, oldest)) = index.and_then(|it| finished.nth(it)) else {
            return Effects::none();
        };
        let tagged = self.entries.with(Label::tags(&oldest.tags));
        let holders = tagged.iter().filter(|(_, it)| !it.is_watched && oldest.lies_on(it));
        let collect = |(key, _): (&String, _)| {
            Effects::cancel(lane::collect(key)).and(Effects::dispatch(Event::Collect(key.clone())))
        };
        holders.map(collect).collect()
    }

    fn abandon(&mut self, id: u64) -> Effects<Event> {
        if let Some(write) = self.writes.get(&id).filter(|write| write.patch.is_some()).cloned() {
            let tagged = self.entries.with(Label::tags(&write.tags));
            for (key, _) in tagged.iter().filter(|(_, it)| write.lies_on(it)) {
                self.update(key, |it| (it.body, it.fallback) = Default::default());
            }
        }
        self.written(id, false)
    }

    fn clear(&mut self) -> Effects<Event> {
        self.writes.change(|all| all.update_all(|_, write| write.patch = None));
        let old = std::mem::take(&mut self.entries);
        let forget = |(key, entry): (&String, &Entry)| {
            if entry.is_watched {
                let blank = Entry { is_watched: true, ..self.blank(entry.query.clone()) };
                self.entries.change(|all| all.push(key.clone(), blank));
                self.fetch(key.clone())
            } else {
                Effects::cancel(("fetch", key)).and(Effects::cancel(lane::collect(key)))
            }
        };
        old.iter().map(forget).collect()
    }
}
