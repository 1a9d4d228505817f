//! Sources for what the user can see.

use futures::{StreamExt, channel::mpsc};
use gloo::events::EventListener;
use js_sys::{Array, Function};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use web_sys::{
    Document, Element, IntersectionObserver, IntersectionObserverEntry, MutationObserver,
    MutationObserverInit,
};

use super::element;
use crate::{Fx, Reply, page};

/// The source that replies with the window's width and height in CSS pixels: at once, and after each
/// change, until it is cancelled. In a test it starts at 1280 by 800.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from `App::start`, with `.then(…)`"]
pub struct WindowSize;

impl Fx for WindowSize {
    type Output = (u32, u32);

    async fn run(self, reply: Reply<(u32, u32)>) {
        let Some(window) = page::window() else { return };
        let (own, mut last) = (window.clone(), None);
        let mut tell = move || {
            let sides = [own.inner_width(), own.inner_height()];
            let size = sides.map(|side| side.ok().and_then(|it| it.as_f64()).unwrap_or(0.0) as u32);
            (last.replace(size) != Some(size)).then(|| reply.send(size.into()));
        };
        tell();
        let _listener = EventListener::new(&window, "resize", move |_| tell());
        std::future::pending().await
    }
}

/// The source that replies whether a media query matches: at once, and after each change, until it
/// is cancelled. In a test it starts as `false`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from `App::start`, with `.then(…)`"]
pub struct MediaQuery(String);

impl MediaQuery {
    /// As in CSS: `(prefers-color-scheme: dark)`.
    pub fn new(query: impl Into<String>) -> Self {
        Self(query.into())
    }
}

impl Fx for MediaQuery {
    type Output = bool;

    async fn run(self, reply: Reply<bool>) {
        let Some(list) = page::window().and_then(|it| it.match_media(&self.0).ok()?) else {
            return;
        };
        if list.media() == "not all" {
            reply.fail(format!("`{}` is no media query, as `(min-width: 40em)` is", self.0));
        }
        reply.send(list.matches());
        let own = list.clone();
        let _listener = EventListener::new(&list, "change", move |_| reply.send(own.matches()));
        std::future::pending().await
    }
}

/// The source that replies `true` when an element comes into view and `false` when it leaves, until
/// it is cancelled.
///
/// It follows the selector as elements come and go, and says `true` anew for each that is in view. So
/// `li:last-child` asks for more rows until the view is full.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from `App::start`, with `.then(…)`"]
pub struct InView(String);

enum News {
    Page,
    Sight(IntersectionObserverEntry),
}

struct Observers(IntersectionObserver, MutationObserver);

impl Drop for Observers {
    fn drop(&mut self) {
        self.0.disconnect();
        self.1.disconnect();
    }
}

impl InView {
    /// The first element that matches, now or later.
    pub fn new(selector: impl Into<String>) -> Self {
        Self(selector.into())
    }

    async fn follow(&self, document: &Document, reply: &Reply<bool>) -> Result<(), JsValue> {
        let (tell, mut news) = mpsc::unbounded();
        let callback = |make: fn(Array) -> Option<News>| -> Function {
            let tell = tell.clone();
            let call = move |records| drop(make(records).map(|it| tell.unbounded_send(it)));
            Closure::<dyn Fn(Array)>::new(call).into_js_value().unchecked_into()
        };
        let on_sight = callback(|entries| entries.pop().dyn_into().ok().map(News::Sight));
        let on_change = callback(|_| Some(News::Page));
        let observers =
            Observers(IntersectionObserver::new(&on_sight)?, MutationObserver::new(&on_change)?);
        let options = MutationObserverInit::new();
        options.set_subtree(true);
        options.set_child_list(true);
        options.set_attributes(true);
        observers.1.observe_with_options(document, &options)?;

        let (mut watched, mut seen, mut next) = (None::<Element>, None, Some(News::Page));
        while let Some(event) = next {
            let in_view = match event {
                News::Sight(entry) if Some(entry.target()) != watched => seen.clone(),
                News::Sight(entry) => watched.clone().filter(|_| entry.is_intersecting()),
                News::Page => {
                    let found = document.query_selector(&self.0)?;
                    if found != watched {
                        observers.0.disconnect();
                        watched = found.inspect(|found| observers.0.observe(found));
                    }
                    seen.clone().filter(|_| watched.is_some())
                }
            };
            if in_view != seen {
                seen = in_view;
                reply.send(seen.is_some());
            }
            next = news.next().await;
        }
        Ok(())
    }
}

impl Fx for InView {
    type Output = bool;

    async fn run(self, reply: Reply<bool>) {
        if let Some(document) = element::document()
            && let Err(error) = self.follow(&document, &reply).await
        {
            reply.fail(page::message_of(&error));
        }
    }
}
