//! Giving stored data the fields that the app has gained since, from the db's first value.
//!
//! A field is added only where decoding has asked for it. Merging blindly would bring back the
//! entries that a user has removed from a map.

use std::fmt;

use serde::de::{DeserializeOwned, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::json::{self, DecodeError};

pub(super) fn decode<T: DeserializeOwned>(
    mut stored: String,
    defaults: &str,
) -> Result<T, DecodeError> {
    loop {
        match json::decode(stored.as_bytes()) {
            Ok(value) => return Ok(value),
            Err(error) => stored = fill_missing(&stored, defaults, &error).ok_or(error)?,
        }
    }
}

fn fill_missing(stored: &str, defaults: &str, error: &DecodeError) -> Option<String> {
    let (field, _) = error.message.strip_prefix("missing field `")?.split_once('`')?;
    let mut path = error.path.split('.').filter(|name| !name.is_empty());
    let (object, defaults) = path.try_fold((stored, defaults), |(stored, defaults), name| {
        member(stored, name).zip(member(defaults, name))
    })?;
    let own = members(object).filter(|own| own.iter().all(|(name, _)| name != field))?;
    let addition = format!("{}:{}", serde_json::to_string(field).ok()?, member(defaults, field)?);
    // `object` is a slice of `stored`.
    let inside = object.as_ptr().addr() - stored.as_ptr().addr() + object.find('{')? + 1;
    let comma = if own.is_empty() { "" } else { "," };
    Some(format!("{}{addition}{comma}{}", &stored[..inside], &stored[inside..]))
}

fn member<'a>(object: &'a str, name: &str) -> Option<&'a str> {
    members(object)?.into_iter().find(|(own, _)| own == name).map(|(_, json)| json)
}

/// The names in a JSON object, each with the text of its value.
pub(super) fn members(object: &str) -> Option<Vec<(String, &str)>> {
    struct Members;

    impl<'de> Visitor<'de> for Members {
        type Value = Vec<(String, &'de str)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self::Value, M::Error> {
            let mut members = Vec::new();
            while let Some((name, json)) = map.next_entry::<String, &RawValue>()? {
                members.push((name, json.get()));
            }
            Ok(members)
        }
    }

    let mut json = serde_json::Deserializer::from_slice(object.as_bytes());
    json.deserialize_map(Members).ok().filter(|_| json.end().is_ok())
}
