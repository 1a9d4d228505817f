//! Going to an anchor, where the browser would not.

use gloo::events::EventListener;
use percent_encoding::percent_decode_str;
use wasm_bindgen::JsCast;
use web_sys::{Document, HtmlElement};

/// Scrolls to what `fragment` names, so that Tab goes on from there. Says whether it is in the page.
pub(super) fn show(document: &Document, fragment: &str) -> bool {
    let id = percent_decode_str(fragment).decode_utf8_lossy();
    let named = || document.get_elements_by_name(&id).item(0)?.dyn_into().ok();
    let Some(element) = document.get_element_by_id(&id).or_else(named) else { return false };
    let element: HtmlElement = element.unchecked_into();
    // Only while it has the focus. WebKit would forget the place if that were given up at once.
    if element.tab_index() < 0 && !element.has_attribute("tabindex") {
        element.set_tab_index(-1);
        let lent = element.clone();
        EventListener::once(&element, "blur", move |_| drop(lent.remove_attribute("tabindex")))
            .forget();
    }
    let _ = element.focus();
    element.scroll_into_view();
    true
}
