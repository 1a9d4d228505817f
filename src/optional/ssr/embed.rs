//! A store in a component of an app that Leptos renders on a server.

use std::{rc::Rc, sync::Arc};

use leptos::{
    prelude::{IntoView, Mountable, Owner, Render},
    tachys::{
        hydration::Cursor,
        view::{Position, PositionState},
    },
};

use super::{browser::Island, takeover::Takeover};
use crate::{
    App, Builder,
    view::served::{
        custom::{Custom, Phases, State},
        guest,
    },
};

/// Shows `view` with a store of its own, in a component of a `leptos_axum` app. The server waits for the
/// store's loads, and the browser goes on from there, as for a whole page: see the [module](super).
///
/// `store` is called more than once, and on other threads. For relative URLs to reach the app's API
/// without a socket, provide its `axum::Router` as context; otherwise they are left to the browser.
/// The response is the app's own, so the title, meta tags and cookies are set in the browser only.
///
/// The view finds the app's context. It is written in one go, so keep Leptos's `Resource`, `Suspense` and
/// `ErrorBoundary` outside it.
pub fn embed<A: App, V: IntoView + 'static>(
    store: impl Fn() -> Builder<A> + Send + Sync + 'static,
    view: impl Fn() -> V + Send + Sync + 'static,
) -> impl IntoView {
    Custom(Box::new(Embedded {
        store: Arc::new(store),
        view: Arc::new(move || Custom::erasing(view())),
        owner: Owner::current().unwrap_or_default(),
        number: guest::next_number().unwrap_or(0),
    }))
}

pub(super) struct Embedded<A: App> {
    pub(super) store: Arc<dyn Fn() -> Builder<A> + Send + Sync>,
    pub(super) view: Arc<dyn Fn() -> Custom + Send + Sync>,
    pub(super) owner: Owner,
    pub(super) number: u32,
}

impl<A: App> Phases for Embedded<A> {
    #[cfg(all(feature = "ssr", not(target_arch = "wasm32")))]
    fn load(&mut self) -> Option<futures::future::BoxFuture<'static, Custom>> {
        Some(super::server::embedded::load(self))
    }

    /// There is no waiting here, so the view is left to the browser.
    fn write(self: Box<Self>, html: &mut String, position: &mut Position) {
        super::snapshot::write_island(html, "", "");
        *position = Position::NextChild;
    }

    fn build(self: Box<Self>) -> Box<dyn Mountable> {
        Box::new(self.owner.with(|| (self.store)().start().provide(&*self.view).build()))
    }

    fn hydrate(self: Box<Self>, cursor: &Cursor, position: &PositionState) -> Box<dyn Mountable> {
        let start = cursor.next_placeholder(position);
        let island = Island::at(start.clone().into())
            .expect("the HTML of an embedded store should be well nested");
        cursor.set(island.end.clone().into());
        let (json, view) = (island.json(), self.view.clone());
        let (builder, takeover) = match json.is_empty() {
            true => ((self.store)(), None),
            false => Takeover::prepare((self.store)(), &json),
        };
        let (store, mut state) = (builder.start(), None);
        self.owner.with(|| match takeover {
            Some(takeover) => {
                let view = Rc::new(move || view());
                takeover.finish(&store, || state = Some(island.hydrate(&store, view, self.number)));
            }
            None => state = Some(island.rebuild(store.provide(&*view))),
        });
        Box::new((start, State(state.expect("either way has made the view")), island.end))
    }
}
