use std::{
    cell::RefCell,
    fmt::{self, Debug},
    rc::Rc,
};

use super::{
    Navigate, Navigation, Route,
    clicks::Clicks,
    link,
    mode::Mode,
    scroll::Scroller,
    state::{Scroll, State},
};
use crate::{
    App, Builder, Effects, Fx, Plugin, Reply, Select,
    history::{Cause, MemoryHistory, UrlChange, UrlChanges},
};

/// The key under which a navigation's event waits in the queue.
const NAVIGATING: &str = "domino.navigation";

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

struct Running<A: App, R> {
    state: RefCell<State<R>>,
    scroller: Option<Rc<Scroller>>,
    event: fn(Navigation<R>) -> A::Event,
}

/// Brings the address in line with the db, once the handler has had the navigation.
#[derive(Debug)]
struct Settle<R>(Option<R>);

impl<R: Route> Fx for Settle<R> {
    type Output = Option<R>;

    async fn run(self, reply: Reply<Option<R>>) {
        reply.send(self.0);
    }
}

impl<A: App, R: Route + Default> Running<A, R> {
    fn ask(self: &Rc<Self>, route: R, cause: Cause) -> Effects<A::Event> {
        let router = self.clone();
        let settle = Settle(None).and_then(move |actual| actual.map(|it| router.settle(it)).into());
        let event = (self.event)(Navigation { route, cause });
        Effects::dispatch(event).keyed(NAVIGATING).and(settle.when_idle(NAVIGATING))
    }

    fn request(self: &Rc<Self>, url: String, cause: Cause) -> Effects<A::Event> {
        self.note_scroll();
        let route = self.state.borrow_mut().request(url, cause);
        self.ask(route, cause)
    }

    fn observe(self: &Rc<Self>, change: &UrlChange) -> Effects<A::Event> {
        let shown = self.state.borrow().shown_index();
        if change.cause != Cause::Replace {
            self.note_scroll();
        }
        let route = self.state.borrow_mut().observe(change);
        if route.is_none() && change.cause == Cause::Traverse && shown != Some(change.index) {
            self.scroll(Scroll::Restore {
                index: change.index,
                url: change.url.clone(),
                is_load: false,
            });
        }
        if let (Some(scroller), Some(index)) = (&self.scroller, self.state.borrow().shown_index()) {
            scroller.now_at(index);
        }
        route.map(|route| self.ask(route, change.cause)).into()
    }

    fn settle(&self, actual: R) -> Effects<A::Event> {
        let (history, scroll) = self.state.borrow_mut().settle(actual);
        self.scroll(scroll);
        history.into()
    }

    fn note_scroll(&self) {
        self.scroller.as_ref().inspect(|scroller| scroller.note());
    }

    fn scroll(&self, scroll: Scroll) {
        if let (Some(scroller), Some(index)) = (&self.scroller, self.state.borrow().shown_index()) {
            scroller.now_at(index);
            scroller.go(scroll);
        }
    }
}

impl<A: App, R: Route + Default> Plugin<A> for Router<A, R> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let Self { route, event, mode, memory, links_within } = self;
        let scroller = memory.is_none().then(Scroller::start).flatten();
        let router = Rc::new(Running::<A, R> {
            state: RefCell::new(State::new(mode.clone())),
            scroller,
            event,
        });
        let [requests, addresses, clicks] = [(); 3].map(|()| router.clone());
        let links = Clicks { mode: mode.clone(), within: links_within };

        memory
            .into_iter()
            .fold(builder, Builder::with)
            .reg_fx(async |_: Navigate, reply| reply.send(()))
            .after_fx(move |to: &Navigate, ()| requests.request(to.url.clone(), to.cause))
            .run_in_tests::<Settle<R>>()
            .run_in_tests::<Clicks>()
            .before_fx(move |settle: &mut Settle<R>, db| settle.0 = Some(route(db).clone()))
            .on_start(move |_, _| {
                UrlChanges
                    .and_then(move |change| addresses.observe(&change))
                    .and(links.and_then(move |url| clicks.request(url, Cause::Push)))
            })
            .on_change(Select(move |db: &A| route(db).clone()), move |actual, _| {
                router.state.borrow_mut().follow(R::clone(actual))
            })
            .on_provide(move |store| {
                link::provide(mode.clone(), store.select(move |db| route(db).clone()))
            })
    }
}

impl<A: App, R> Debug for Router<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Router").field("mode", &self.mode).finish_non_exhaustive()
    }
}
