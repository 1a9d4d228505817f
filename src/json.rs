//! Reading JSON that came from outside.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// Why a text is not the JSON that was expected.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DecodeError {
    /// The field at fault, like `articles[2].author`. Empty if the fault is at the top.
    pub path: String,
    /// What is wrong with it.
    pub message: String,
}

impl DecodeError {
    /// An error in the field at `path`.
    pub fn new(path: impl Into<String>, message: impl Display) -> Self {
        Self { path: path.into(), message: message.to_string() }
    }
}

impl Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "at {}: ", self.path)?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for DecodeError {}

pub(crate) fn without_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

/// Decodes UTF-8 JSON, with or without a byte-order mark. An error names the field at fault.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, DecodeError> {
    let mut json = serde_json::Deserializer::from_slice(without_bom(bytes));
    let value = serde_path_to_error::deserialize(&mut json).map_err(|error| {
        let at_top = error.path().iter().next().is_none();
        let path = if at_top { String::new() } else { error.path().to_string() };
        DecodeError::new(path, error.inner())
    })?;
    json.end().map_err(|error| DecodeError::new("", error))?;
    Ok(value)
}
