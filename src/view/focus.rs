use leptos::{
    tachys::renderer::dom::queue_microtask,
    web_sys::{Element, HtmlElement},
};
use wasm_bindgen::JsCast;

/// A directive that focuses an element when it appears: `<input use:focus />`.
///
/// The `autofocus` attribute works only once for each page load.
pub fn focus(element: Element) {
    // A directive runs before its element is in the page.
    queue_microtask(move || element.unchecked_ref::<HtmlElement>().focus().unwrap_or_default());
}
