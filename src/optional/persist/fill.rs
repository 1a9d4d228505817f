//! Giving stored data the fields that the app has gained since, from the db's first value.
//!
//! A field is added only where decoding has asked for it, or has made a `None` of its absence.
//! Merging blindly would bring back the entries that a user has removed from a map.

use serde::{Serialize, de::DeserializeOwned};

use crate::json::{
    self, DecodeError,
    text::{Parts, Writer, quoted},
};

pub(super) fn decode<T: Serialize + DeserializeOwned>(
    mut stored: String,
    defaults: &str,
) -> Result<T, DecodeError> {
    let value = loop {
        match json::decode::<T>(stored.as_bytes()) {
            Ok(value) => break value,
            Err(error) => stored = fill_missing(&stored, defaults, &error).ok_or(error)?,
        }
    };
    let understood =
        defaults.starts_with('{').then(|| serde_json::to_string(&value).ok()).flatten();
    let filled = understood.and_then(|understood| fill_options(&stored, &understood, defaults));
    Ok(filled.and_then(|json| json::decode(json.as_bytes()).ok()).unwrap_or(value))
}

fn fill_missing(stored: &str, defaults: &str, error: &DecodeError) -> Option<String> {
    let field = quoted(error.message.strip_prefix("missing field `")?.split_once('`')?.0);
    let mut path = error.path.split('.').filter(|name| !name.is_empty());
    let (object, defaults) = path.try_fold((stored, defaults), |(stored, defaults), name| {
        member(stored, &quoted(name)).zip(member(defaults, &quoted(name)))
    })?;
    let (object, defaults) = lacking(object, defaults, &field)?;
    let addition = format!("{field}:{}", member(defaults, &field)?);
    // `object` is a slice of `stored`.
    let inside = object.as_ptr().addr() - stored.as_ptr().addr() + object.find('{')? + 1;
    let comma = if Parts::of_object(object)?.all.is_empty() { "" } else { "," };
    Some(format!("{}{addition}{comma}{}", &stored[..inside], &stored[inside..]))
}

/// The object that lacks `field`, and its defaults. It may be further down: the path of an error
/// ends at `#[serde(flatten)]`.
fn lacking<'a>(object: &'a str, defaults: &'a str, field: &str) -> Option<(&'a str, &'a str)> {
    let (own, theirs) = Parts::of_object(object).zip(Parts::of_object(defaults))?;
    if own.get(field).is_none() && theirs.get(field).is_some() {
        return Some((object, defaults));
    }
    own.all.iter().find_map(|(name, inner)| lacking(inner, theirs.get(name)?, field))
}

/// `stored` with the default of each member that it lacks and that came out as `null`, if there is
/// any such.
fn fill_options(stored: &str, understood: &str, defaults: &str) -> Option<String> {
    (stored != understood).then_some(())?;
    let [stored, understood, defaults] = [stored, understood, defaults].map(Parts::of_object);
    let (stored, understood, defaults) = (stored?, understood?, defaults?);
    let (mut filled, mut is_changed) = (Writer::object(), false);
    for (name, json) in &stored.all {
        let others = understood.get(name).zip(defaults.get(name));
        let inner =
            others.and_then(|(understood, default)| fill_options(json, understood, default));
        is_changed |= inner.is_some();
        filled.add(name, inner.as_deref().unwrap_or(json));
    }
    for (name, default) in &defaults.all {
        if *default != "null" && stored.get(name).is_none() && understood.get(name) == Some("null")
        {
            is_changed = true;
            filled.add(name, default);
        }
    }
    is_changed.then(|| filled.end())
}

fn member<'a>(object: &'a str, name: &str) -> Option<&'a str> {
    Parts::of_object(object)?.get(name)
}
