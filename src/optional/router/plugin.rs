use std::fmt::{self, Debug};

use super::{
    Navigate, Navigation, Route,
    clicks::Clicks,
    href,
    mode::Mode,
    running::{Running, Settle},
    scroll::Scroller,
    state::Input,
};
use crate::{
    App, Builder, Change, Fx, Plugin, Select,
    history::{MemoryHistory, UrlChanges},
    plugin::share,
};

/// The plugin that keeps a route in the db in step with the address: see the [module](super).
///
/// Each constructor takes where the route is in the db, and the event to ask the handler with. An
/// address that is no route counts as `R::default()`, unless `R` has a not-found variant.
#[must_use = "add it to the store with `.with(router)`"]
pub struct Router<A: App, R> {
    route: fn(&A) -> &R,
    event: fn(Navigation<R>) -> A::Event,
    mode: Mode,
    memory: Option<fn(Builder<A>) -> Builder<A>>,
    links_within: &'static str,
}

impl<A: App, R: Route + Default> Router<A, R> {
    /// Routes in the path: `/posts/7`. The server must answer each of them with the app's page.
    pub fn history(route: fn(&A) -> &R, event: fn(Navigation<R>) -> A::Event) -> Self {
        Self {
            route,
            event,
            mode: Mode::Path { base: String::new() },
            memory: None,
            links_within: ":root",
        }
    }

    /// Routes in the fragment: `#/posts/7`. Any static server will do.
    pub fn hash(route: fn(&A) -> &R, event: fn(Navigation<R>) -> A::Event) -> Self {
        Self { mode: Mode::Hash, ..Self::history(route, event) }
    }

    /// Routes in a [`MemoryHistory`] that starts at `/`, leaving the address and scrolling alone.
    pub fn memory(route: fn(&A) -> &R, event: fn(Navigation<R>) -> A::Event) -> Self {
        Self {
            memory: Some(|builder| builder.with(MemoryHistory::at("/"))),
            ..Self::history(route, event)
        }
    }

    /// The path under which the app is served, percent-encoded: `/sub/`. Only history mode needs it.
    pub fn base(mut self, path: &str) -> Self {
        if let (Mode::Path { base }, None) = (&mut self.mode, self.memory) {
            let segments = path.split('/').filter(|segment| !segment.is_empty());
            *base = segments.map(|segment| format!("/{segment}")).collect();
        }
        self
    }

    /// Takes over only the links inside elements that match a CSS selector, for an app that is
    /// one part of a page.
    pub fn links_within(mut self, selector: &'static str) -> Self {
        self.links_within = selector;
        self
    }
}

impl<A: App, R: Route + Default> Plugin<A> for Router<A, R> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let Self { route, event, mode, memory, links_within } = self;
        let scroller = memory.is_none().then(Scroller::start).flatten();
        let router = Running::new(mode.clone(), scroller, event, builder.dispatcher());
        let links = Clicks {
            mode: mode.clone(),
            within: links_within,
            is_in_memory: memory.is_some(),
            is_route: |url| R::parse(url).is_some(),
        };

        #[cfg(all(feature = "devtools", debug_assertions))]
        let builder =
            builder.extended(Some(router.clone() as std::rc::Rc<dyn super::held::Holder>));

        #[cfg(feature = "_snapshots")]
        let builder = super::served::install(builder, route, mode.clone(), memory.is_some());

        memory
            .into_iter()
            .fold(builder, Builder::with)
            .reg_fx(async |_: Navigate, reply| reply.send(()))
            .after_fx(
                share!(router, move |to: &Navigate, ()| router.step(Input::Request(to.clone())))
            )
            .run_in_tests::<Settle<R>>()
            .run_in_tests::<Clicks>()
            .before_fx(move |settle: &mut Settle<R>, db| settle.0 = Some(route(db).clone()))
            .on_start(share!(router, move |_, _| {
                let observe = share!(router, move |change| router.step(Input::Observe(change)));
                let follow = move |url| router.step(Input::Request(Navigate::to_url(url)));
                UrlChanges.and_then(observe).and(links.and_then(follow))
            }))
            .on_change(Select(move |db: &A| route(db).clone()), move |actual, change| {
                let input = if change == Change::Event { Input::Follow } else { Input::Jump };
                router.step(input(R::clone(actual)))
            })
            .on_provide(move |store| {
                href::provide(mode.clone(), store.select(move |db| route(db).clone()))
            })
    }
}

impl<A: App, R> Debug for Router<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Router").field("mode", &self.mode).finish_non_exhaustive()
    }
}
