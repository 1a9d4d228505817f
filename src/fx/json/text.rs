//! JSON taken apart as text, one level at a time. Nothing is decoded, so numbers of any size and
//! the order of members stay as they are.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// The members of an object, or the items of an array under empty names.
#[derive(Default)]
pub(crate) struct Parts<'a> {
    /// Each name is as JSON spells it, with its quotes.
    pub(crate) all: Vec<(String, &'a str)>,
    places: FxHashMap<String, usize>,
}

impl<'a> Parts<'a> {
    pub(crate) fn of_object(json: &'a str) -> Option<Self> {
        Self::of(json, '{')
    }

    pub(crate) fn get(&self, name: &str) -> Option<&'a str> {
        Some(self.all[*self.places.get(name)?].1)
    }

    fn of(json: &'a str, opening: char) -> Option<Self> {
        json.trim_start().strip_prefix(opening)?;
        let mut json = serde_json::Deserializer::from_slice(json.as_bytes());
        json.deserialize_any(Self::default()).ok().filter(|_| json.end().is_ok())
    }
}

impl<'de> Visitor<'de> for Parts<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or an array")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((name, json)) = map.next_entry::<String, &RawValue>()? {
            self.places.insert(quoted(&name), self.all.len());
            self.all.push((quoted(&name), json.get()));
        }
        Ok(self)
    }

    fn visit_seq<S: SeqAccess<'de>>(mut self, mut items: S) -> Result<Self, S::Error> {
        while let Some(json) = items.next_element::<&RawValue>()? {
            self.all.push((String::new(), json.get()));
        }
        Ok(self)
    }
}

pub(crate) fn items(array: &str) -> Option<Vec<&str>> {
    Some(Parts::of(array, '[')?.all.into_iter().map(|(_, json)| json).collect())
}

pub(crate) fn quoted(name: &str) -> String {
    serde_json::to_string(name).unwrap_or_default()
}

/// Writes an object or an array, part by part.
pub(crate) struct Writer(String);

impl Writer {
    pub(crate) fn object() -> Self {
        Self("{".to_owned())
    }

    pub(crate) fn array() -> Self {
        Self("[".to_owned())
    }

    /// `name` is empty for an item.
    pub(crate) fn add(&mut self, name: &str, json: &str) {
        let comma = if self.0.len() > 1 { "," } else { "" };
        self.0.extend([comma, name, if name.is_empty() { "" } else { ":" }, json]);
    }

    pub(crate) fn end(self) -> String {
        let closing = if self.0.starts_with('{') { "}" } else { "]" };
        self.0 + closing
    }
}
