//! Reading JSON that came from outside.

mod faults;
#[cfg(any(feature = "persist", feature = "js"))]
#[cfg_attr(not(feature = "persist"), allow(dead_code, reason = "only `Persist` writes"))]
pub(crate) mod text;

use std::{
    borrow::Cow,
    fmt::{self, Display},
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

pub(crate) use self::faults::cut;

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

/// Decodes UTF-8 JSON, with or without a byte-order mark. An error names the field at fault, and
/// is short. Half of a surrogate pair, as JavaScript writes for a text cut in an emoji, becomes `�`.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, DecodeError> {
    let mut bytes = Cow::Borrowed(without_bom(bytes));
    loop {
        let mut json = serde_json::Deserializer::from_slice(&bytes);
        let (path, error) = match serde_path_to_error::deserialize(&mut json) {
            Ok(value) => match json.end() {
                Ok(()) => return Ok(value),
                Err(error) => (String::new(), error),
            },
            Err(error) => (faults::path_of(error.path()), error.into_inner()),
        };
        match faults::with_whole_characters(&bytes, &error) {
            Some(mended) => bytes = Cow::Owned(mended),
            None => return Err(DecodeError { path, message: faults::message_of(&bytes, &error) }),
        }
    }
}
