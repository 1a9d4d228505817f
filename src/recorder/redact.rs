//! Taking secrets out of a recording.
//!
//! A secret is any string under a member with one of the given names. It is then replaced wherever
//! it occurs, so also in the event that typed it. Equal secrets get equal stand-ins, which lets
//! most runs still replay.

use serde_json::Value;

/// A shorter secret is replaced only where it is a whole string.
const SEARCHED_INSIDE_FROM: usize = 8;

#[derive(Default)]
pub(super) struct Secrets {
    /// The longest first, so that none is cut up by one of its own prefixes.
    found: Vec<(String, String)>,
}

impl Secrets {
    pub(super) fn collect(&mut self, value: &Value, names: &[&str], is_secret: bool) {
        let is_named = |name: &str| {
            names.iter().any(|secret| name.to_lowercase().contains(&secret.to_lowercase()))
        };
        match value {
            Value::String(text)
                if is_secret
                    && !text.is_empty()
                    && self.found.iter().all(|(known, _)| known != text) =>
            {
                let place = self.found.partition_point(|(known, _)| known.len() > text.len());
                self.found
                    .insert(place, (text.clone(), format!("[redacted {}]", self.found.len() + 1)));
            }
            Value::Array(items) => {
                items.iter().for_each(|item| self.collect(item, names, is_secret))
            }
            Value::Object(members) => {
                members.iter().for_each(|(name, member)| {
                    self.collect(member, names, is_secret || is_named(name))
                });
            }
            _ => {}
        }
    }

    pub(super) fn hide(&self, value: &mut Value) {
        match value {
            Value::String(text) => {
                for (secret, stand_in) in &self.found {
                    if text == secret
                        || secret.len() >= SEARCHED_INSIDE_FROM && text.contains(secret)
                    {
                        *text = text.replace(secret, stand_in);
                    }
                }
            }
            Value::Array(items) => items.iter_mut().for_each(|item| self.hide(item)),
            Value::Object(members) => members.values_mut().for_each(|member| self.hide(member)),
            _ => {}
        }
    }
}
