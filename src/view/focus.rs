use leptos::{
    prelude::{document, window},
    tachys::renderer::dom::queue_microtask,
    web_sys::{Element, HtmlElement},
};
use wasm_bindgen::JsCast;

use super::served::{self, Stage};

/// A directive that focuses an element when it appears: `<input use:focus />`.
///
/// The `autofocus` attribute works only once for each page load.
pub fn focus(element: Element) {
    // The user may be typing or reading elsewhere in a server's page by now.
    let is_typing = || document().active_element() != document().body().map(Into::into);
    let is_reading = || window().scroll_y().is_ok_and(|offset| offset > 0.0);
    if served::is_at(Stage::Hydrating) && (is_typing() || is_reading()) {
        return;
    }
    // A directive runs before its element is in the page.
    queue_microtask(move || element.unchecked_ref::<HtmlElement>().focus().unwrap_or_default());
}
