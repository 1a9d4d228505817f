//! What needs a DOM or the browser's event loop. Run with `scripts/test browser`.
#![cfg(target_arch = "wasm32")]

mod app;
mod catching_up;
mod chains;
mod compose;
mod each;
mod each_of_table;
mod event_loop;
mod forms;
mod inputs;
mod signals;
mod storage;
mod surroundings;
mod virtual_list;

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);
