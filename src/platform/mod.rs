//! The few services that differ between a browser and a native process.

#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(not(target_arch = "wasm32"))]
mod native;

#[cfg(target_arch = "wasm32")]
pub(crate) use browser::*;
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use native::*;

/// The page's window. There is none in a native process, where calling into `web_sys` panics.
pub fn window() -> Option<web_sys::Window> {
    if cfg!(target_arch = "wasm32") { web_sys::window() } else { None }
}

/// What the effects that need a page say when there is none.
pub(crate) const NO_BROWSER: &str =
    "this needs a browser: elsewhere, use a `TestStore` or register another interpreter";

/// The message of a thrown JavaScript value.
pub fn message_of(error: &wasm_bindgen::JsValue) -> String {
    let message = js_sys::Reflect::get(error, &"message".into()).ok();
    message.as_ref().unwrap_or(error).as_string().unwrap_or_else(|| "unknown error".to_owned())
}

/// Runs `body`, and `repair` if that panics. A server outlives a panic, while a page does not, so
/// this costs a page nothing.
pub(crate) fn or_repair<T>(body: impl FnOnce() -> T, repair: impl Fn()) -> T {
    struct Guard<F: Fn()>(F);
    impl<F: Fn()> Drop for Guard<F> {
        fn drop(&mut self) {
            self.0();
        }
    }
    let guard = Guard(&repair);
    let value = body();
    std::mem::forget(guard);
    value
}
