use leptos_domino::{
    form::{Form, FormEvent},
    notifications::{NotificationEvent, Notifications},
    prelude::*,
};
use serde::Serialize;

use crate::{
    account::Account,
    server::{Refusal, Register},
};

#[derive(Default, Fields, Serialize)]
pub struct Db {
    pub show_password: bool,
    #[fields(child)]
    pub form: Form<Account>,
    #[fields(child = Event::Note)]
    pub notes: Notifications<String>,
}

#[derive(Debug)]
pub enum Event {
    Set(DbChange),
    Form(FormEvent),
    Registered(Result<String, Refusal>),
    Note(NotificationEvent<String>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Set(change) => {
                self.apply(change);
                Effects::none()
            }
            Event::Form(_) => {
                let effects = self.forward(event, cx);
                effects.and(
                    self.form
                        .take_submission()
                        .map(|account| Register(account).then(Event::Registered)),
                )
            }
            Event::Registered(Ok(name)) => {
                self.form = Form::default();
                Self::NOTES.handle(
                    self,
                    NotificationEvent::ShowFor(format!("Welcome, {name}!"), Duration::from_secs(6)),
                    cx,
                )
            }
            Event::Registered(Err(refusal)) => {
                self.form.reject(refusal);
                Self::NOTES.handle(
                    self,
                    NotificationEvent::Show("The account was not created.".into()),
                    cx,
                )
            }
            Event::Note(_) => self.forward(event, cx),
        }
    }
}
