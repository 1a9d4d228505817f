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
/// that is left. The engine's can only be tried, and not in Firefox, so the depth is bounded too.
pub(crate) fn stack_at(depth: usize) -> Stack {
    match (depth, (&raw const depth).addr() >> 10) {
        (1000.., _) | (1.., ..24) => Stack::UsedUp,
        (250.., _) if push_arguments(&JsValue::NULL, &Array::new_with_length(8192)).is_err() => {
            Stack::UsedUp
        }
        (250.., _) | (_, ..96) => Stack::Low,
        _ => Stack::Ample,
    }
}

pub(crate) fn with_stack(_depth: usize, body: impl FnOnce()) {
    body();
}
