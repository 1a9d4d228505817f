//! Local and session storage: reading is a coeffect, writing is an effect.
//!
//! ```
//! use leptos_domino::{prelude::*, storage::StorageError};
//!
//! const VOLUME: Stored = Stored::local("volume");
//!
//! struct Db {
//!     volume: u8,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     SetVolume(u8),
//!     Saved(Result<(), StorageError>),
//! }
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
//!         if let Ok(Some(volume)) = VOLUME.read_json(cx) {
//!             self.volume = volume;
//!         }
//!         Effects::none()
//!     }
//!
//!     fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
//!         match event {
//!             Event::SetVolume(volume) => {
//!                 self.volume = volume;
//!                 VOLUME.write_json(&volume).then(Event::Saved)
//!             }
//!             Event::Saved(result) => result.into(),
//!         }
//!     }
//! }
//! ```

mod browser;

use std::{
    borrow::Cow,
    fmt::{self, Display},
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{Coeffects, json};

/// One key in local or session storage. As a coeffect, it yields the text stored there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stored {
    area: Area,
    key: Cow<'static, str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Area {
    Local,
    Session,
}

impl Stored {
    /// A key in `localStorage`, which all tabs share and which outlives them.
    pub const fn local(key: &'static str) -> Self {
        Self { area: Area::Local, key: Cow::Borrowed(key) }
    }

    /// A key in `sessionStorage`, which is the tab's own and survives a reload.
    pub const fn session(key: &'static str) -> Self {
        Self { area: Area::Session, key: Cow::Borrowed(key) }
    }

    /// The key `{this key}.{suffix}` in the same storage, for keys made at run time.
    #[must_use]
    pub fn child(&self, suffix: impl Display) -> Self {
        Self { area: self.area, key: format!("{}.{suffix}", self.key).into() }
    }

    /// The key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// Whether other tabs see it: local storage, not session storage.
    pub fn is_shared(&self) -> bool {
        self.area == Area::Local
    }

    /// The bare text, or `None` if nothing is stored.
    pub fn read(&self, cx: &Coeffects) -> Result<Option<String>, StorageError> {
        cx.get(self.clone())
    }

    /// The value decoded from JSON, or `None` if nothing is stored.
    pub fn read_json<T: DeserializeOwned>(
        &self,
        cx: &Coeffects,
    ) -> Result<Option<T>, StorageError> {
        let decode = |text: String| json::decode(text.as_bytes()).map_err(StorageError::Decode);
        self.read(cx)?.map(decode).transpose()
    }

    /// The effect that stores bare text.
    pub fn write(&self, text: impl Into<String>) -> StorageWrite {
        StorageWrite { target: self.clone(), text: Ok(Some(text.into())) }
    }

    /// The effect that stores `value` as JSON.
    pub fn write_json(&self, value: &(impl Serialize + ?Sized)) -> StorageWrite {
        let text = serde_json::to_string(value).map_err(|it| StorageError::Encode(it.to_string()));
        StorageWrite { target: self.clone(), text: text.map(Some) }
    }

    /// The effect that removes the key.
    pub fn remove(&self) -> StorageWrite {
        StorageWrite { target: self.clone(), text: Ok(None) }
    }

    /// The effect that replies whenever another tab changes the key.
    pub fn changes(&self) -> StorageChanges {
        StorageChanges(self.clone())
    }
}

/// The effect that writes or removes a key. When it fails, what was stored stays.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes a write: return it from the handler, with `.into()` or `.then(…)`"]
pub struct StorageWrite {
    target: Stored,
    text: Result<Option<String>, StorageError>,
}

impl StorageWrite {
    /// The key that is written.
    pub fn target(&self) -> &Stored {
        &self.target
    }

    /// The text to store, `None` for a removal, or why the value could not be encoded.
    pub fn text(&self) -> Result<Option<&str>, StorageError> {
        self.text.as_ref().map(Option::as_deref).map_err(Clone::clone)
    }
}

/// The effect that replies with a key's text whenever another tab has changed or removed it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from the handler, with `.then(…)`"]
pub struct StorageChanges(Stored);

impl StorageChanges {
    /// The key that is watched.
    pub fn target(&self) -> &Stored {
        &self.0
    }
}

/// Why storage could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StorageError {
    /// The browser does not let this page use storage.
    Unavailable(String),
    /// There is no room.
    Full,
    /// The stored text is not the JSON that was expected.
    Decode(json::DecodeError),
    /// The value has no JSON form, like a map whose keys are not strings.
    Encode(String),
    /// The browser or the user has removed the database.
    Evicted,
    /// It was not stored, for this reason, and would not be on another try.
    Unfit(String),
}

impl Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unavailable(why) => write!(f, "storage is not available: {why}"),
            Self::Full => f.write_str("storage is full"),
            Self::Decode(error) => write!(f, "the stored data cannot be read: {error}"),
            Self::Encode(why) => write!(f, "the data cannot be written as JSON: {why}"),
            Self::Evicted => f.write_str("the stored data was removed"),
            Self::Unfit(why) => write!(f, "it was not stored: {why}"),
        }
    }
}

impl std::error::Error for StorageError {}
