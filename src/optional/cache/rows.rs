//! What the cache holds: an entry for each query, and the writes that lie on them.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{
    Patch, Watch,
    fallback::Fallback,
    labelled::{Label, Labelled, Labels},
};
use crate::{Table, Timestamp, http::HttpError};

pub(super) type Entries = Labelled<String, Entry>;
pub(super) type Writes = Labelled<u64, Write>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) query: Watch,
    pub(super) body: Option<Arc<str>>,
    pub(super) error: Option<HttpError>,
    /// The key of the page to show until this one has a body.
    pub(super) stand_in: Option<String>,
    /// The clock when the request under way was sent, and when that of the body was.
    pub(super) fetching: Option<u64>,
    pub(super) as_of: u64,
    pub(super) last_watched: u64,
    pub(super) fetched_at: Timestamp,
    pub(super) is_invalid: bool,
    pub(super) is_watched: bool,
    #[serde(skip)]
    pub(super) fallback: Fallback,
    #[cfg(feature = "infinite")]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) book: Option<Arc<super::infinite::Book>>,
    /// For a body from the disk, the writes that were sent after it.
    #[cfg(feature = "offline")]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) recalled: Vec<Patch>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Write {
    pub(super) id: u64,
    pub(super) tags: Vec<String>,
    pub(super) patch: Option<Patch>,
    pub(super) succeeded: Option<u64>,
    /// Those of its tags whose queries get its reply, and are not fetched.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) updated: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) reply: Option<Patch>,
    /// Then it is under way for as long as it is in the outbox, and not in a lane.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_enqueued: bool,
}

impl Write {
    pub(super) fn patch_for(&self, entry: &Entry) -> Option<Patch> {
        self.reply
            .as_ref()
            .filter(|_| entry.has_any(&self.updated))
            .or(self.patch.as_ref())
            .cloned()
    }

    pub(super) fn lies_on(&self, entry: &Entry) -> bool {
        entry.has_any(&self.tags) && self.succeeded.is_none_or(|succeeded| entry.as_of < succeeded)
    }
}

impl Entry {
    pub(super) fn set_body(&mut self, body: String) {
        self.fallback.keep(self.body.take().filter(|old| **old != *body));
        (self.body, self.error) = (Some(body.into()), None);
        #[cfg(feature = "offline")]
        self.recalled.clear();
    }

    pub(super) fn has_any(&self, tags: &[String]) -> bool {
        self.query.tags.iter().any(|tag| tags.contains(tag))
    }

    /// A request under way is left to end: aborted by each invalidation, it might never.
    pub(super) fn may_fetch(&self) -> bool {
        self.is_watched && self.fetching.is_none()
    }

    pub(super) fn is_due(&self) -> bool {
        self.is_invalid && self.may_fetch()
    }

    pub(super) fn is_stale(&self, now: Timestamp) -> bool {
        self.is_invalid
            || self.body.is_none()
            || self.error.is_some()
            || now - self.fetched_at >= self.query.fresh_for
    }
}

impl Labels for Entry {
    fn labels(&self) -> impl Iterator<Item = Label<'_>> {
        let page = self.query.series.as_deref().filter(|_| self.body.is_some()).map(Label::Page);
        Label::tags(&self.query.tags).chain(page).chain(self.is_due().then_some(Label::Due))
    }
}

impl Labels for Write {
    fn labels(&self) -> impl Iterator<Item = Label<'_>> {
        Label::tags(&self.tags).chain(self.succeeded.map(|_| Label::Finished))
    }
}

impl Serialize for Entries {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Table::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Table::deserialize(deserializer).map(Self::of)
    }
}

/// As a list, which is what recordings hold.
impl Serialize for Writes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.values())
    }
}

impl<'de> Deserialize<'de> for Writes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let writes = Vec::<Write>::deserialize(deserializer)?;
        Ok(Self::of(writes.into_iter().map(|write| (write.id, write)).collect()))
    }
}
