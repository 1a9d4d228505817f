//! The world of a request's store: the coeffects and interpreters that stand in for a browser's.

use std::{any::Any, cell::RefCell, rc::Rc};

use axum::http::header::ACCEPT_LANGUAGE;
use futures::stream::FuturesUnordered;

use super::{
    executor::{self, Agenda, AgendaHost},
    fetch::Caller,
    head::Head,
    visit::{Purpose, Visit},
};
use crate::{
    App, Builder, Coeffects, Cofx, Now,
    browser::{Date, Language, TimeZone, Today},
    effect::{AnyFx, LocalFuture, ReplySink},
    http::Http,
    page::Cookie,
    plugin::share,
    time::Delay,
};

pub(super) struct Loaded<A: App> {
    pub(super) visit: Visit<A>,
    pub(super) head: Rc<RefCell<Head>>,
    pub(super) caller: Rc<Caller>,
    /// Past the deadline, what is still under way. It must last until the snapshot has been made.
    _running: FuturesUnordered<LocalFuture>,
}

/// Starts the store, and waits for its loads until the deadline or a redirect.
pub(super) async fn load<A: App>(
    builder: Builder<A>,
    caller: Caller,
    purpose: Purpose,
) -> Result<Loaded<A>, String> {
    let (caller, head, agenda) =
        (Rc::new(caller), Rc::<RefCell<Head>>::default(), Rc::<Agenda>::default());
    let perform = share!(caller, share!(head, move |fx, sink| perform(fx, sink, &caller, &head)));
    let builder = builder.host(AgendaHost(agenda.clone())).or_else(coeffects(&caller), perform);
    let visit = Visit::start(builder, caller.address(), purpose)?;
    let has_left = || !matches!(purpose, Purpose::Guest { .. }) && visit.has_left();
    let mut running = FuturesUnordered::new();
    let work = agenda.run_until(&mut running, || !visit.is_loading() || has_left());
    _ = tokio::time::timeout(visit.hydration.deadline, work).await;
    Ok(Loaded { visit, head, caller, _running: running })
}

/// The visitor's time zone is not known.
fn coeffects(caller: &Rc<Caller>) -> Coeffects {
    let language = share!(caller, move |_: &Language| {
        let wanted = caller.request.headers.get(ACCEPT_LANGUAGE).and_then(|it| it.to_str().ok());
        let first = wanted.and_then(|it| it.split([',', ';']).next()).map(str::trim);
        let is_tag = |tag: &&str| {
            !tag.is_empty() && tag.chars().all(|it| it.is_ascii_alphanumeric() || it == '-')
        };
        first.filter(is_tag).unwrap_or("en-US").to_owned()
    });
    Coeffects::new()
        .with(language)
        .with(|_: &Today| Date::in_utc(Now.read()))
        .with(|_: &TimeZone| "UTC".to_owned())
        .with(share!(caller, move |cookie: &Cookie| caller.jar.borrow().get(*cookie)))
}

fn perform(
    fx: Box<dyn AnyFx>,
    sink: Rc<dyn ReplySink>,
    caller: &Rc<Caller>,
    head: &RefCell<Head>,
) -> LocalFuture {
    let any: &dyn Any = &*fx;
    // A request with retries performs each attempt as a request of its own.
    if let Some(http) = any.downcast_ref::<Http>().filter(|http| !http.has_retry()) {
        let (http, caller) = (http.clone(), caller.clone());
        return Box::pin(async move {
            // As in a browser, no reply comes before the rest of the start, however fast another thread is.
            executor::next_poll().await;
            sink.send(Box::new(caller.send(&http).await));
        });
    }
    // Only as a part of a load: any other timer is the browser's.
    if let Some(&Delay(wait)) = any.downcast_ref() {
        return Box::pin(async move {
            tokio::time::sleep(wait).await;
            sink.send(Box::new(()));
        });
    }
    let taken = head.borrow_mut().take(any, &mut caller.jar.borrow_mut());
    match taken {
        Some(Ok(())) => sink.send(Box::new(())),
        Some(Err(why)) => sink.fail(why),
        None => return fx.start(sink),
    }
    Box::pin(async {})
}
