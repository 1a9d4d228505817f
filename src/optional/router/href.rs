//! Links in views.

use std::sync::Arc;

use leptos::{
    prelude::{Get, Read, provide_context, use_context},
    tachys::html::attribute::{self, Attribute, custom::custom_attribute},
};

use super::{Route, mode::Mode};
use crate::Sub;

/// The db's route and its URL, in context.
#[derive(Clone)]
struct Current<R: 'static>(Sub<(R, String)>);

pub(super) fn provide<R: Route>(mode: Mode, route: Sub<R>) {
    provide_context(mode);
    provide_context(Current(route.map(|route| (route.clone(), route.url()))));
}

fn address(mode: Option<&Mode>, url: String) -> String {
    mode.map(|mode| mode.address(&url)).unwrap_or(url)
}

pub(super) fn href(route: &impl Route) -> String {
    address(use_context().as_ref(), route.url())
}

pub(super) fn attributes<R: Route>(route: R) -> impl Attribute {
    let (href, url) = (href(&route), route.url());
    (attribute::href(href), marks(move |current| standing(current, &route, &url)))
}

impl<R: Route> Sub<R> {
    /// As [`Route::link`], for a route that changes: `<a {..store.subscribe(next_page).link()}>`.
    pub fn link(self) -> impl Attribute {
        let (mode, url) = (use_context::<Mode>(), self.map(R::url));
        let marks = marks(move |current| standing(current, &*self.read(), &url.read()));
        (attribute::href(move || address(mode.as_ref(), url.get())), marks)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Elsewhere,
    Above,
    Here,
}

fn marks<R: Route>(
    of: impl Fn(&(R, String)) -> Standing + Send + Sync + 'static,
) -> impl Attribute {
    let current = use_context::<Current<R>>();
    let standing = move || current.as_ref().map_or(Standing::Elsewhere, |it| of(&it.0.read()));
    // A `Signal` would bring the code of memos into the bundle.
    let standing: Arc<dyn Fn() -> Standing + Send + Sync> = Arc::new(standing);
    let own = standing.clone();
    (
        attribute::aria_current(move || (own() == Standing::Here).then_some("page")),
        custom_attribute("data-active", move || standing() != Standing::Elsewhere),
    )
}

fn standing<R: Route>((current, current_url): &(R, String), route: &R, url: &str) -> Standing {
    match current == route {
        true => Standing::Here,
        false if is_below(current_url, url) => Standing::Above,
        false => Standing::Elsewhere,
    }
}

/// By whole segments, and with all that the link's query says. `/` has no paths below it.
fn is_below(current: &str, link: &str) -> bool {
    let [(path, query), (top, wanted)] =
        [current, link].map(|it| it.split_once('?').unwrap_or((it, "")));
    let has = |pair: &str| pair.is_empty() || query.split('&').any(|own| own == pair);
    path.strip_prefix(top).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        && wanted.split('&').all(has)
}
