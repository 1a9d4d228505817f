use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;

/// Why the browser did not do what was asked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum BrowserError {
    /// No element matches this selector.
    NotFound(String),
    /// The browser or the user did not allow it, for this reason.
    Refused(String),
    /// A file cannot be read, for this reason.
    Unreadable(String),
}

impl BrowserError {
    pub(super) fn thrown(error: JsValue) -> Self {
        Self::Refused(crate::page::message_of(&error))
    }

    pub(super) fn of<T>(output: &Result<T, Self>) -> Option<String> {
        output.as_ref().err().map(Self::to_string)
    }
}

impl Display for BrowserError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFound(selector) => write!(f, "no element matches `{selector}`"),
            Self::Refused(why) | Self::Unreadable(why) => f.write_str(why),
        }
    }
}

impl std::error::Error for BrowserError {}
