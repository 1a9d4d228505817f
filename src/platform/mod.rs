//! What the loop needs of a browser or a native process: a clock, randomness, a log, a stack, and
//! an event loop.

#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(target_arch = "wasm32")]
mod browser_host;
mod host;
mod kept;
#[cfg(not(target_arch = "wasm32"))]
mod native;

#[cfg(target_arch = "wasm32")]
pub(crate) use browser::*;
pub use host::{Host, ManualHost};
pub(crate) use kept::{ForBrakes, ForTools, HAS_BRAKES};
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use native::*;

/// What is left for subscriptions that read each other.
pub(crate) enum Stack {
    Ample,
    #[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "a native stack grows"))]
    Low,
    UsedUp,
}

pub(crate) fn default_host() -> std::rc::Rc<dyn Host> {
    #[cfg(target_arch = "wasm32")]
    return std::rc::Rc::new(browser_host::BrowserHost::new());
    #[cfg(not(target_arch = "wasm32"))]
    return std::rc::Rc::new(ManualHost::new());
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
