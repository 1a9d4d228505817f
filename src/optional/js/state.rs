//! The db as JavaScript values. As in Redux, a part that has not changed stays the same object,
//! which is how `useSelector` knows that it need not render.

use js_sys::{Array, JSON, Object, Reflect};
use rustc_hash::FxHashMap;
use wasm_bindgen::JsValue;

use crate::json::text::{Parts, items};

type Made = Result<JsValue, JsValue>;

/// The last state that was handed out.
#[derive(Default)]
pub(super) struct State {
    json: String,
    value: JsValue,
}

impl State {
    pub(super) fn of(&mut self, json: &str) -> Made {
        if self.json != json {
            *self = Self { value: renewed(&self.json, &self.value, json)?, json: json.to_owned() };
        }
        Ok(self.value.clone())
    }
}

/// The value of `new`, with what it can keep of `value`, which is that of `old`.
fn renewed(old: &str, value: &JsValue, new: &str) -> Made {
    if old == new {
        Ok(value.clone())
    } else if let Some((old, new)) = Parts::of_object(old).zip(Parts::of_object(new)) {
        renewed_object(&old, value, &new)
    } else if let Some((old, new)) = items(old).zip(items(new)) {
        renewed_array(&old, value, &new)
    } else {
        JSON::parse(new)
    }
}

fn renewed_object(old: &Parts<'_>, value: &JsValue, new: &Parts<'_>) -> Made {
    let members = new.all.iter().map(|(name, json)| {
        let key = JSON::parse(name)?;
        let member = renewed(old.get(name).unwrap_or_default(), &Reflect::get(value, &key)?, json)?;
        Ok(Array::of2(&key, &member))
    });
    // Unlike an assignment, this makes an ordinary member of `__proto__`.
    Object::from_entries(&members.collect::<Result<Array, JsValue>>()?.into()).map(Into::into)
}

/// An item is found by its text, so it may have moved. One that has changed is taken to be the one
/// after the last that was found.
fn renewed_array(old: &[&str], value: &JsValue, new: &[&str]) -> Made {
    let places: FxHashMap<&str, usize> = old.iter().copied().zip(0..).collect();
    let mut next = 0;
    let items = new.iter().map(|json| {
        let is_next = old.get(next) == Some(json);
        let place = places.get(json).copied().filter(|_| !is_next).unwrap_or(next);
        next = place + 1;
        let before = old.get(place).copied().unwrap_or_default();
        renewed(before, &Reflect::get_u32(value, place as u32)?, json)
    });
    items.collect::<Result<Array, JsValue>>().map(Into::into)
}
