//! The guest. The server gives a token for a guest's secret, and a new guest for none.

use leptos_domino::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::RETRY_PAUSE;

const SECRET: Stored = Stored::local("tracker-secret");

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub guest: Option<Guest>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Guest {
    pub name: String,
    secret: String,
    token: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    /// The first token, or a renewed one.
    Opened(Result<Guest, HttpError>),
}

fn request(secret: Option<&str>) -> Http {
    Http::post("/session").json_body(&json!({ "secret": secret }))
}

impl Session {
    pub fn authorization(&self) -> Option<String> {
        self.guest.as_ref().map(|guest| format!("Bearer {}", guest.token))
    }

    pub fn renewal(&self) -> Option<Http> {
        self.guest.as_ref().map(|guest| request(Some(&guest.secret)))
    }
}

impl App for Session {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        request(SECRET.read(cx).ok().flatten().as_deref()).json(Event::Opened)
    }

    fn handle(&mut self, Event::Opened(guest): Event, cx: &Coeffects) -> Effects<Event> {
        match guest {
            Ok(guest) => SECRET.write(&self.guest.insert(guest).secret).into(),
            Err(error) if error.status() == Some(401) => {
                self.guest = None;
                request(None).json(Event::Opened)
            }
            // The next request that is refused tries again.
            Err(_) if self.guest.is_some() => Effects::none(),
            Err(_) => self.start(cx).delay(RETRY_PAUSE),
        }
    }
}
