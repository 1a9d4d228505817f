//! Sources for what the user can see.

use futures::{StreamExt, channel::mpsc};
use gloo::events::EventListener;
use js_sys::{Array, Function};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use web_sys::{Document, Element, IntersectionObserver, IntersectionObserverEntry};

use super::element::{self, Changes};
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

struct Observer(IntersectionObserver);

impl Drop for Observer {
    fn drop(&mut self) {
        self.0.disconnect();
    }
}

impl InView {
    /// The first element that matches, now or later.
    pub fn new(selector: impl Into<String>) -> Self {
        Self(selector.into())
    }

    async fn follow(&self, document: &Document, reply: &Reply<bool>) -> Result<(), JsValue> {
        let (tell, mut news) = mpsc::unbounded();
        let tell_sight = tell.clone();
        let on_sight = move |entries: Array| {
            let _ = entries.pop().dyn_into().map(|it| tell_sight.unbounded_send(News::Sight(it)));
        };
        let on_sight: Function = Closure::<dyn Fn(Array)>::new(on_sight).into_js_value().into();
        let observer = Observer(IntersectionObserver::new(&on_sight)?);
        let _watch = Changes::watch(document, move || _ = tell.unbounded_send(News::Page))?;

        let (mut watched, mut seen, mut next) = (None::<Element>, None, Some(News::Page));
        while let Some(event) = next {
            let in_view = match event {
                News::Sight(entry) if Some(entry.target()) != watched => seen.clone(),
                News::Sight(entry) => watched.clone().filter(|_| entry.is_intersecting()),
                News::Page => {
                    let found = document.query_selector(&self.0)?;
                    if found != watched {
                        observer.0.disconnect();
                        watched = found.inspect(|found| observer.0.observe(found));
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
