//! Typed values out of the cache.

use std::{hash::Hash, sync::Arc};

use serde::de::DeserializeOwned;

use super::{
    Cache, Patch, Watch,
    fallback::Fallback,
    labelled::{Label, union},
    rows::{Entry, Write},
};
use crate::{
    Eval, Query, Sub, Subscription, SubscriptionWith, Table, Value,
    http::{HttpError, Remote, decode_body},
    use_store,
};

/// A typed query. Its value is its key: `Article { slug }`.
pub trait Cached: Value + Clone + Eq + Hash {
    /// The reply's JSON.
    type Data: Value + Clone + DeserializeOwned;

    /// The request, with its tags and times. Return it from a handler to load the query.
    fn watch(&self) -> Watch;

    /// Makes `data` look as it will after an [optimistic](super::Mutation::optimistic) mutation, or
    /// takes in the reply of one that [updates](super::Mutation::updates) it.
    ///
    /// The data may or may not include that change already. So set values rather than add to them,
    /// or look first: count a like only if the data does not say "liked" yet.
    fn patch(&self, data: &mut Self::Data, patch: &Patch) {
        let _ = (data, patch);
    }
}

/// The state of a query, in a view: of a fixed one, or of a [`Sub`] of one that changes. It loads
/// nothing: a handler does that, with [`Watch`].
#[track_caller]
pub fn use_cached<Q: Cached>(query: impl QueryOrSub<Q>) -> Sub<Remote<Q::Data>> {
    use_store::<Cache>().follow(query.into_sub(), |query| state::<Q>.with(query.clone()))
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a query nor a `Sub` of one",
    note = "a query has `impl Cached`, and `#[derive(Clone, PartialEq, Eq, Hash)]`"
)]
pub trait QueryOrSub<Q> {
    fn into_sub(self) -> Sub<Q>;
}

impl<Q: Cached> QueryOrSub<Q> for Sub<Q> {
    fn into_sub(self) -> Self {
        self
    }
}

impl<Q: Cached> QueryOrSub<Q> for Q {
    #[track_caller]
    fn into_sub(self) -> Sub<Q> {
        fn fixed<Q>(_: &Query<Cache>, query: Q) -> Q {
            query
        }
        use_store::<Cache>().subscribe(fixed::<Q>.with(self))
    }
}

impl Cache {
    /// The state of a query, in a handler or a test.
    pub fn get<Q: Cached>(&self, query: &Q) -> Remote<Q::Data> {
        self.eval(state::<Q>.with(query.clone()))
    }
}

pub(super) fn entries(cache: &Cache) -> &Table<String, Entry> {
    &cache.entries
}

fn writes_by_label(cache: &Cache) -> &Table<u64, Table<u64, Write>> {
    &cache.writes.groups
}

fn patches(q: &Query<Cache>, key: String) -> Vec<Patch> {
    let Some(entry) = q.get(entries.at(key)) else { return Vec::new() };
    let group = |tag: Label<'_>| q.get(writes_by_label.at(tag.group())).as_ref();
    let tagged = union(Label::tags(&entry.query.tags).filter_map(group));
    let lying = tagged.values().filter(|write| write.lies_on(entry));
    let patches = lying.filter_map(|write| write.patch_for(entry));
    #[cfg(feature = "offline")]
    let patches = entry.recalled.iter().cloned().chain(patches);
    patches.collect()
}

/// What an entry's data is made from.
#[derive(PartialEq)]
struct Bodies {
    latest: Arc<str>,
    /// For the comparison, since any two fallbacks are equal.
    previous: Option<Arc<str>>,
    fallback: Fallback,
}

fn bodies(q: &Query<Cache>, key: String) -> Option<Bodies> {
    let Entry { body, fallback, .. } = q.get(entries.at(key)).as_ref()?;
    Some(Bodies {
        latest: body.clone()?,
        previous: fallback.previous.clone(),
        fallback: fallback.clone(),
    })
}

/// The latest reply that is a `T`, and what is wrong with the very latest if that is not one. It is
/// apart from [`state`], so that a patch or a refetch decodes nothing, and a table in the data stays
/// shared with its last version.
fn decoded<T: DeserializeOwned>(q: &Query<Cache>, key: String) -> (Option<T>, Option<HttpError>) {
    let Some(Bodies { latest, fallback, .. }) = q.get(bodies.with(key)) else {
        return (None, None);
    };
    let decode =
        |body: &Arc<str>| decode_body(body.as_bytes()).inspect(|_| fallback.note_good(body));
    match decode(latest) {
        Ok(data) => (Some(data), None),
        Err(error) => (fallback.bodies().find_map(|body| decode(&body).ok()), Some(error)),
    }
}

fn state<Q: Cached>(q: &Query<Cache>, query: Q) -> Remote<Q::Data> {
    let key = query.watch().key();
    let Some(entry) = q.get(entries.at(key.clone())) else { return Remote::Idle };
    let shown = if entry.body.is_some() { Some(key) } else { entry.stand_in.clone() };
    let decoded = shown.clone().map(|key| q.get(decoded::<Q::Data>.with(key)).clone());
    let (mut data, misfit) = decoded.unwrap_or_default();
    if let Some((data, key)) = data.as_mut().zip(shown) {
        q.get(patches.with(key)).iter().for_each(|patch| query.patch(data, patch));
    }
    match (entry.fetching, entry.error.clone().or(misfit), data) {
        (Some(_), _, data) => Remote::Loading(data),
        (None, Some(error), data) => Remote::Failed(error, data),
        (None, None, data) => data.map_or(Remote::Idle, Remote::Ready),
    }
}
