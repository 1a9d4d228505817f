//! The History API tells neither of `pushState` nor of how far Back went. So each entry carries
//! its index in its state, and a change made here is announced on the window.

use std::{cell::Cell, rc::Rc};

use gloo::events::EventListener;
use js_sys::{Object, Reflect};
use wasm_bindgen::JsValue;
use web_sys::{Event, Url, Window};

use super::{Cause, History, HistoryError, UrlChange, UrlChanges};
use crate::{Fx, Reply, platform};

const INDEX: &str = "dominoIndex";
const PUSHED: &str = "domino:pushed";
const REPLACED: &str = "domino:replaced";

fn index(window: &Window) -> Option<i32> {
    let state = window.history().ok()?.state().ok()?;
    Some(Reflect::get(&state, &INDEX.into()).ok()?.as_f64()? as i32)
}

fn state_with(index: i32) -> Result<JsValue, JsValue> {
    let state = Object::new();
    Reflect::set(&state, &INDEX.into(), &index.into())?;
    Ok(state.into())
}

impl History {
    fn apply(self, window: &Window) -> Result<(), JsValue> {
        let (history, location) = (window.history()?, window.location());
        let announce = |name| window.dispatch_event(&Event::new(name)?).map(drop);
        let current = index(window).unwrap_or(0);
        // `pushState` would resolve a bare fragment against the document's `<base>`.
        let resolve =
            |url: String| Ok::<_, JsValue>(Url::new_with_base(&url, &location.href()?)?.href());
        match self {
            Self::Push(url) => {
                history.push_state_with_url(
                    &state_with(current.saturating_add(1))?,
                    "",
                    Some(&resolve(url)?),
                )?;
                announce(PUSHED)
            }
            Self::Replace(url) => {
                history.replace_state_with_url(&state_with(current)?, "", Some(&resolve(url)?))?;
                announce(REPLACED)
            }
            // `go(0)` would reload the page.
            Self::Go(0) => Ok(()),
            Self::Go(delta) => history.go_with_delta(delta),
            Self::Leave(url) => {
                let url = Url::new_with_base(&url, &location.href()?)?;
                if url.protocol() == "javascript:" {
                    return Err("a javascript: URL would run as code".into());
                }
                location.assign(&url.href())
            }
            Self::Reload => location.reload(),
            Self::SetTitle(title) => {
                window.document().inspect(|document| document.set_title(&title));
                Ok(())
            }
        }
    }
}

impl Fx for History {
    type Output = Result<(), HistoryError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let result = match platform::window() {
            Some(window) => self.apply(&window).map_err(|error| platform::message_of(&error)),
            None => Err(platform::NO_BROWSER.to_owned()),
        };
        reply.send(result.map_err(|message| HistoryError { message }));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.as_ref().err().map(HistoryError::to_string)
    }
}

impl Fx for UrlChanges {
    type Output = UrlChange;

    async fn run(self, reply: Reply<UrlChange>) {
        let Some(window) = platform::window() else { return reply.fail(platform::NO_BROWSER) };
        let (page, last_index, last_url) =
            (window.clone(), Cell::new(-1_i32), Cell::new(String::new()));
        let tell = Rc::new(move |mut cause| {
            let location = page.location();
            let url: String = [location.pathname(), location.search(), location.hash()]
                .into_iter()
                .flatten()
                .collect();
            let has_moved = last_url.replace(url.clone()) != url;
            // An entry without an index is new: the first, or the browser's own for a fragment.
            // Going to the same URL again replaces the entry.
            let index = index(&page).unwrap_or_else(|| {
                let index = last_index.get().saturating_add(i32::from(has_moved));
                if cause == Cause::Traverse {
                    cause = Cause::Push;
                }
                // If this is refused, the entry only counts as new again next time.
                let _ = page.history().and_then(|it| it.replace_state(&state_with(index)?, ""));
                index
            });
            last_index.set(index);
            reply.send(UrlChange { url, cause, index });
        });
        tell(Cause::Load);
        let causes =
            [("popstate", Cause::Traverse), (PUSHED, Cause::Push), (REPLACED, Cause::Replace)];
        let _listeners = causes.map(|(name, cause)| {
            let tell = tell.clone();
            EventListener::new(&window, name, move |_| tell(cause))
        });
        std::future::pending().await
    }
}
