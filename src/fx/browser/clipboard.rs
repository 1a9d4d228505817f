use gloo::events::{EventListener, EventListenerOptions};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{ClipboardEvent, HtmlDocument, Window};

use super::BrowserError;
use crate::{Fx, Reply, page};

/// The effect that puts text on the clipboard. Browsers allow that only right after a click or a
/// key, so return it for that event, and not after a request.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes copying: return it from the handler, with `.then(…)`"]
pub struct CopyText(pub String);

impl CopyText {
    async fn write(self, window: Window) -> Result<(), BrowserError> {
        let clipboard = window.navigator().clipboard();
        if !clipboard.is_undefined() {
            let written = JsFuture::from(clipboard.write_text(&self.0)).await;
            return written.map(drop).map_err(BrowserError::thrown);
        }
        // A page without HTTPS has only the old way.
        let options = EventListenerOptions::enable_prevent_default();
        let _listener = EventListener::new_with_options(&window, "copy", options, move |event| {
            event.prevent_default();
            let data = event.dyn_ref().and_then(ClipboardEvent::clipboard_data);
            data.map(|data| data.set_data("text/plain", &self.0));
        });
        let copy = |document: HtmlDocument| document.exec_command("copy").ok();
        match window.document().map(JsCast::unchecked_into).and_then(copy) {
            Some(true) => Ok(()),
            _ => Err(BrowserError::Refused("the browser does not allow copying now".to_owned())),
        }
    }
}

impl Fx for CopyText {
    type Output = Result<(), BrowserError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let Some(window) = page::window() else { return reply.send(Ok(())) };
        reply.send(self.write(window).await);
    }

    fn failure(output: &Self::Output) -> Option<String> {
        BrowserError::of(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}
