//! What a server needs of the router.

use super::{Navigate, Route, UrlWriter, mode::Mode, running::Settle};
use crate::{App, Builder, history::Locator, store::gate::Role};

pub(super) fn install<A: App, R: Route>(
    builder: Builder<A>,
    route: fn(&A) -> &R,
    mode: Mode,
    is_in_memory: bool,
) -> Builder<A> {
    let is_missing = move |db: &A, address: &str| {
        let mut written = UrlWriter::plain();
        route(db).write(&mut written);
        // Without a not-found variant, such an address shows the default route.
        let is_no_route = || mode.app_url(address).is_none_or(|url| R::parse(&url).is_none());
        !is_in_memory && (written.is_unmatched || is_no_route())
    };
    let url = Box::new(move |db: &A| route(db).url());
    builder
        .role::<Navigate>(Role::Redirect)
        .role::<Settle<R>>(Role::Inner)
        .extended(Some(Locator { url, is_missing: Box::new(is_missing) }))
}
