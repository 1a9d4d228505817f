//! Counts the bytes that the threads of one server have allocated, and not those of its clients.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    sync::atomic::{AtomicIsize, Ordering::Relaxed},
};

thread_local!(static METER: Cell<Option<&'static Meter>> = const { Cell::new(None) });

#[derive(Default)]
pub struct Meter {
    held: AtomicIsize,
    peak: AtomicIsize,
}

impl Meter {
    pub fn watch_this_thread(&'static self) {
        METER.set(Some(self));
    }

    /// From now on, counts what is held beyond what is held now.
    pub fn reset(&self) {
        self.held.store(0, Relaxed);
        self.peak.store(0, Relaxed);
    }

    pub fn held(&self) -> isize {
        self.held.load(Relaxed)
    }

    pub fn peak(&self) -> isize {
        self.peak.load(Relaxed)
    }
}

fn count(bytes: isize) {
    if let Some(meter) = METER.get() {
        meter.peak.fetch_max(meter.held.fetch_add(bytes, Relaxed) + bytes, Relaxed);
    }
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: all calls are passed on to the system's allocator unchanged.
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        unsafe { System.realloc(pointer, layout, size) }
    }
}
