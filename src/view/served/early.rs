//! What the script of a server's page (`ssr/server/early.js`) has noticed before the app came.

use js_sys::{Reflect, WeakSet};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::Element;

/// There is none in a page that is not a `Site`'s.
pub(crate) fn member(name: &str) -> Option<JsValue> {
    let window = cfg!(feature = "hydrate").then(crate::page::window)??;
    Reflect::get(&Reflect::get(&window, &"dominoEarly".into()).ok()?, &name.into()).ok()
}

#[cfg(any(feature = "router", feature = "_snapshots"))]
pub(crate) fn is_set(flag: &str) -> bool {
    member(flag).is_some_and(|it| it.is_truthy())
}

/// A browser also fills controls by itself, with what they held on an earlier visit.
pub(in crate::view) fn may_have_edited(control: &Element) -> bool {
    member("edited").is_none_or(|edited| edited.unchecked_ref::<WeakSet>().has(control))
}
