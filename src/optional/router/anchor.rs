//! Going to an anchor, where the browser would not.

use percent_encoding::percent_decode_str;
use wasm_bindgen::JsCast;
use web_sys::Document;

use crate::browser::element;

/// Scrolls to what `fragment` names, so that Tab goes on from there. Says whether it is in the page.
pub(super) fn show(document: &Document, fragment: &str) -> bool {
    let id = percent_decode_str(fragment).decode_utf8_lossy();
    let named = || document.get_elements_by_name(&id).item(0)?.dyn_into().ok();
    let Some(anchor) = document.get_element_by_id(&id).or_else(named) else { return false };
    element::focus(&anchor);
    anchor.scroll_into_view();
    true
}
