mod view;

use leptos_domino::{form::*, prelude::*};
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use self::view::view;
use crate::api::{self, User, UserReply};

#[derive(Clone, PartialEq, Serialize, Deserialize, Fields)]
pub struct Settings {
    #[fields(child)]
    form: Form<Account>,
}

#[derive(FormValue, Serialize)]
struct Account {
    image: String,
    username: String,
    bio: String,
    email: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    password: String,
}

impl FormRules for Account {}

/// A save that succeeded and logging out are the parent's to act on.
#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Form(FormEvent),
    Saved(Result<UserReply, HttpError>),
    LogOut,
}

impl From<User> for Settings {
    fn from(User { username, email, bio, image, .. }: User) -> Self {
        let (image, bio) = (image.unwrap_or_default(), bio.unwrap_or_default());
        Self { form: Form::new(&Account { image, username, bio, email, password: String::new() }) }
    }
}

impl App for Settings {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Form(_) => {
                let save = |account| {
                    Http::put("/user").json_body(&json!({ "user": account })).json(Event::Saved)
                };
                return self.forward(event, cx).and(self.form.take_submission().map(save));
            }
            Event::Saved(Ok(_)) => self.form.accept(),
            Event::Saved(Err(error)) => self.form.reject(api::rejection(&error)),
            Event::LogOut => {}
        }
        Effects::none()
    }
}

#[test]
fn an_empty_password_is_left_out() {
    let user = User {
        username: "ada".into(),
        email: "a@b".into(),
        token: "t".into(),
        bio: None,
        image: None,
    };
    let mut test = Store::builder(Settings::from(user)).test();
    test.send(Event::Form(FormEvent::Submit));
    let user = json!({ "image": "", "username": "ada", "bio": "", "email": "a@b" });
    assert_eq!(*test.expect::<Http>(), Http::put("/user").json_body(&json!({ "user": user })));
}
