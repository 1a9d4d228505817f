//! The table again, with its subscriptions and its live heap counted.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use leptos_domino::prelude::*;
use wasm_bindgen::prelude::wasm_bindgen;

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: both calls are passed on to the system's allocator unchanged.
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[wasm_bindgen]
pub fn live_bytes() -> usize {
    LIVE_BYTES.load(Relaxed)
}

#[wasm_bindgen]
pub struct CountedTable(Store<rows::Db>);

#[wasm_bindgen]
impl CountedTable {
    pub fn mount() -> Self {
        let store = Store::builder(rows::Db::default()).start();
        let provided = store.clone();
        mount_to_body(move || provided.view(rows::Page));
        Self(store)
    }

    pub fn subscriptions(&self) -> usize {
        self.0.subscription_count()
    }
}
