//! One listener serves all the rows of either table, as in the JavaScript page.

use leptos::{ev::MouseEvent, prelude::event_target, web_sys::Element};

/// The id of the row whose link was clicked, and whether that is its label.
pub fn link_of(click: &MouseEvent) -> Option<(u32, bool)> {
    let link = event_target::<Element>(click).closest("a").ok()??;
    let id = link.closest("tr").ok()??.first_child()?.text_content()?;
    Some((id.parse().ok()?, !link.text_content()?.is_empty()))
}
