use std::{
    any::Any,
    cell::{Cell, RefCell},
    fmt::{self, Debug, Display},
    rc::Rc,
    time::Duration,
};

use futures::channel::oneshot;
use gloo::timers::callback::Timeout;
use leptos::{IntoView, mount::mount_to, prelude::document};
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use crate::{
    App, Builder, Store,
    interceptor::{Flow, Interceptor, Turn},
    platform,
};

/// An app in a `<div>` of its own, for a test under `wasm-pack test`. Its effects are real.
/// Dropping it stops the store and removes the view.
pub struct Mounted<A: App> {
    store: Store<A>,
    root: HtmlElement,
    events: Rc<RefCell<Vec<A::Event>>>,
    /// How many events earlier waits have passed over.
    passed: Cell<usize>,
    _view: Box<dyn Any>,
}

struct EventLog<E>(Rc<RefCell<Vec<E>>>);

impl<A: App<Event: Clone>> Interceptor<A> for EventLog<A::Event> {
    fn before(&mut self, event: &A::Event, _: &mut Turn<'_, A>) -> Flow {
        self.0.borrow_mut().push(event.clone());
        Flow::Continue
    }
}

impl<A: App<Event: Clone>> Builder<A> {
    /// Starts the store and shows `view`, for a test in a browser.
    ///
    /// # Panics
    ///
    /// Outside a browser.
    pub fn mount_for_test<V: IntoView + 'static>(
        self,
        view: impl FnOnce() -> V + 'static,
    ) -> Mounted<A> {
        let root: HtmlElement = document().create_element("div").expect("a div").unchecked_into();
        document().body().expect("a body").append_child(&root).expect("the body takes a div");
        let events = Rc::new(RefCell::new(Vec::new()));
        let store = self.intercept_first(EventLog(events.clone())).start();
        let shown = store.clone();
        let _view = Box::new(mount_to(root.clone(), move || shown.view(view)));
        Mounted { store, root, events, passed: Cell::new(0), _view }
    }
}

impl<A: App<Event: Clone>> Mounted<A> {
    /// The store.
    pub fn store(&self) -> &Store<A> {
        &self.store
    }

    /// The element that holds the view.
    pub fn root(&self) -> &HtmlElement {
        &self.root
    }

    /// The first element in the view that matches a CSS selector.
    ///
    /// # Panics
    ///
    /// If there is none. The message shows the view's HTML.
    #[track_caller]
    pub fn find(&self, selector: &str) -> HtmlElement {
        match self.root.query_selector(selector) {
            Ok(Some(element)) => element.unchecked_into(),
            _ => panic!("nothing matches `{selector}` in:\n{}", self.root.inner_html()),
        }
    }

    /// Every event that has been handled.
    pub fn events(&self) -> Vec<A::Event> {
        self.events.borrow().clone()
    }

    /// Dispatches `event`, and waits until the view shows its result.
    pub async fn send(&self, event: A::Event) {
        self.store.dispatch(event);
        self.settle().await;
    }

    /// Waits for the next task, by which time the view shows the events that were queued, unless
    /// they take more than one slice.
    pub async fn settle(&self) {
        let (fire, fired) = oneshot::channel();
        let _timeout = Timeout::new(0, move || fire.send(()).unwrap_or_default());
        let _ = fired.await;
    }

    /// Waits until an event that `matches` has been handled and rendered, and returns it. It looks
    /// at all events after the one that the last wait returned, so none is missed.
    pub async fn wait_for(
        &self,
        timeout: Duration,
        matches: impl Fn(&A::Event) -> bool,
    ) -> Result<A::Event, TimedOut> {
        let deadline = platform::monotonic_millis() + timeout.as_secs_f64() * 1000.0;
        loop {
            self.settle().await;
            let events = self.events.borrow();
            let unseen = &events[self.passed.get()..];
            if let Some(index) = unseen.iter().position(&matches) {
                self.passed.update(|passed| passed + index + 1);
                return Ok(unseen[index].clone());
            }
            if platform::monotonic_millis() >= deadline {
                return Err(TimedOut {
                    timeout,
                    seen: unseen.iter().map(|it| format!("{it:?}")).collect(),
                });
            }
        }
    }
}

impl<A: App> Drop for Mounted<A> {
    fn drop(&mut self) {
        self.store.stop();
        self.root.remove();
    }
}

impl<A: App> Debug for Mounted<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mounted").field("events", &self.events.borrow()).finish_non_exhaustive()
    }
}

/// The event that [`Mounted::wait_for`] waited for did not come. It lists those that did.
#[derive(Clone, PartialEq, Eq)]
pub struct TimedOut {
    timeout: Duration,
    seen: Vec<String>,
}

impl Display for TimedOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "no such event in {:?}; the events seen were [{}]",
            self.timeout,
            self.seen.join(", ")
        )
    }
}

/// The same as `Display`, since this is what `unwrap` prints.
impl Debug for TimedOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for TimedOut {}
