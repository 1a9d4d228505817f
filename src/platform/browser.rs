use js_sys::{Array, Date, Math};
use wasm_bindgen::{JsValue, prelude::wasm_bindgen};

use super::Stack;

#[wasm_bindgen]
extern "C" {
    /// `Function.prototype` does nothing, but its arguments must fit on the stack.
    #[wasm_bindgen(catch, js_namespace = ["Function", "prototype"], js_name = apply)]
    fn push_arguments(this: &JsValue, arguments: &Array) -> Result<(), JsValue>;

    #[wasm_bindgen(js_namespace = crypto, js_name = getRandomValues)]
    fn get_random_values(bytes: &mut [u8]);

    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    pub(crate) fn monotonic_millis() -> f64;
}

pub(crate) fn unix_millis() -> i64 {
    Date::now() as i64
}

pub(crate) fn random_bits() -> u64 {
    let half = || (Math::random() * 4_294_967_296.0) as u64;
    half() << 32 | half()
}

pub(crate) fn secure_bytes() -> [u8; 16] {
    let mut bytes = [0; 16];
    get_random_values(&mut bytes);
    bytes
}

pub(crate) fn log(line: &str) {
    web_sys::console::log_1(&line.into());
}

pub(crate) fn log_error(line: &str) {
    web_sys::console::error_1(&line.into());
}

/// There are two stacks. Rust's starts the memory and grows down, so an address on it is the room
/// that is left. The engine's can only be tried, and an engine need not keep arguments on it, so
/// the depth is bounded too.
pub(crate) fn stack_at(depth: usize) -> Stack {
    let lacks = |kilobytes: u32| {
        let arguments = || Array::new_with_length(kilobytes << 7);
        depth >= 250 && push_arguments(&JsValue::NULL, &arguments()).is_err()
    };
    let (own, is_low) = ((&raw const depth).addr() >> 10, lacks(96));
    if depth >= 1000 || depth > 0 && own < 24 || is_low && lacks(64) {
        Stack::UsedUp
    } else if depth >= 950 || own < 96 || is_low {
        Stack::Low
    } else {
        Stack::Ample
    }
}

pub(crate) fn with_stack(_depth: usize, body: impl FnOnce()) {
    body();
}

pub(crate) fn outside_a_page<T>(body: impl FnOnce() -> T, _: impl FnOnce() -> String) -> T {
    body()
}
