//! The interpreters for a browser.

use wasm_bindgen::JsValue;
use web_sys::{Url, Window};

use super::{Cause, History, HistoryError, UrlChange, UrlChanges, session::Session};
use crate::{Fx, Reply, page};

impl History {
    fn apply(self, window: &Window) -> Result<(), JsValue> {
        let session = || Session::of(window);
        match self {
            Self::Push(url) => session()?.write(Cause::Push, &url),
            Self::Replace(url) => session()?.write(Cause::Replace, &url),
            // `go(0)` would reload the page.
            Self::Go(0) => Ok(()),
            Self::Go(delta) => session()?.go(delta),
            Self::Leave(url) => {
                Session::catch_up_now();
                let url = Url::new_with_base(&url, &window.location().href()?)?;
                if url.protocol() == "javascript:" {
                    return Err("a javascript: URL would run as code".into());
                }
                window.location().assign(&url.href())
            }
            Self::Reload => {
                Session::catch_up_now();
                window.location().reload()
            }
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
        let result = match page::window() {
            Some(window) => self.apply(&window).map_err(|error| page::message_of(&error)),
            None => Err(page::NO_BROWSER.to_owned()),
        };
        reply.send(result.map_err(|message| HistoryError { message }));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.as_ref().err().map(HistoryError::to_string)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Fx for UrlChanges {
    type Output = UrlChange;

    async fn run(self, reply: Reply<UrlChange>) {
        let Some(window) = page::window() else { return reply.fail(page::NO_BROWSER) };
        match Session::of(&window) {
            Ok(session) => session.listen(reply),
            Err(error) => reply.fail(page::message_of(&error)),
        }
    }
}
