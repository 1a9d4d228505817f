//! The Domino half of the app in tests/e2e/bridge.spec.js.

mod inbox;

use std::collections::BTreeMap;

use leptos_domino::{
    js::{ReduxAction, ReduxState},
    prelude::*,
};
use serde::{Deserialize, Serialize};
use wasm_bindgen::{JsValue, prelude::wasm_bindgen};

#[derive(Default, Serialize)]
struct Db {
    count: u32,
    greeting: String,
    rows: Vec<Row>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Row {
    id: u32,
    tags: BTreeMap<String, u32>,
}

#[derive(Debug, Deserialize)]
enum Event {
    #[serde(rename = "count/add")]
    Add { by: u32 },
    #[serde(rename = "greet")]
    Greet,
    #[serde(rename = "echo")]
    Echo,
    #[serde(rename = "rows")]
    Rows(Vec<Row>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Add { by } => self.count += by,
            Event::Rows(rows) => self.rows = rows,
            Event::Greet => {
                let name: Result<String, String> = ReduxState::at("user.name").get(cx);
                self.greeting = name.map_or_else(|error| error, |name| format!("Hello, {name}"));
            }
            Event::Echo => return ReduxAction::new("echo", self.count).into(),
        }
        Effects::none()
    }
}

#[wasm_bindgen]
pub fn create_store() -> JsValue {
    Store::builder(Db::default()).start_for_js().1.into()
}

fn main() {}
