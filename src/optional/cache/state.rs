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
    rows::{Entries, Entry, Writes},
};
use crate::{
    App, Coeffects, Effects, Fx, Table, Timestamp,
    http::{Http, HttpError, Response},
};

/// The cached replies and the writes under way: see the [module](super).
///
/// It is the server's data, and the current user's: leave it out of what is persisted or undone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cache {
    pub(super) entries: Entries,
    pub(super) writes: Writes,
    pub(super) clock: u64,
    #[cfg(feature = "offline")]
    #[serde(default, skip_serializing_if = "Table::is_empty")]
    pub(super) outbox: Table<uuid::Uuid, super::Outgoing>,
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
    #[cfg(feature = "infinite")]
    LoadPage(String, super::infinite::Goal),
    #[cfg(feature = "offline")]
    Offline(Vec<super::offline::Update>),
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
        crate::store::roll::note_chore();
        self.clock += 1;
        let in_doubt = self.writes_in_doubt(&event);
        #[cfg(feature = "offline")]
        let subject = self.offline_subject(&event);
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
            Event::Write(id, mutation) => {
                crate::store::brakes::exempt();
                self.write(id, mutation)
            }
            Event::Written(id, result) => self.written(id, result.ok()),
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
            #[cfg(feature = "infinite")]
            Event::LoadPage(key, goal) => self.load_page(key, goal),
            #[cfg(feature = "offline")]
            Event::Offline(updates) => updates.into_iter().map(|it| self.follow(it)).collect(),
        };
        #[cfg(feature = "offline")]
        let effects = effects.and(subject.and_then(|it| self.hint(it)));
        self.drop_needless(in_doubt);
        effects.map(CacheEvent::from)
    }
}

impl Cache {
    pub(super) fn update(&mut self, key: &str, change: impl FnOnce(&mut Entry)) -> Option<&Entry> {
        self.entries.change(|all| all.update(key, change))?;
        self.entries.get(key)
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
            #[cfg(feature = "infinite")]
            book: None,
            #[cfg(feature = "offline")]
            recalled: Vec::new(),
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

    pub(super) fn fetch(&mut self, key: String) -> Effects<Event> {
        let Some(entry) = self.update(&key, |it| it.is_invalid = false) else {
            return Effects::none();
        };
        #[cfg(feature = "infinite")]
        if entry.query.pages.is_some() {
            return self.start_reading(key, super::infinite::Goal::Refresh);
        }
        let request = entry.query.request.clone();
        self.send(key, request)
    }

    pub(super) fn send(&mut self, key: String, request: Http) -> Effects<Event> {
        let (sent, own) = (self.clock, key.clone());
        self.update(&key, |it| it.fetching = Some(sent));
        let end = move |result: Result<Response, HttpError>| {
            let note = Effects::from(result.is_err().then_some(Note::FetchFailed(sent)));
            note.and(Effects::dispatch(Event::Fetched(own.clone(), sent, result)))
        };
        request.for_a_query().and_then(end).keyed(lane::fetch(&key, sent)).latest(("fetch", key))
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
        #[cfg(feature = "infinite")]
        if self.entries.get(key).is_some_and(|entry| entry.query.pages.is_some()) {
            return self.fetched_page(key, result, now);
        }
        let entry = self.update(key, |entry| {
            (entry.fetching, entry.stand_in) = (None, None);
            match result.and_then(|response| response.json().map(|IgnoredAny| response.text())) {
                Ok(body) => {
                    entry.set_body(body);
                    (entry.as_of, entry.fetched_at) = (sent, now);
                }
                Err(error) => entry.error = Some(error),
            }
        });
        entry.is_some_and(Entry::is_due).then(|| self.fetch(key.to_owned())).into()
    }

    /// The fetch waits for the queue to empty, so that any number of invalidations cause one.
    pub(super) fn invalidate(&mut self, tags: &[String]) -> Effects<Event> {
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

    pub(super) fn clear(&mut self) -> Effects<Event> {
        self.writes.change(|all| {
            all.update_all(|_, write| {
                if !write.is_enqueued || write.succeeded.is_some() {
                    (write.patch, write.reply, write.updated) = Default::default();
                }
            })
        });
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
