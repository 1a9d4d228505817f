use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, ShadowRootInit, ShadowRootMode};

/// That of the page's scripts, without which a strict policy would refuse the tools' styles.
pub(crate) fn nonce() -> Option<String> {
    let script = document().query_selector("script[nonce]").ok()??;
    js_sys::Reflect::get(&script, &"nonce".into()).ok()?.as_string()
}

/// Shows `view` inside `host`, where neither side's styles reach the other, for as long as the
/// current owner lives.
pub(crate) fn show_in_shadow<V: IntoView + 'static>(
    host: &Element,
    view: impl FnOnce() -> V + 'static,
) {
    if let Ok(root) = host.attach_shadow(&ShadowRootInit::new(ShadowRootMode::Open))
        && let Ok(container) = document().create_element("div")
        && root.append_child(&container).is_ok()
    {
        let styled =
            move || (view! { <style nonce=nonce()>{include_str!("style.css")}</style> }, view());
        StoredValue::new_local(mount_to(container.unchecked_into(), styled));
    }
}
