//! The app under all the browser tests.

use std::{cell::RefCell, rc::Rc};

use leptos_domino::{Builder, StoreError, prelude::*, testing::Mounted};

#[derive(Default)]
pub struct Db {
    pub keys: Vec<char>,
    pub rows: Table<u32, String>,
    pub user: Option<String>,
    pub text: String,
    pub checked: bool,
    pub choice: u8,
    pub choices: Vec<u8>,
    /// Makes the handler refuse what controls send.
    pub locked: bool,
    pub ticks: u32,
}

#[derive(Clone, Debug)]
pub enum Event {
    Change(fn(&mut Db)),
    Run(fn() -> Effects<Event>),
    Keys(Vec<char>),
    Rows(Table<u32, String>),
    Text(String),
    Checked(bool),
    Choice(u8),
    Choices(Vec<u8>),
    Tick,
    Spin,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Change(change) => change(self),
            Event::Run(effects) => return effects(),
            Event::Spin => return Effects::dispatch(Event::Spin),
            Event::Tick => self.ticks += 1,
            Event::Keys(keys) => self.keys = keys,
            Event::Rows(rows) => self.rows = rows,
            _ if self.locked => {}
            Event::Text(text) => self.text = text.replace(|c: char| c.is_ascii_digit(), ""),
            Event::Checked(checked) => self.checked = checked,
            Event::Choice(choice) => self.choice = choice,
            Event::Choices(choices) => self.choices = choices,
        }
        Effects::none()
    }
}

pub fn keys(db: &Db) -> &[char] {
    &db.keys
}

pub fn rows(db: &Db) -> &Table<u32, String> {
    &db.rows
}

pub fn text(db: &Db) -> &str {
    &db.text
}

pub fn checked(db: &Db) -> bool {
    db.checked
}

pub fn mount<V: IntoView + 'static>(
    view: impl FnOnce(StoreHandle<Db>) -> V + 'static,
) -> Mounted<Db> {
    Store::builder(Db::default()).mount_for_test(move || view(use_store()))
}

pub fn with_errors() -> (Builder<Db>, Rc<RefCell<Vec<StoreError>>>) {
    let errors = Rc::new(RefCell::new(Vec::new()));
    let sink = errors.clone();
    (
        Store::builder(Db::default()).on_error(move |error| sink.borrow_mut().push(error.clone())),
        errors,
    )
}

pub fn shown(app: &Mounted<Db>) -> String {
    app.root().text_content().unwrap()
}

/// Lets the store and Leptos run, without the 4 ms of a timer.
pub async fn microtasks() {
    for _ in 0..6 {
        wasm_bindgen_futures::JsFuture::from(js_sys::Promise::resolve(
            &wasm_bindgen::JsValue::NULL,
        ))
        .await
        .unwrap();
    }
}
