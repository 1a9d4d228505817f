//! The stored text: the bare JSON at version 1, and `{"$version":N,"$data":…}` from version 2 on.

use serde::{Serialize, de::DeserializeOwned};

use super::PersistError;
use crate::json::{self, DecodeError, text::Parts};

const VERSION: &str = "\"$version\"";
const DATA: &str = "\"$data\"";

/// Takes the JSON of one version to that of the next.
type Migration = Box<dyn Fn(&str) -> Result<String, DecodeError>>;

#[derive(Default)]
pub(super) struct Format {
    migrations: Vec<Migration>,
}

impl Format {
    pub(super) fn version(&self) -> u32 {
        self.migrations.len() as u32 + 1
    }

    pub(super) fn wrap(&self, json: String) -> String {
        wrap(self.version(), json)
    }

    pub(super) fn add<Old: DeserializeOwned + 'static, New: Serialize + 'static>(
        &mut self,
        step: fn(Old) -> New,
    ) {
        self.migrations.push(Box::new(move |old| {
            let new = step(json::decode(old.as_bytes())?);
            serde_json::to_string(&new).map_err(|error| DecodeError::new("", error))
        }));
    }

    /// The JSON in `text`, brought up to the current version.
    pub(super) fn unwrap(&self, text: &str) -> Result<String, PersistError> {
        let (version, json) = open(text);
        match self.migrations.get(version as usize - 1..) {
            Some(due) => due
                .iter()
                .try_fold(json.to_owned(), |json, step| step(&json))
                .map_err(PersistError::Unreadable),
            None => Err(PersistError::Newer { found: version, supported: self.version() }),
        }
    }
}

pub(super) fn wrap(version: u32, json: String) -> String {
    match version {
        1 if envelope(&json).is_none() => json,
        version => format!("{{{VERSION}:{version},{DATA}:{json}}}"),
    }
}

/// The version of a stored text, and its JSON.
pub(super) fn open(text: &str) -> (u32, &str) {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    envelope(text).unwrap_or((1, text))
}

fn envelope(text: &str) -> Option<(u32, &str)> {
    // Looking for one character is quicker, which counts for many small rows.
    let may_be = text.trim_start().starts_with('{') && text.contains('$') && text.contains(VERSION);
    let members = Parts::of_object(Some(text).filter(|_| may_be)?)?;
    Some((members.get(VERSION)?.parse().ok().filter(|version| *version > 0)?, members.get(DATA)?))
}
