//! The History API does not say how far Back went. So each entry has its index in its state.

use js_sys::{Object, Reflect};
use wasm_bindgen::{JsCast, JsValue};

const INDEX: &str = "dominoIndex";

pub(super) fn read(state: &JsValue) -> Option<i32> {
    Some(Reflect::get(state, &INDEX.into()).ok()?.as_f64()? as i32)
}

/// A copy of `state` with the mark. Another script's string or array has no room for one.
pub(super) fn added(state: &JsValue, index: i32) -> Option<JsValue> {
    let marked = Object::new();
    if !state.is_null_or_undefined() {
        let is_plain = Object::get_prototype_of(state) == Object::get_prototype_of(&marked);
        Object::assign(&marked, is_plain.then(|| state.unchecked_ref())?);
    }
    Reflect::set(&marked, &INDEX.into(), &index.into()).ok()?;
    Some(marked.into())
}

/// What names the current entry and any that replaces it, in a browser with the Navigation API.
pub(super) fn slot() -> Option<String> {
    let get = |from: JsValue, name: &str| Reflect::get(&from, &name.into()).ok();
    ["navigation", "currentEntry", "key"]
        .into_iter()
        .try_fold(js_sys::global().into(), get)?
        .as_string()
}
