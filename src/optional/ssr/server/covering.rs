//! Whether a reply may go to the browser: only if the parts that are sent hold all of it anyway.

use std::cell::OnceCell;

use serde_json::{Value, value::RawValue};

use crate::http::Response;

pub(super) struct Sent<'a> {
    parts: &'a [Box<RawValue>],
    /// Few pages need it.
    parsed: OnceCell<Vec<Value>>,
}

impl<'a> Sent<'a> {
    pub(super) fn new(parts: &'a [Box<RawValue>]) -> Self {
        Self { parts, parsed: OnceCell::new() }
    }

    /// As text, as in a cache, or as JSON, with or without an envelope such as `{"user": …}`.
    pub(super) fn covers(&self, reply: &Response) -> bool {
        let Ok(text) = str::from_utf8(reply.bytes()) else { return false };
        let whole: Option<Value> = reply.json().ok();
        let envelope = whole.as_ref().and_then(Value::as_object).filter(|it| it.len() == 1);
        let content = envelope.and_then(|it| it.values().next());
        let is_it =
            |value: &Value| value == text || [whole.as_ref(), content].contains(&Some(value));
        let parse =
            || self.parts.iter().filter_map(|it| serde_json::from_str(it.get()).ok()).collect();
        text.is_empty() || self.parsed.get_or_init(parse).iter().any(|part| holds(part, &is_it))
    }
}

fn holds(value: &Value, is_it: &dyn Fn(&Value) -> bool) -> bool {
    is_it(value)
        || match value {
            Value::Array(items) => items.iter().any(|item| holds(item, is_it)),
            Value::Object(members) => members.values().any(|member| holds(member, is_it)),
            _ => false,
        }
}
