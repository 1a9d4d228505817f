//! A store with nested rows and a `HashMap`.

use std::collections::HashMap;

use leptos_domino::prelude::*;
use serde::{Deserialize, Serialize};
use wasm_bindgen::{JsValue, prelude::wasm_bindgen};

#[derive(Debug, Default, Serialize, Deserialize)]
struct Inbox {
    threads: Vec<Thread>,
    prices: HashMap<String, u32>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Thread {
    id: u32,
    unread: u32,
    people: Vec<String>,
}

#[derive(Debug, Deserialize)]
enum Event {
    Loaded(Inbox),
}

impl App for Inbox {
    type Event = Event;

    fn handle(&mut self, Event::Loaded(inbox): Event, _: &Coeffects) -> Effects<Event> {
        *self = inbox;
        Effects::none()
    }
}

#[wasm_bindgen]
pub fn create_inbox() -> JsValue {
    Store::builder(Inbox::default()).start_for_js().1.into()
}
