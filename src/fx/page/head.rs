//! What is said of a page beside its content. For the title, see `History::SetTitle`.

use wasm_bindgen::JsValue;
use web_sys::Document;

use crate::{Fx, Reply, browser::element, page};

/// The effect that sets the status with which a server sends the page, from 200 to 599. The last one
/// counts. In a browser it does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes the status: return it from the handler, with `.into()`"]
pub struct Status(pub u16);

/// The effect that sets a header with which a server sends the page, in place of any other of that
/// name. In a browser it does nothing. For a cookie, use [`Cookie`](super::Cookie).
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes the header: return it from the handler, with `.into()`"]
pub struct Header {
    pub(crate) name: String,
    pub(crate) value: String,
}

impl Header {
    /// A header.
    pub fn new(name: &str, value: impl Into<String>) -> Self {
        Self { name: name.to_ascii_lowercase(), value: value.into() }
    }
}

/// The effect that sets a `<meta>` tag of the page, on a server and in a browser. Empty content
/// removes the tag. It stays until it is set again, also after a navigation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes the tag: return it from the handler, with `.into()`"]
pub struct Meta {
    pub(crate) attribute: &'static str,
    pub(crate) name: &'static str,
    pub(crate) content: String,
}

impl Meta {
    /// `<meta name=… content=…>`, such as the `description`.
    pub fn name(name: &'static str, content: impl Into<String>) -> Self {
        Self { attribute: "name", name, content: content.into() }
    }

    /// `<meta property=… content=…>`, such as Open Graph's `og:title`.
    pub fn property(name: &'static str, content: impl Into<String>) -> Self {
        Self { attribute: "property", ..Self::name(name, content) }
    }

    fn apply(&self, document: &Document) -> Result<(), JsValue> {
        let Self { attribute, name, content } = self;
        let found = document.query_selector(&format!("meta[{attribute}={name:?}]"))?;
        if content.is_empty() {
            found.inspect(|tag| tag.remove());
        } else if let Some(tag) = found {
            tag.set_attribute("content", content)?;
        } else if let Some(head) = document.head() {
            let tag = document.create_element("meta")?;
            tag.set_attribute(attribute, name)?;
            tag.set_attribute("content", content)?;
            head.append_child(&tag)?;
        }
        Ok(())
    }
}

impl Fx for Meta {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        match element::document().map(|document| self.apply(&document)) {
            Some(Err(error)) => reply.fail(page::message_of(&error)),
            _ => reply.send(()),
        }
    }
}

impl Fx for Status {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.send(());
    }
}

impl Fx for Header {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.send(());
    }
}
