//! What needs a DOM or the browser's event loop. Run with `scripts/test browser`.
#![cfg(target_arch = "wasm32")]

mod app;
mod compose;
mod each;
mod event_loop;
mod inputs;
mod signals;
mod storage;
mod surroundings;

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);
