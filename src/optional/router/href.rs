//! Links in views.

use leptos::{
    prelude::{Read, provide_context, use_context},
    tachys::html::attribute::{self, Attribute},
};

use super::{Route, mode::Mode};
use crate::Sub;

/// The db's route, in context.
#[derive(Clone)]
struct Current<R: 'static>(Sub<R>);

pub(super) fn provide<R: Route>(mode: Mode, route: Sub<R>) {
    provide_context(mode);
    provide_context(Current(route));
}

pub(super) fn href(route: &impl Route) -> String {
    let url = route.url();
    use_context::<Mode>().map(|mode| mode.address(&url)).unwrap_or(url)
}

pub(super) fn attributes<R: Route>(route: R) -> impl Attribute {
    let (href, current) = (href(&route), use_context::<Current<R>>());
    let is_current = move || current.as_ref().is_some_and(|current| *current.0.read() == route);
    (attribute::href(href), attribute::aria_current(move || is_current().then_some("page")))
}
