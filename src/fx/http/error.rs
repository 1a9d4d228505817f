use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::Response;
use crate::json::DecodeError;

/// Why a request gave no usable reply.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum HttpError {
    /// The request could not be made: a bad URL, method, header or body. Nothing was sent.
    Invalid(String),
    /// No whole reply came: offline, refused, cut off, or barred by CORS. Browsers do not say which.
    Network(String),
    /// The reply did not end in time, and the request was aborted.
    Timeout,
    /// The status was not 2xx. The response keeps its body, for [`Response::json`].
    Status(Response),
    /// The status was 2xx, but the body was not the JSON that was expected.
    Decode(DecodeError),
    /// The answer to this method and URL was a redirect, which the request
    /// [does not follow](super::Http::follow_redirects).
    Redirected(String),
}

const SIGNED_OUT: &str = "its user has signed out";

impl HttpError {
    /// For a write that has waited for a renewal, while the authorization changed otherwise.
    pub(super) fn of_an_ended_session(label: &str) -> Self {
        Self::Invalid(format!("{SIGNED_OUT} ({label})"))
    }

    #[cfg(feature = "offline")]
    pub(crate) fn is_of_an_ended_session(&self) -> bool {
        matches!(self, Self::Invalid(why) if why.starts_with(SIGNED_OUT))
    }

    /// The response, if the failure was its status.
    pub fn response(&self) -> Option<&Response> {
        match self {
            Self::Status(response) => Some(response),
            _ => None,
        }
    }

    /// The status code, if the failure was that.
    pub fn status(&self) -> Option<u16> {
        self.response().map(Response::status)
    }
}

impl Display for HttpError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(why) => write!(f, "the request is invalid: {why}"),
            Self::Network(why) => write!(f, "the server could not be reached: {why}"),
            Self::Timeout => f.write_str("the server took too long to answer"),
            Self::Status(response) => {
                write!(f, "the server answered with status {}", response.status())?;
                response.request.iter().try_for_each(|request| write!(f, " ({request})"))
            }
            Self::Redirected(request) => {
                write!(f, "the server answered with a redirect, which is refused ({request})")
            }
            Self::Decode(error) => write!(f, "the server's answer cannot be read: {error}"),
        }
    }
}

impl std::error::Error for HttpError {}
