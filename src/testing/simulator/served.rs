//! A tab of an app with [`Hydration`] gets its page from a server, whose deadline may come at any time.

use std::{cell::RefCell, rc::Rc};

use super::{
    Dice,
    backend::Server,
    outside::{Outside, Page},
    release::Counter,
};
use crate::{
    App, Builder, Now,
    history::{History, MemoryHistory},
    plugin::share,
    ssr::{
        Hydration,
        server::visit::{Move, Purpose, Visit},
    },
    storage::{StorageError, Stored},
    testing::test_store::TestHost,
};

/// As many as a browser follows.
const MOST_REDIRECTS: usize = 20;

/// The snapshot that `page` is loaded with, after any redirects. There is none for an app without
/// a server.
pub(super) fn snapshot<A: App>(
    store: &dyn Fn() -> Builder<A>,
    page: &Page,
    server: &mut dyn Server,
) -> Option<String> {
    for _ in 0..MOST_REDIRECTS {
        let builder = Some(store()).filter(|it| Hydration::of(it).is_ok())?;
        let visit = visit(builder, page, server);
        let Some(Move::Within(url)) = visit.redirect() else {
            return Some(visit.snapshot(false).unwrap_or_else(|why| panic!("{why}")).to_json());
        };
        page.history.apply(History::Replace(url));
    }
    panic!("the server's redirects do not end; the last was to {}", page.history.url())
}

/// In a world of its own, which has the tab's time and cookies, and no storage.
fn visit<A: App>(builder: Builder<A>, tab: &Page, server: &mut dyn Server) -> Visit<A> {
    let (url, now, mut dice) = (tab.history.url(), tab.outside.clock.now(), Dice::new(tab.seed()));
    let cookies = RefCell::clone(&tab.outside.cookies);
    let outside = Rc::new(Outside { endless: tab.outside.endless, cookies, ..Outside::default() });
    let page = Rc::new(Page::new(tab.tab, MemoryHistory::at("/"), outside.clone(), dice.bits()));
    let no_storage = |_: &Stored| Err(StorageError::Unavailable("this is a server".to_owned()));
    let builder = builder
        .host(TestHost(page.host.clone()))
        .intercept_first(Counter(page.clone()))
        .without_console()
        .or_else(
            page.coeffects().with(no_storage).with(move |_: &Now| now),
            share!(page, move |fx, sink| page.perform(fx, sink)),
        );
    let address = url.split('#').next().unwrap_or_default();
    let visit = Visit::start(builder, address, Purpose::Response);
    let visit = visit.expect("the builder has a `Hydration`");
    for _ in 0..dice.one_of([0, 1, 2, 50, 50, 50]) {
        page.host.run_until_idle();
        let mut requests = outside.requests.borrow_mut();
        requests.retain(|request| request.is_awaited());
        let next = (!requests.is_empty())
            .then(|| dice.below(requests.len()))
            .map(|it| requests.remove(it));
        drop(requests);
        let Some(mut request) = next else { break };
        let response = request.serve(server);
        request.end(request.http.outcome(response));
    }
    page.host.run_until_idle();
    tab.outside.cookies.swap(&outside.cookies);
    visit
}
