//! What handlers ask of the cache.

use std::{fmt::Debug, time::Duration};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;

use crate::{
    Effects, Fx, Reply,
    http::{Body, Http, HttpError, Response},
};

pub(super) const NO_CACHE: &str = "there is no cache: mount a `Cache` as a `Child`, and add that to the builder with `.with(CACHE)`";

/// The effect that keeps a query loaded and fresh for as long as it runs: until its key is
/// cancelled, or the feature that returned it is removed.
///
/// Identical requests are one query. What is cached is shown at once, and fetched again if it is
/// stale: now, when the tab is shown, and when the network is back. Watchers that overlap add up
/// their tags and take the most eager of their times, until the last of them has ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[must_use = "this only describes a query: return it from the handler, with `.into()`"]
pub struct Watch {
    pub(super) request: Http,
    pub(super) tags: Vec<String>,
    pub(super) series: Option<String>,
    pub(super) fresh_for: Duration,
    pub(super) keep_for: Duration,
    pub(super) poll: Option<Duration>,
    #[cfg(feature = "infinite")]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) pages: Option<Box<super::Pages>>,
    #[cfg(feature = "offline")]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_offline: bool,
}

impl Watch {
    /// A query whose reply is JSON. It is stale at once, and kept for five minutes after its last use.
    pub fn new(request: Http) -> Self {
        let keep_for = Duration::from_secs(300);
        Self {
            request,
            tags: Vec::new(),
            series: None,
            fresh_for: Duration::ZERO,
            keep_for,
            poll: None,
            #[cfg(feature = "infinite")]
            pages: None,
            #[cfg(feature = "offline")]
            is_offline: false,
        }
    }

    /// Adds a tag by which mutations invalidate it.
    pub fn tag(mut self, tag: impl Into<String>) -> Self {
        self.tags.push(tag.into());
        self
    }

    /// Makes it one page of a series: until it has data, the page that was watched last is shown.
    pub fn page_of(self, series: impl Into<String>) -> Self {
        Self { series: Some(series.into()), ..self }
    }

    /// Sets for how long a reply needs no refreshing.
    pub fn fresh_for(self, fresh_for: Duration) -> Self {
        Self { fresh_for, ..self }
    }

    /// Sets for how long it is kept when nothing watches it.
    pub fn keep_for(self, keep_for: Duration) -> Self {
        Self { keep_for, ..self }
    }

    /// Fetches it once in each `period` while it is watched.
    pub fn poll(self, period: Duration) -> Self {
        Self { poll: Some(period), ..self }
    }

    /// The request.
    pub fn request(&self) -> &Http {
        &self.request
    }

    /// What serves both this watcher and `other` of the same request.
    pub(super) fn joined(mut self, other: &Self) -> Self {
        self.tags.retain(|tag| !other.tags.contains(tag));
        self.tags.extend_from_slice(&other.tags);
        Self {
            series: self.series.or_else(|| other.series.clone()),
            fresh_for: self.fresh_for.min(other.fresh_for),
            keep_for: self.keep_for.max(other.keep_for),
            poll: self.poll.into_iter().chain(other.poll).min(),
            #[cfg(feature = "offline")]
            is_offline: self.is_offline || other.is_offline,
            ..self
        }
    }

    /// Whether it has the tags and the polling that `other` needs.
    pub(super) fn covers(&self, other: &Self) -> bool {
        other.tags.iter().all(|tag| self.tags.contains(tag)) && self.poll == other.poll
    }

    pub(super) fn key(&self) -> String {
        let http = &self.request;
        #[cfg(feature = "infinite")]
        if let Some(pages) = &self.pages {
            return serde_json::to_string(&(http, pages)).unwrap_or_default();
        }
        match (http.method(), http.headers(), http.body()) {
            ("GET", [], Ok(Body::Empty)) => http.url().to_owned(),
            _ => serde_json::to_string(http).unwrap_or_default(),
        }
    }
}

/// The effect that loads a query ahead of need, unless it is fresh, and leaves it in the cache for its
/// [`keep_for`](Watch::keep_for). A [`Watch`] that follows shows it at once, or joins its request.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "this only describes it: return it from the handler, with `.into()`"]
pub struct Prefetch(pub Watch);

/// The effect that changes something on the server. It is carried through even if the feature that
/// returned it is removed; only its event is then dropped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[must_use = "this only describes a change: return it from the handler, with `.into()` or `.json(…)`"]
pub struct Mutation {
    pub(super) request: Http,
    pub(super) tags: Vec<String>,
    pub(super) patch: Option<Patch>,
    /// The tags of the queries that get its reply.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) updated: Vec<String>,
}

impl Mutation {
    /// A mutation that invalidates nothing yet.
    pub fn new(request: Http) -> Self {
        Self { request, tags: Vec::new(), patch: None, updated: Vec::new() }
    }

    /// Fetches the queries with this tag again when the request has ended, well or not: one that
    /// timed out may still have been carried out.
    pub fn invalidates(mut self, tag: impl Into<String>) -> Self {
        self.tags.push(tag.into());
        self
    }

    /// Writes the reply into the queries with this tag, without fetching them: they get it in
    /// [`Cached::patch`](super::Cached::patch), as [`Patch::reply`], until they are next fetched.
    ///
    /// They are invalidated after all if it fails, if the reply is empty or no JSON, if a later
    /// mutation with the tag has ended first, and once 32 replies have piled up.
    pub fn updates(mut self, tag: impl Into<String>) -> Self {
        self.updated.push(tag.into());
        self
    }

    /// Shows the change at once: the queries that it invalidates or updates get `patch` in
    /// [`Cached::patch`](super::Cached::patch), until it fails, or their refetch or its reply is there.
    pub fn optimistic(self, patch: &impl Serialize) -> Self {
        Self { patch: serde_json::to_value(patch).ok().map(Patch::of), ..self }
    }

    /// The request.
    pub fn request(&self) -> &Http {
        &self.request
    }

    pub(super) fn all_tags(&self) -> Vec<String> {
        [&self.tags[..], &self.updated].concat()
    }

    /// Dispatches an event with the reply decoded from JSON.
    pub fn json<T: DeserializeOwned, E: Debug + 'static>(
        self,
        mut event: impl FnMut(Result<T, HttpError>) -> E + 'static,
    ) -> Effects<E> {
        self.then(move |result| event(result.and_then(|response| response.json())))
    }

    /// Dispatches an event that says only whether the request succeeded.
    pub fn empty<E: Debug + 'static>(
        self,
        mut event: impl FnMut(Result<(), HttpError>) -> E + 'static,
    ) -> Effects<E> {
        self.then(move |result| event(result.map(drop)))
    }
}

/// The one member of a patch that is a reply.
const REPLY: &str = "$reply";
/// The one member of a patch that is `null`, which would otherwise be read back as no patch.
const NULL: &str = "$null";

/// What a mutation is [expected to change](Mutation::optimistic), or [has changed](Mutation::updates).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Patch(Value);

impl Patch {
    /// The patch, if its JSON fits a `T`. Make an app's patches one enum, so that none is taken for
    /// another of the same shape.
    pub fn get<T: DeserializeOwned>(&self) -> Option<T> {
        let value = self.0.get(NULL).unwrap_or(&self.0);
        T::deserialize(Some(value).filter(|it| it.get(REPLY).is_none())?).ok()
    }

    /// The mutation's reply, if this is one and its JSON fits a `T`.
    pub fn reply<T: DeserializeOwned>(&self) -> Option<T> {
        T::deserialize(self.0.get(REPLY)?).ok()
    }

    fn of(value: Value) -> Self {
        Self(if value.is_null() { [(NULL, value)].into_iter().collect() } else { value })
    }

    pub(super) fn of_reply(response: &Response) -> Option<Self> {
        let reply = response.json().ok().filter(|reply: &Value| !reply.is_null())?;
        Some(Self([(REPLY, reply)].into_iter().collect()))
    }
}

/// The effect that makes the queries with a tag stale, and fetches those that are watched.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes it: return it from the handler, with `.into()`"]
pub struct Invalidate(pub String);

/// The effect that forgets all data, as on signing in or out. What is watched is fetched anew, and
/// no reply to an earlier request is shown.
///
/// It is safe to return for each 401: if a query's failure leads to it, and a query that it fetches
/// anew leads to it again, that second one does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes it: return it from the handler, with `.into()`"]
pub struct ClearCache;

macro_rules! needs_a_plugin {
    ($advice:expr; $($fx:ty),*) => {$(
        impl crate::Fx for $fx {
            type Output = ();

            async fn run(self, reply: crate::Reply<()>) {
                reply.fail($advice);
            }
        }
    )*};
}

#[cfg(any(feature = "infinite", feature = "offline"))]
pub(super) use needs_a_plugin;

needs_a_plugin!(NO_CACHE; Watch, Prefetch, Invalidate, ClearCache);
crate::fx::as_effects!(Watch, Prefetch, Mutation, Invalidate, ClearCache);

impl Fx for Mutation {
    type Output = Result<Response, HttpError>;

    async fn run(self, reply: Reply<Self::Output>) {
        reply.fail(NO_CACHE);
    }

    fn interrupted(&self) -> Option<Self::Output> {
        Some(Err(HttpError::Network("the page was reloaded".to_owned())))
    }

    fn failure_subject(&self) -> Option<String> {
        Some(self.request.label())
    }

    fn failure(output: &Self::Output) -> Option<String> {
        Http::failure(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}
