use std::mem;

use serde::{Deserialize, Serialize};

use super::HttpError;
use crate::Effects;

/// A value that comes from a server, and how far it has come.
///
/// ```
/// use leptos_domino::{http::Remote, prelude::*};
///
/// struct Db {
///     names: Remote<Vec<String>>,
/// }
///
/// #[derive(Debug)]
/// enum Event {
///     Names(Result<Vec<String>, HttpError>),
/// }
///
/// impl App for Db {
///     type Event = Event;
///
///     fn start(&mut self, _: &Coeffects) -> Effects<Event> {
///         self.names.load(Http::get("/api/names").json(Event::Names))
///     }
///
///     fn handle(&mut self, Event::Names(result): Event, _: &Coeffects) -> Effects<Event> {
///         self.names.settle(result)
///     }
/// }
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Remote<T, Error = HttpError> {
    /// Not asked for.
    #[default]
    Idle,
    /// Under way, with the last value if there was one.
    Loading(Option<T>),
    /// Here.
    Ready(T),
    /// The last request failed. The value from before it is kept.
    Failed(Error, Option<T>),
}

impl<T, Error> Remote<T, Error> {
    /// Marks the value as loading, and passes `request` on.
    pub fn load<E>(&mut self, request: Effects<E>) -> Effects<E> {
        *self = Self::Loading(self.take());
        request
    }

    /// Takes in the result of a request. It returns no effects, so that it can end a handler's arm.
    pub fn settle<E>(&mut self, result: Result<T, Error>) -> Effects<E> {
        *self = result.map_or_else(|error| Self::Failed(error, self.take()), Self::Ready);
        Effects::none()
    }

    /// The latest value, even while a newer one is loading or has failed to.
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Idle => None,
            Self::Ready(value) => Some(value),
            Self::Loading(last) | Self::Failed(_, last) => last.as_ref(),
        }
    }

    /// The latest value, to change it.
    pub fn value_mut(&mut self) -> Option<&mut T> {
        match self {
            Self::Idle => None,
            Self::Ready(value) => Some(value),
            Self::Loading(last) | Self::Failed(_, last) => last.as_mut(),
        }
    }

    /// The error, if the last request failed.
    pub fn error(&self) -> Option<&Error> {
        match self {
            Self::Failed(error, _) => Some(error),
            _ => None,
        }
    }

    /// Whether a request is under way.
    pub fn is_loading(&self) -> bool {
        matches!(self, Self::Loading(_))
    }

    fn take(&mut self) -> Option<T> {
        match mem::take(self) {
            Self::Idle => None,
            Self::Ready(value) => Some(value),
            Self::Loading(last) | Self::Failed(_, last) => last,
        }
    }
}
