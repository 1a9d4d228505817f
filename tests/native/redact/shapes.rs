//! Less usual ways in which a secret is named, or shown.

use std::{cell::RefCell, panic::AssertUnwindSafe, rc::Rc};

use leptos_domino::{http::Response, prelude::*, recorder::Recorder};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

const SECRET: &str = "sk9-Zebra-77-quartz";

/// An app that keeps nothing: its events name their secrets, as the manual advises.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
struct Sink<E>(std::marker::PhantomData<E>);

impl<E> Clone for Sink<E> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<E: std::fmt::Debug + 'static> App for Sink<E> {
    type Event = E;

    fn handle(&mut self, _: E, _: &Coeffects) -> Effects<E> {
        Effects::none()
    }
}

#[track_caller]
fn assert_hidden<E: std::fmt::Debug + Serialize + DeserializeOwned + 'static>(event: E) {
    let recorder = Recorder::new().redact("password").redact("token").redact("authorization");
    let mut test = Store::builder(Sink(Default::default())).with(recorder.clone()).test();
    test.send(event);
    let export = recorder.export();
    assert!(!export.contains(SECRET), "{export}");
}

#[test]
fn a_variant_names_its_secret_also_when_serde_tags_it() {
    #[derive(Debug, Serialize, Deserialize)]
    #[serde(tag = "type", content = "payload")]
    enum Event {
        SetPassword(String),
    }
    assert_hidden(Event::SetPassword(SECRET.into()));
}

#[derive(Debug, Serialize, Deserialize)]
enum Field {
    Password,
}

#[test]
fn a_pair_is_named_by_a_variant_as_by_a_text() {
    #[derive(Debug, Serialize, Deserialize)]
    enum Event {
        Input(Field, String),
    }
    assert_hidden(Event::Input(Field::Password, SECRET.into()));
}

#[test]
fn a_part_is_named_by_a_variant_as_by_a_text() {
    #[derive(Debug, Serialize, Deserialize)]
    enum Event {
        Input { field: Field, value: String },
    }
    assert_hidden(Event::Input { field: Field::Password, value: SECRET.into() });
}

#[test]
fn a_decode_error_does_not_quote_the_secret_that_it_could_not_read() {
    #[derive(Debug, Serialize, Deserialize)]
    struct Session {
        token: Vec<String>,
    }
    let reply = Response::new(200, format!(r#"{{"token":"{SECRET}"}}"#));
    assert_hidden(reply.json::<Session>());
}

#[test]
fn a_nested_secret_is_found_in_lines_of_json() {
    assert_hidden(Response::new(
        200,
        format!("{{\"token\":{{\"access\":\"{SECRET}\"}}}}\n{{\"ok\":true}}\n"),
    ));
}

#[test]
fn a_nested_secret_is_found_in_json_with_a_byte_order_mark() {
    assert_hidden(Response::new(200, format!("\u{feff}{{\"tokens\":[\"{SECRET}\"]}}")));
}

#[test]
fn a_header_that_is_echoed_as_a_line_of_text_is_hidden() {
    assert_hidden(Response::new(400, format!("Bad request\nAuthorization: Bearer {SECRET}\n")));
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Account {
    token: String,
    token_bytes: Vec<u8>,
    salary: f64,
}

#[derive(Debug, Serialize, Deserialize)]
enum Check {
    Slice,
    Bytes,
    Salary,
}

impl App for Account {
    type Event = Check;

    fn handle(&mut self, check: Check, _: &Coeffects) -> Effects<Check> {
        match check {
            Check::Slice => self.token = self.token[..1000].to_owned(),
            Check::Bytes => assert_eq!(self.token_bytes, b""),
            Check::Salary => assert!(self.salary < 1.0, "{} is too much", self.salary),
        }
        Effects::none()
    }
}

fn crash_message(account: Account, check: Check) -> String {
    let message = Rc::new(RefCell::new(None));
    let sink = message.clone();
    let recorder = Recorder::new().redact("token").redact("salary");
    let recorder = recorder.on_crash(move |it| *sink.borrow_mut() = Some(it.message.clone()));
    let store = Store::builder(account).with(recorder).start();
    std::panic::catch_unwind(AssertUnwindSafe(|| store.dispatch_sync(check))).unwrap_err();
    message.take().unwrap()
}

#[test]
fn a_panic_that_quotes_most_of_a_long_secret_is_hidden() {
    let token = format!("{SECRET}.{}", "eyJhbGciOi".repeat(24));
    let message = crash_message(Account { token, ..Account::default() }, Check::Slice);
    assert!(!message.contains(SECRET), "{message}");
}

#[test]
fn secret_bytes_are_hidden_in_a_panics_message() {
    let account = Account { token_bytes: SECRET.into(), ..Account::default() };
    let message = crash_message(account, Check::Bytes);
    assert!(!message.contains(&format!("{:?}", SECRET.as_bytes())), "{message}");
}

#[test]
fn a_secret_float_is_hidden_as_display_prints_it() {
    let message = crash_message(Account { salary: 987_654.0, ..Account::default() }, Check::Salary);
    assert!(!message.contains("987654"), "{message}");
}
