//! What a cache that was put in place must be told, to agree with what runs.

use std::collections::BTreeMap;

use super::{
    Cache, Watch,
    rows::Entry,
    state::{Event, lane},
};
use crate::{Key, http::HttpError, json::DecodeError};

/// What is true, whatever the db says.
pub(super) struct Facts<'a> {
    /// Each watched query by its key, with the number of its watchers.
    pub(super) watched: &'a BTreeMap<String, (usize, Watch)>,
    pub(super) is_pending: &'a dyn Fn(Key) -> bool,
    /// The cache's clock when it was last cleared, and last invalidated.
    pub(super) cleared_at: u64,
    pub(super) invalidated_at: u64,
    /// Whether the app has refused an event. It would refuse the same reply again, for ever.
    pub(super) is_refusal: bool,
    /// Whether a server has filled it. A request that is still wanted is then one that the server
    /// could not make, such as with the user's token.
    pub(super) is_from_server: bool,
}

impl Facts<'_> {
    pub(super) fn repairs(&self, cache: &Cache) -> Vec<Event> {
        let mut events = Vec::new();
        let latest = self.cleared_at.max(self.invalidated_at);
        events.extend((cache.clock < latest).then_some(Event::Advance(latest)));
        for (key, entry) in cache.entries.iter() {
            events.extend(self.unwatch(key, entry));
        }
        // Data from before signing out must not come back, nor data from before a change as fresh.
        let is_cleared = cache.clock < self.cleared_at;
        if is_cleared {
            events.push(Event::Clear);
        } else {
            let tags = || cache.entries.values().flat_map(|it| it.query.tags.clone()).collect();
            events.extend((cache.clock < self.invalidated_at).then(|| Event::Invalidate(tags())));
            events.extend(cache.entries.iter().filter_map(|(key, entry)| self.lapse(key, entry)));
        }
        for (key, (_, query)) in self.watched {
            let is_served = |entry: &Entry| {
                let polls = query.poll.is_none() || (self.is_pending)(lane::poll(key));
                entry.is_watched && entry.query.covers(query) && polls
            };
            if !cache.entries.get(key).is_some_and(is_served) {
                events.push(Event::Watch(query.clone()));
            }
        }
        let under_way =
            cache.writes.values().filter(|it| it.succeeded.is_none() && !it.is_enqueued);
        for id in under_way.map(|write| write.id).filter(|id| !(self.is_pending)(lane::write(*id)))
        {
            let ended = Event::Written(id, Err(HttpError::Network("it was interrupted".into())));
            events.push(if self.is_refusal { Event::Abandon(id) } else { ended });
        }
        if cache.entries.values().any(Entry::is_due) && !(self.is_pending)(lane::INVALID.into()) {
            events.push(Event::FetchInvalid);
        }
        events
    }

    fn unwatch(&self, key: &str, entry: &Entry) -> Option<Event> {
        let is_forgotten = || !self.is_refusal && !(self.is_pending)(lane::collect(key));
        let is_due = !self.watched.contains_key(key) && (entry.is_watched || is_forgotten());
        is_due.then(|| Event::Unwatch(key.to_owned()))
    }

    fn lapse(&self, key: &str, entry: &Entry) -> Option<Event> {
        let is_wanted = || (self.is_pending)(("fetch", key).into());
        if self.is_from_server && entry.fetching.is_none() && is_wanted() {
            return Some(Event::Lapse(key.to_owned()));
        }
        let sent = entry.fetching.filter(|sent| !(self.is_pending)(lane::fetch(key, *sent)))?;
        let refused = || Err(HttpError::Decode(DecodeError::new("", "the app refused it")));
        Some(if self.is_refusal {
            Event::Fetched(key.to_owned(), sent, refused())
        } else {
            Event::Lapse(key.to_owned())
        })
    }
}
