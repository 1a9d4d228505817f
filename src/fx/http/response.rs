use std::fmt::{self, Debug};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::HttpError;
use crate::json;

/// A server's reply, read to its end.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Response {
    status: u16,
    headers: Vec<(String, String)>,
    body: Content,
    /// The method and URL that a real server has answered, for errors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) request: Option<String>,
    /// Whether a redirect has led to another origin.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_from_elsewhere: bool,
    #[serde(skip)]
    shown: Shown,
}

/// Whether any copy has been asked for its headers, which only a server has to know. It is no part of
/// the value.
#[derive(Clone, Default)]
struct Shown(#[cfg(feature = "ssr")] std::sync::Arc<std::sync::OnceLock<()>>);

impl PartialEq for Shown {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Shown {}

/// Text where it is text, so that a serialised response can be read.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Content {
    Text(String),
    Bytes(Vec<u8>),
}

pub(super) fn header_in<'a>(headers: &'a [(String, String)], name: &str) -> Option<&'a str> {
    headers.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, value)| &**value)
}

impl Response {
    /// A reply without headers, for a test or an interpreter to send.
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        let body = String::from_utf8(body.into())
            .map_or_else(|not_text| Content::Bytes(not_text.into_bytes()), Content::Text);
        Self {
            status,
            headers: Vec::new(),
            body,
            request: None,
            is_from_elsewhere: false,
            shown: Shown::default(),
        }
    }

    /// Notes which request it answers, and whether a redirect has led to another origin.
    pub(crate) fn answering(mut self, label: String, is_from_elsewhere: bool) -> Self {
        (self.request, self.is_from_elsewhere) = (Some(label), is_from_elsewhere);
        self
    }

    /// Adds a header.
    #[must_use]
    pub fn with_header(mut self, name: &str, value: impl Into<String>) -> Self {
        self.headers.push((name.to_ascii_lowercase(), value.into()));
        self
    }

    /// `Ok` for a 2xx status, otherwise [`HttpError::Status`].
    pub fn into_result(self) -> Result<Self, HttpError> {
        if (200..300).contains(&self.status) { Ok(self) } else { Err(HttpError::Status(self)) }
    }

    pub(crate) fn is_redirect(&self) -> bool {
        matches!(self.status, 301..=303 | 307 | 308)
    }

    /// The status code.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// The value of a header. Across origins, a browser shows only those that the server exposes.
    pub fn header(&self, name: &str) -> Option<&str> {
        header_in(self.headers(), name)
    }

    /// The headers, with their names in lower case.
    pub fn headers(&self) -> &[(String, String)] {
        #[cfg(feature = "ssr")]
        self.shown.0.get_or_init(|| ());
        &self.headers
    }

    #[cfg(feature = "ssr")]
    pub(crate) fn has_shown_headers(&self) -> bool {
        self.shown.0.get().is_some()
    }

    /// The body.
    pub fn bytes(&self) -> &[u8] {
        match &self.body {
            Content::Text(text) => text.as_bytes(),
            Content::Bytes(bytes) => bytes,
        }
    }

    /// The body, without copying it.
    pub fn into_bytes(self) -> Vec<u8> {
        match self.body {
            Content::Text(text) => text.into_bytes(),
            Content::Bytes(bytes) => bytes,
        }
    }

    /// The body as UTF-8, without a byte-order mark and with `�` for what is not UTF-8.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(json::without_bom(self.bytes())).into_owned()
    }

    /// The body decoded from JSON. An empty body counts as `null`, so it suits `()` and `Option`.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, HttpError> {
        decode_body(self.bytes()).map_err(|error| self.naming_request(error))
    }

    fn naming_request(&self, mut error: HttpError) -> HttpError {
        if let (HttpError::Decode(error), Some(request)) = (&mut error, &self.request) {
            error.message += &format!(" ({request})");
        }
        error
    }
}

pub(crate) fn decode_body<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, HttpError> {
    let is_empty = json::without_bom(bytes).trim_ascii().is_empty();
    json::decode(if is_empty { b"null" } else { bytes }).map_err(|mut error| {
        if is_empty {
            error.message = "the body is empty".to_owned();
        }
        HttpError::Decode(error)
    })
}

impl Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Content::Text(text) => write!(f, "Response({}, {text:?})", self.status),
            Content::Bytes(bytes) => write!(f, "Response({}, {} bytes)", self.status, bytes.len()),
        }
    }
}
