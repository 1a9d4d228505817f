//! The guest. The server gives a token for a guest's secret, and a new guest for none.
//!
//! The guest is a row in the database, as the outbox is. Local storage could lose it in a crash, and
//! with it the owner of the writes that are waiting.

use leptos_domino::{
    persist::{RowChanges, RowsStatus},
    prelude::*,
};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::RETRY_PAUSE;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub saved: Table<(), Guest>,
    has_asked: bool,
    /// A guest who comes back has none, until the first request is refused.
    token: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Guest {
    id: String,
    pub name: String,
    secret: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Grant {
    guest: Guest,
    token: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Loaded(RowChanges<(), Guest>),
    Status(RowsStatus),
    Enter,
    /// The first token, or a renewed one.
    Opened(Result<Grant, HttpError>),
}

fn request(secret: Option<&str>) -> Http {
    Http::post("/session").json_body(&json!({ "secret": secret }))
}

impl Session {
    pub fn guest(&self) -> Option<&Guest> {
        self.saved.get(&())
    }

    pub fn id(&self) -> Option<String> {
        self.guest().map(|guest| guest.id.clone())
    }

    pub fn authorization(&self) -> Option<String> {
        self.token.as_ref().map(|token| format!("Bearer {token}"))
    }

    pub fn renewal(&self) -> Option<Http> {
        self.guest().map(|guest| request(Some(&guest.secret)))
    }

    fn enter(&mut self) -> Effects<Event> {
        self.has_asked = true;
        request(None).json(Event::Opened).latest("enter")
    }
}

impl App for Session {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        let id = self.id();
        match event {
            Event::Loaded(changes) => {
                changes.apply(&mut self.saved);
                self.token = self.token.take().filter(|_| self.id() == id);
            }
            Event::Status(status) if id.is_none() && !self.has_asked => {
                let is_known = status.is_loaded || status.trouble.is_some();
                return is_known.then(|| self.enter()).into();
            }
            Event::Enter if id.is_none() => return self.enter(),
            // Unless another tab has made a guest meanwhile.
            Event::Opened(Ok(Grant { guest, token }))
                if id.as_ref().is_none_or(|id| *id == guest.id) =>
            {
                (self.token, self.has_asked) = (Some(token), false);
                self.saved.push((), guest);
            }
            // The server does not know the guest any more.
            Event::Opened(Err(error)) if error.status() == Some(401) => {
                *self = Self::default();
                return Effects::dispatch(Event::Enter);
            }
            // With a guest, the next request that is refused tries again.
            Event::Opened(Err(_)) => return Effects::dispatch(Event::Enter).delay(RETRY_PAUSE),
            Event::Status(_) | Event::Enter | Event::Opened(_) => {}
        }
        Effects::none()
    }
}
