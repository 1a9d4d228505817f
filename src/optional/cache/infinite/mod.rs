//! Lists that are loaded page by page. The handler knows no types, so a query says where things are
//! in a page's JSON, and its entry's body is the items of all its pages as one array.

mod book;
mod loading;
mod pages;

pub(super) use self::book::{Book, Goal};
pub use self::pages::Pages;
use super::{
    Cache, Cached, Watch,
    effects::{NO_CACHE, needs_a_plugin},
    read::{QueryOrSub, entries},
    state::Event,
};
use crate::{Eval, Query, Sub, Subscription, SubscriptionWith, http::decode_body, use_store};

impl Watch {
    /// Makes it a list that is loaded page by page (feature `infinite`). The query's `Data` is a
    /// `Vec` of the items of all pages so far, and [`LoadPage`] adds a page.
    pub fn pages(self, pages: Pages) -> Self {
        Self { pages: Some(Box::new(pages)), ..self }
    }
}

/// The effect that adds a page to a watched list, if there is one. While that page is being loaded
/// it does nothing, and during a refresh it waits.
#[derive(Clone, Debug)]
#[must_use = "this only describes it: return it from the handler, with `.into()`"]
pub struct LoadPage(Watch, Goal, fn(&str) -> bool);

fn fits<Q: Cached>(body: &str) -> bool {
    decode_body::<Q::Data>(body.as_bytes()).is_ok()
}

impl PartialEq for LoadPage {
    fn eq(&self, other: &Self) -> bool {
        (&self.0, self.1) == (&other.0, other.1)
    }
}

impl LoadPage {
    /// The page after the last. After a failure, it tries again.
    pub fn next<Q: Cached>(query: &Q) -> Self {
        Self(query.watch(), Goal::Next, fits::<Q>)
    }

    /// The page before the first, which was dropped to [keep](Pages::keep) the list short.
    pub fn previous<Q: Cached>(query: &Q) -> Self {
        Self(query.watch(), Goal::Previous, fits::<Q>)
    }

    pub(super) fn event(&self, cache: &Cache) -> Result<Event, &'static str> {
        self.0.pages.as_ref().ok_or("the query has no pages: add `.pages(…)` to its `Watch`")?;
        let key = self.0.key();
        // Only here is the type known. No page shows after one of the wrong shape.
        let body = cache.entries.get(&key).and_then(|entry| entry.body.as_deref());
        Ok(Event::LoadPage(key, if body.is_none_or(self.2) { self.1 } else { Goal::Refresh }))
    }
}

needs_a_plugin!(NO_CACHE; LoadPage);
crate::fx::as_effects!(LoadPage);

/// At which ends a list has pages that are not loaded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MorePages {
    /// Before its first item.
    pub previous: bool,
    /// After its last.
    pub next: bool,
}

/// Whether a list goes on, in a view. It takes what [`use_cached`](super::use_cached) does.
#[track_caller]
pub fn use_more_pages<Q: Cached>(query: impl QueryOrSub<Q>) -> Sub<MorePages> {
    use_store::<Cache>().follow(query.into_sub(), |query| more.with(query.watch().key()))
}

impl Cache {
    /// Whether a list goes on, in a handler or a test.
    pub fn more_pages(&self, query: &impl Cached) -> MorePages {
        self.eval(more.with(query.watch().key()))
    }
}

fn more(q: &Query<Cache>, key: String) -> MorePages {
    let book = q.get(entries.at(key)).as_ref().and_then(|entry| entry.book.as_deref());
    let has = |goal| book.is_some_and(|book| book.start_of(goal).is_some());
    MorePages { previous: has(Goal::Previous), next: has(Goal::Next) }
}
