//! Keeps the debugger within reach. A modal `<dialog>` makes all inert but what it contains, so the
//! debugger moves into it, and shows from there as a popover, which no style of the dialog clips.

use gloo::events::EventListener;
use leptos::prelude::*;
use wasm_bindgen::{JsCast, prelude::Closure};
use web_sys::{Element, HtmlElement, MutationObserver, MutationObserverInit};

/// For as long as the current owner lives.
pub(super) fn keep_on_top(host: &Element, page: &Element) {
    let (own_host, own_page) = (host.clone(), page.clone());
    let follow = Closure::<dyn Fn(js_sys::Array, MutationObserver)>::new(move |_, observer| {
        settle(&own_host, &own_page, &observer);
    });
    let Ok(observer) = MutationObserver::new(follow.as_ref().unchecked_ref()) else { return };
    settle(host, page, &observer);
    // A dialog may take a click outside its box, or a key, as a wish to close.
    let keep_in = |name| {
        let (own_host, own_page) = (host.clone(), page.clone());
        EventListener::new(host, name, move |event| {
            (own_host.parent_element().as_ref() != Some(&own_page))
                .then(|| event.stop_propagation());
        })
    };
    StoredValue::new_local(["click", "pointerdown", "mousedown", "keydown"].map(keep_in));
    let kept = send_wrapper::SendWrapper::new((observer, follow, host.clone()));
    on_cleanup(move || {
        kept.0.disconnect();
        kept.2.remove();
    });
}

/// Only the topmost is not inert, and a hit on its backdrop is a hit on it.
fn topmost_modal() -> Option<Element> {
    const MODAL: &str = "dialog:modal";
    let any = document().query_selector(MODAL).ok()??;
    let hit = document().element_from_point(0.0, 0.0).and_then(|it| it.closest(MODAL).ok()?);
    hit.or(Some(any))
}

fn settle(host: &Element, page: &Element, observer: &MutationObserver) {
    let modal = topmost_modal();
    let home = modal.as_ref().unwrap_or(page);
    let content = host.shadow_root().and_then(|root| root.first_element_child());
    if let Some(content) = content.map(JsCast::unchecked_into::<HtmlElement>) {
        if host.parent_element().as_ref() != Some(home) {
            let _ = home.append_child(host);
        }
        if modal.is_none() {
            let _ = content.remove_attribute("popover");
        } else if content.matches(":popover-open") == Ok(false) {
            let _ =
                content.set_attribute("popover", "manual").and_then(|()| content.show_popover());
        }
    }
    let wanted = MutationObserverInit::new();
    wanted.set_subtree(true);
    wanted.set_attribute_filter(&js_sys::Array::of1(&"open".into()));
    // A dialog can be removed while it is open.
    wanted.set_child_list(modal.is_some());
    let _ = observer.observe_with_options(page, &wanted);
}
