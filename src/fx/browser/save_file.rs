use gloo::timers::callback::Timeout;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Document, HtmlElement, Url};

use super::{BrowserError, File, element};
use crate::{Fx, Reply};

/// A browser may ask where to save before it starts to read.
const GRACE_MILLIS: u32 = 60_000;

/// The effect that hands a file to the browser's downloads. A page is not told whether the user
/// keeps it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes saving: return it from the handler, with `.into()`"]
pub struct SaveFile(pub File);

impl SaveFile {
    fn offer(&self, document: &Document) -> Result<(), JsValue> {
        // Under its own type, HTML would run as the app's if a browser showed it after all.
        let (blob, opaque) = (self.0.blob()?, "application/octet-stream");
        let blob = blob.slice_with_f64_and_f64_and_content_type(0.0, blob.size(), opaque)?;
        let (url, link) = (Url::create_object_url_with_blob(&blob)?, document.create_element("a")?);
        link.set_attribute("href", &url)?;
        link.set_attribute("download", self.0.name())?;
        link.unchecked_ref::<HtmlElement>().click();
        Timeout::new(GRACE_MILLIS, move || drop(Url::revoke_object_url(&url))).forget();
        Ok(())
    }
}

impl Fx for SaveFile {
    type Output = Result<(), BrowserError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let offer = || element::document().map_or(Ok(()), |it| self.offer(&it));
        let checked = self.0.check().map_err(BrowserError::Unreadable);
        reply.send(checked.and_then(|()| offer().map_err(BrowserError::thrown)));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        BrowserError::of(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}
