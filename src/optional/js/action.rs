//! From a Redux action to an event.

use js_sys::{JSON, Reflect};
use serde::{
    Deserializer,
    de::{self, DeserializeOwned, Visitor},
    forward_to_deserialize_any,
};
use wasm_bindgen::JsValue;

use crate::{json, page};

/// The `type` of `action`, if it names a variant of `E`.
pub(super) fn known_type<E: DeserializeOwned>(action: &JsValue) -> Option<String> {
    type_of(action).filter(|name| variants::<E>().contains(&name.as_str()))
}

pub(super) fn to_event<E: DeserializeOwned>(action: &JsValue) -> Result<E, String> {
    let name = type_of(action).ok_or("an action must be an object with a string `type`")?;
    if known_type::<E>(action).is_none() {
        return Err(format!(
            "there is no event `{name}`; there are: {}",
            variants::<E>().join(", ")
        ));
    }
    let payload = Reflect::get(action, &"payload".into()).and_then(|payload| to_json(&payload));
    let payload = payload.map_err(|error| {
        format!("the payload of `{name}` is not JSON: {}", page::message_of(&error))
    })?;
    let text = format!("{{{}:{payload}}}", serde_json::Value::from(&*name));
    json::decode(text.as_bytes())
        .map_err(|error| format!("the payload of `{name}` is wrong: {error}"))
}

/// `undefined` counts as `null`.
pub(super) fn to_json(value: &JsValue) -> Result<String, JsValue> {
    Ok(JSON::stringify(value)?.as_string().unwrap_or_else(|| "null".to_owned()))
}

fn type_of(action: &JsValue) -> Option<String> {
    action.is_object().then(|| Reflect::get(action, &"type".into()).ok()?.as_string()).flatten()
}

/// Serde tells a deserializer the names of an enum's variants, and nobody else.
fn variants<E: DeserializeOwned>() -> &'static [&'static str] {
    struct Ask<'a>(&'a mut &'static [&'static str]);

    impl<'de> Deserializer<'de> for Ask<'_> {
        type Error = de::value::Error;

        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
            Err(de::Error::custom(""))
        }

        fn deserialize_enum<V: Visitor<'de>>(
            self,
            _: &str,
            names: &'static [&'static str],
            visitor: V,
        ) -> Result<V::Value, Self::Error> {
            *self.0 = names;
            self.deserialize_any(visitor)
        }

        forward_to_deserialize_any! {
            bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
            unit_struct newtype_struct seq tuple tuple_struct map struct identifier ignored_any
        }
    }

    let mut names: &[&str] = &[];
    let _ = E::deserialize(Ask(&mut names));
    names
}
