//! JSON that keeps its order, and remembers which of its words belong to the app's types.

use std::fmt;

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{DeserializeOwned, MapAccess, SeqAccess, Visitor},
};
use serde_json::{Number, Value};

use super::typed::Typed;
use crate::recorder::file::{from_value, to_value};

const MOST_DEPTH: usize = 128;

pub(in crate::tools::recorder) enum Node {
    /// Null, a boolean or the name of a variant.
    Fixed(Value),
    Number(Number),
    Letter(char),
    Text(String),
    List(Vec<Node>),
    Tuple(Vec<Node>),
    Object(Keys, Vec<(String, Node)>),
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::tools::recorder) enum Keys {
    /// Fields and variants. With one replaced, the recording would not parse.
    OfType,
    OfMap,
    Unknown,
}

impl Node {
    pub(in crate::tools::recorder) fn of(value: &impl Serialize) -> Self {
        value.serialize(Typed).unwrap_or_else(|_| Self::untyped(&to_value(value)))
    }

    /// `json` as the `T` that it was made from, if that gives the same JSON again.
    pub(in crate::tools::recorder) fn of_json<T: Serialize + DeserializeOwned>(
        json: &Value,
    ) -> Self {
        let typed = from_value::<T>(json).ok().map(|value| Self::of(&value));
        typed.filter(|node| to_value(node) == *json).unwrap_or_else(|| Self::untyped(json))
    }

    pub(super) fn untyped(json: &Value) -> Self {
        Self::deserialize(json).unwrap_or(Self::Fixed(Value::Null))
    }

    /// The JSON in a text, such as the body of a request. The depth is that of the text itself, and
    /// is bounded so that no reply can overflow the stack.
    pub(super) fn inside(text: &str, depth: usize) -> Option<Self> {
        let may_be = depth < MOST_DEPTH && text.trim_start().starts_with(['{', '[', '"']);
        may_be.then(|| serde_json::from_str(text).ok()).flatten()
    }

    /// The JSON objects among other text, as in lines of JSON or a stream of server-sent events.
    pub(super) fn among(mut text: &str, depth: usize) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            loop {
                text = &text[text.find('{').filter(|_| depth < MOST_DEPTH)?..];
                let mut values = serde_json::Deserializer::from_str(text).into_iter();
                if let Some(Ok(node)) = values.next() {
                    text = &text[values.byte_offset()..];
                    return Some(node);
                }
                text = text.split_once('\n')?.1;
            }
        })
    }

    pub(super) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn as_variant(&self) -> Option<&str> {
        match self {
            Self::Fixed(name) => name.as_str(),
            _ => None,
        }
    }

    /// Roughly the work of going through it, in values.
    pub(super) fn size(&self) -> usize {
        1 + match self {
            Self::Text(text) => text.len() / 16,
            Self::List(items) | Self::Tuple(items) => items.iter().map(Self::size).sum(),
            Self::Object(_, members) => members.iter().map(|(_, member)| member.size()).sum(),
            _ => 0,
        }
    }
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Fixed(value) => value.serialize(to),
            Self::Number(number) => number.serialize(to),
            Self::Letter(letter) => letter.serialize(to),
            Self::Text(text) => text.serialize(to),
            Self::List(items) | Self::Tuple(items) => to.collect_seq(items),
            Self::Object(_, members) => to.collect_map(members.iter().map(|(key, it)| (key, it))),
        }
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(Untyped)
    }
}

struct Untyped;

impl<'de> Visitor<'de> for Untyped {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Fixed(Value::Null))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Node, E> {
        Ok(Node::Fixed(value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node, E> {
        Ok(Node::Number(value.into()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node, E> {
        Ok(Node::Number(value.into()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node, E> {
        Ok(Number::from_f64(value).map_or(Node::Fixed(Value::Null), Node::Number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Node, A::Error> {
        let members = std::iter::from_fn(|| members.next_entry().transpose());
        Ok(Node::Object(Keys::Unknown, members.collect::<Result<_, _>>()?))
    }
}
