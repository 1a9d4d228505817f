//! Who is signed in.

use leptos_domino::{cache::ClearCache, prelude::*};
use serde::{Deserialize, Serialize};

use crate::api::{User, UserReply};

pub const TOKEN: Stored = Stored::local("jwtToken");
pub const RETRY_PAUSE: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Session {
    #[default]
    Unauthenticated,
    /// There is no storage to look into, as on a server.
    Unknown,
    Loading(String),
    Unavailable(String),
    Authenticated(User),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Check,
    /// Only a browser gets this far.
    StorageIsBlocked,
    Checked(Result<UserReply, HttpError>),
    SignIn(User),
    SignOut,
    /// The server has refused this `Authorization` header.
    Refused(String),
}

/// A 401 ends the session, except when settings are being saved: that form shows the error.
pub fn refusal_of(request: &Http) -> Option<Event> {
    let is_settings = request.method() == "PUT" && request.url().ends_with("/api/user");
    request
        .header_value("authorization")
        .filter(|_| !is_settings)
        .map(|header| Event::Refused(header.to_owned()))
}

impl App for Session {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        let Ok(token) = TOKEN.read(cx) else {
            *self = Self::Unknown;
            return Effects::dispatch(Event::StorageIsBlocked).delay(Duration::ZERO);
        };
        *self =
            token.filter(|token| !token.is_empty()).map_or(Self::Unauthenticated, Self::Loading);
        self.token().map(|_| Effects::dispatch(Event::Check)).into()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Check => Http::get("/user").json(Event::Checked).latest("check"),
            Event::StorageIsBlocked => {
                *self = Self::Unauthenticated;
                Effects::none()
            }
            Event::Checked(Ok(reply)) => {
                *self = Self::Authenticated(User {
                    token: self.token().unwrap_or_default().to_owned(),
                    ..reply.user
                });
                Effects::none()
            }
            // A token that is no valid header is as useless as one that the server refuses.
            Event::Checked(Err(error))
                if matches!(error.status(), Some(400..500))
                    || matches!(error, HttpError::Invalid(_)) =>
            {
                self.end(cx)
            }
            Event::Checked(Err(_)) => {
                *self = Self::Unavailable(self.token().unwrap_or_default().to_owned());
                Effects::dispatch(Event::Check).debounce("check", RETRY_PAUSE)
            }
            Event::SignIn(user) => {
                let save = TOKEN.write(&user.token);
                *self = Self::Authenticated(user);
                Effects::cancel("check").and(save).and(ClearCache)
            }
            Event::SignOut => self.end(cx).and(TOKEN.remove()),
            Event::Refused(header) => {
                (self.authorization() == Some(header)).then(|| self.end(cx)).into()
            }
        }
    }
}

impl Session {
    pub fn token(&self) -> Option<&str> {
        match self {
            Self::Unauthenticated | Self::Unknown => None,
            Self::Loading(token)
            | Self::Unavailable(token)
            | Self::Authenticated(User { token, .. }) => Some(token),
        }
    }

    pub fn authorization(&self) -> Option<String> {
        self.token().map(|token| format!("Token {token}"))
    }

    pub fn user(&self) -> Option<User> {
        if let Self::Authenticated(user) = self { Some(user.clone()) } else { None }
    }

    pub fn name(&self) -> Option<String> {
        self.user().map(|user| user.username)
    }

    /// Another tab may have stored a newer token in the meantime, and that one stays.
    fn end(&mut self, cx: &Coeffects) -> Effects<Event> {
        let is_stored = TOKEN.read(cx).is_ok_and(|stored| stored.as_deref() == self.token());
        *self = Self::Unauthenticated;
        Effects::cancel("check").and(is_stored.then(|| TOKEN.remove())).and(ClearCache)
    }
}
