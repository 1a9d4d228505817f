//! The server's half of [`embed`](crate::ssr::embed). The store loads on a thread of its own, and only its
//! snapshot comes back. The view is then written in one poll of the app's task, which may be on any thread.

use std::{net::SocketAddr, sync::Arc};

use axum::{
    Router,
    extract::ConnectInfo,
    http::{Request, request::Parts},
};
use futures::future::BoxFuture;
use leptos::{prelude::use_context, tachys::view::Position};

use super::{
    executor,
    fetch::{self, Caller},
    outside::{self, Loaded},
    visit::{self, Purpose},
};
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
    let purpose = Purpose::Guest { has_api: api.is_some() };
    let mut request = request.unwrap_or_else(|| Request::new(()).into_parts().0);
    // Its extensions hold the parameters of the app's route, which the API would take for its own.
    let peer = request.extensions.get::<ConnectInfo<SocketAddr>>().copied();
    request.uri = fetch::original(&request.uri, &request.extensions).clone();
    request.extensions.clear();
    peer.map(|peer| request.extensions.insert(peer));
    let (caller, builder) = (Caller::new(request, api.unwrap_or_default(), None), store.clone());
    let loading = executor::on_a_thread(async move || {
        let Loaded { visit, caller, .. } = &outside::load(builder(), caller, purpose).await?;
        // There is no way to hand on a cookie that the API has set.
        visit.snapshot(!caller.jar.borrow().changes.is_empty())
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
