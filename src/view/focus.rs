use leptos::{
    prelude::document,
    tachys::renderer::dom::queue_microtask,
    web_sys::{Element, HtmlElement},
};
use wasm_bindgen::JsCast;

use super::served::{self, Stage};

/// A directive that focuses an element when it appears: `<input use:focus />`.
///
/// The `autofocus` attribute works only once for each page load.
pub fn focus(element: Element) {
    // The user may be typing elsewhere in a server's page by now.
    if served::is_at(Stage::Hydrating)
        && document().active_element() != document().body().map(Into::into)
    {
        return;
    }
    // A directive runs before its element is in the page.
    queue_microtask(move || element.unchecked_ref::<HtmlElement>().focus().unwrap_or_default());
}
