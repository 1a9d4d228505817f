use std::{
    fmt::{self, Debug},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

use crate::{browser::File, url::encode};

/// The body of a request. Each kind has its `Content-Type`, unless the request sets another.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Body {
    /// No body.
    Empty,
    /// JSON text.
    Json(String),
    /// Names and values, to be URL-encoded.
    Form(Vec<(String, String)>),
    /// Fields and files.
    Multipart(Multipart),
    /// Plain text.
    Text(String),
    /// Raw bytes.
    Bytes(Arc<[u8]>),
    /// A file, which the browser sends without the app reading it.
    File(File),
}

impl Body {
    /// It is empty where there is none, or where it must name a boundary.
    pub(crate) fn content_type(&self) -> &str {
        match self {
            Self::Empty | Self::Multipart(_) => "",
            Self::Json(_) => "application/json",
            Self::Form(_) => "application/x-www-form-urlencoded",
            Self::Text(_) => "text/plain;charset=UTF-8",
            Self::File(file) if !file.content_type().is_empty() => file.content_type(),
            Self::Bytes(_) | Self::File(_) => "application/octet-stream",
        }
    }

    pub(crate) fn encode_form(fields: &[(String, String)]) -> String {
        let pairs =
            fields.iter().map(|(name, value)| format!("{}={}", encode(name), encode(value)));
        pairs.collect::<Vec<_>>().join("&")
    }
}

impl Debug for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("Empty"),
            Self::Json(json) => write!(f, "Json({json})"),
            Self::Form(fields) => write!(f, "Form({fields:?})"),
            Self::Multipart(parts) => write!(f, "Multipart({:?})", parts.0),
            Self::Text(text) => write!(f, "Text({text:?})"),
            Self::Bytes(bytes) => write!(f, "Bytes({} bytes)", bytes.len()),
            Self::File(file) => file.fmt(f),
        }
    }
}

/// The parts of a `multipart/form-data` body.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
pub struct Multipart(Vec<Part>);

impl Multipart {
    /// No parts yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a text field.
    pub fn text(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.0.push(Part::Text { name: name.into(), value: value.into() });
        self
    }

    /// Adds a file.
    pub fn file(
        mut self,
        name: impl Into<String>,
        file_name: impl Into<String>,
        content_type: impl Into<String>,
        bytes: impl Into<Vec<u8>>,
    ) -> Self {
        let (name, file_name, content_type) = (name.into(), file_name.into(), content_type.into());
        self.0.push(Part::File { name, file_name, content_type, bytes: bytes.into().into() });
        self
    }

    /// Adds a file that the browser sends without the app reading it.
    pub fn attach(mut self, name: impl Into<String>, file: File) -> Self {
        self.0.push(Part::Attached { name: name.into(), file });
        self
    }

    /// The parts, in order.
    pub fn parts(&self) -> &[Part] {
        &self.0
    }
}

/// One part of a [`Multipart`] body.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Part {
    /// A text field.
    Text {
        /// The field's name.
        name: String,
        /// Its value.
        value: String,
    },
    /// A file.
    File {
        /// The field's name.
        name: String,
        /// The file's name.
        file_name: String,
        /// Its media type.
        content_type: String,
        /// Its content.
        bytes: Arc<[u8]>,
    },
    /// A file that is not read.
    Attached {
        /// The field's name.
        name: String,
        /// The file.
        file: File,
    },
}

impl Debug for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text { name, value } => write!(f, "{name}: {value:?}"),
            Self::File { name, file_name, content_type, bytes } => {
                write!(f, "{name}: {file_name} ({content_type}, {} bytes)", bytes.len())
            }
            Self::Attached { name, file } => write!(f, "{name}: {file:?}"),
        }
    }
}
