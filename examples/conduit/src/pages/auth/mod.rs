//! Signing in and signing up, which differ by one field.

mod view;

use leptos_domino::{form::*, prelude::*};
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use self::view::view;
use crate::api::{self, UserReply};

#[derive(Clone, PartialEq, Serialize, Deserialize, Fields)]
pub struct Auth {
    is_new: bool,
    #[fields(child)]
    form: Form<Credentials>,
}

#[derive(FormValue)]
pub struct Credentials {
    username: String,
    pub email: String,
    pub password: String,
}

impl FormRules for Credentials {}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Form(FormEvent),
    /// A success is the parent's to act on.
    Done(Result<UserReply, HttpError>),
}

impl Auth {
    pub fn sign_in() -> Self {
        Self { is_new: false, form: Form::default() }
    }

    pub fn sign_up() -> Self {
        Self { is_new: true, form: Form::default() }
    }

    fn send(&self, Credentials { username, email, password }: Credentials) -> Effects<Event> {
        let (url, mut user) = (
            if self.is_new { "/users" } else { "/users/login" },
            json!({ "email": email.trim(), "password": password }),
        );
        if self.is_new {
            user["username"] = username.trim().into();
        }
        Http::post(url).json_body(&json!({ "user": user })).json(Event::Done)
    }
}

impl App for Auth {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Form(_) => {
                return self
                    .forward(event, cx)
                    .and(self.form.take_submission().map(|it| self.send(it)));
            }
            Event::Done(Ok(_)) => self.form.accept(),
            Event::Done(Err(error)) => self.form.reject(api::rejection(&error)),
        }
        Effects::none()
    }
}

#[test]
fn a_refusal_is_listed_and_the_form_can_be_sent_again() {
    let mut test = Store::builder(Auth::sign_in()).test();
    test.send(Event::Form(FormEvent::Submit));
    test.expect::<Http>().respond(422, r#"{"errors":{"email":["can't be blank"]}}"#);
    assert_eq!(test.db().form.general_messages(), ["email can't be blank"]);
    test.send(Event::Form(FormEvent::Submit));
    test.expect::<Http>().answer(Err(HttpError::Timeout));
    assert!(test.db().form.general_messages()[0].starts_with("Unable to connect"));
}
