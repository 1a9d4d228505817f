//! The server's half of [`embed`](crate::ssr::embed). The store loads on a thread of its own, and only its
//! snapshot comes back. The view is then written in one poll of the app's task, which may be on any thread.

use std::sync::Arc;

use axum::{
    Router,
    http::{Request, request::Parts},
};
use futures::future::BoxFuture;
use leptos::{prelude::use_context, tachys::view::Position};

use super::{executor, fetch::Caller, outside, visit};
use crate::{
    App, platform,
    ssr::{Hydration, embed::Embedded, snapshot},
    view::served::{custom::Custom, guest::Written},
};

pub(in super::super) fn load<A: App>(embedded: &Embedded<A>) -> BoxFuture<'static, Custom> {
    let Embedded { store, view, owner, number } = embedded;
    let (store, view, owner, number) =
        (Arc::clone(store), Arc::clone(view), owner.clone(), *number);
    let (request, api) = owner.with(|| (use_context::<Parts>(), use_context::<Router>()));
    let caller = Caller::new(request.unwrap_or_else(|| Request::new(()).into_parts().0), api, None);
    let builder = store.clone();
    let loading = executor::on_a_thread(async move || {
        outside::load(builder(), caller, false).await?.visit.snapshot()
    });
    Box::pin(async move {
        let html = loading.await.and_then(|snapshot| {
            let builder = store();
            let hydration = Hydration::of(&builder)?;
            visit::island(&builder.inert(), &hydration, &snapshot, (&owner, number), &*view)
        });
        // The rest of the page may be on its way already.
        let html = html.unwrap_or_else(|why| {
            platform::log_error(&format!("Domino: a store is left to the browser: {why}"));
            let mut blank = String::new();
            snapshot::write_island(&mut blank, "", "");
            blank
        });
        Custom(Box::new(Written { html, end: Position::NextChild }))
    })
}
