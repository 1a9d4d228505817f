//! A very long queue.

use leptos_domino::prelude::*;
use wasm_bindgen::prelude::wasm_bindgen;

struct Count(u32);

#[derive(Debug)]
struct Increment;

impl App for Count {
    type Event = Increment;

    fn handle(&mut self, _: Increment, _: &Coeffects) -> Effects<Increment> {
        self.0 += 1;
        Effects::none()
    }
}

#[wasm_bindgen]
pub struct Flood(Store<Count>);

#[wasm_bindgen]
impl Flood {
    /// Queues `events` events, and calls `done` when the last has been handled.
    #[wasm_bindgen(constructor)]
    pub fn new(events: u32, done: js_sys::Function) -> Self {
        let store = Store::builder(Count(0)).start();
        (1..events).for_each(|_| store.dispatch(Increment));
        store.dispatch_then(Increment, move || drop(done.call0(&done)));
        Self(store)
    }

    pub fn handled(&self) -> u32 {
        self.0.db().0
    }
}
