//! The page's life: being shown and hidden, going offline, and being closed. Also its meta tags, its
//! cookies, and the status and headers that a server sends it with.

mod browser;
mod cookie;
mod head;
#[cfg(any(feature = "simulator", feature = "ssr"))]
pub(crate) mod jar;

use serde::{Deserialize, Serialize};

pub use self::{
    cookie::{Cookie, CookieWrite},
    head::{Header, Meta, Status},
};

/// The page's window. There is none in a native process, where calling into `web_sys` panics.
pub fn window() -> Option<web_sys::Window> {
    if cfg!(target_arch = "wasm32") { web_sys::window() } else { None }
}

/// What the effects that need a page say when there is none.
pub(crate) const NO_BROWSER: &str =
    "this needs a browser: elsewhere, use a `TestStore` or register another interpreter";

/// The message of a thrown JavaScript value.
pub fn message_of(error: &wasm_bindgen::JsValue) -> String {
    let message = js_sys::Reflect::get(error, &"message".into()).ok();
    message.as_ref().unwrap_or(error).as_string().unwrap_or_else(|| "unknown error".to_owned())
}

/// A copy of an `ArrayBuffer`. One too large for wasm's memory must be an error, and not an abort.
pub(crate) fn bytes_of(buffer: &wasm_bindgen::JsValue) -> Result<Vec<u8>, wasm_bindgen::JsValue> {
    let content = js_sys::Uint8Array::new(buffer);
    let (mut bytes, len) = (Vec::new(), content.length() as usize);
    bytes.try_reserve_exact(len).map_err(|_| "it is too large")?;
    bytes.resize(len, 0);
    content.copy_to(&mut bytes);
    Ok(bytes)
}

/// The effect that replies with each [`PageEvent`], until it is cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from `App::start`, with `.then(…)`"]
pub struct PageEvents;

/// Something that happened to the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PageEvent {
    /// The tab became visible, or its window got the focus.
    Shown,
    /// The tab was hidden, or is being closed. Nothing may ever run after this.
    Hidden,
    /// The network is back.
    Online,
    /// The network is gone.
    Offline,
}

/// The effect that makes the browser ask before the tab is closed or reloaded, for as long as it
/// runs. Give it a key, and cancel that when the changes are saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes the warning: return `ConfirmUnload.latest(key)`"]
pub struct ConfirmUnload;
