//! The db as JavaScript values. As in Redux, a part that has not changed stays the same object,
//! which is how `useSelector` knows that it need not render.

use std::rc::Rc;

use js_sys::{Array, JSON, Object};
use rustc_hash::FxHashMap;
use wasm_bindgen::JsValue;

use crate::json::text::{Parts, items};

type Made = Result<Part, JsValue>;

/// The last state that was handed out.
#[derive(Default)]
pub(super) struct State {
    json: String,
    whole: Part,
}

/// A value with its members or items in the order of its JSON. They are not read back from the
/// value, which a component may have sorted in place.
#[derive(Clone, Default)]
struct Part {
    value: JsValue,
    inner: Option<Rc<[Part]>>,
}

/// A part with its JSON.
type Old<'a> = Option<(&'a str, &'a Part)>;

impl State {
    pub(super) fn of(&mut self, json: &str) -> Result<JsValue, JsValue> {
        if self.json != json {
            let whole = renewed(Some((&self.json, &self.whole)), json)?;
            *self = Self { whole, json: json.to_owned() };
        }
        Ok(self.whole.value.clone())
    }
}

/// The value of `new`, with what it can keep of `old`.
fn renewed(old: Old<'_>, new: &str) -> Made {
    if let Some((_, part)) = old.filter(|(json, _)| *json == new) {
        Ok(part.clone())
    } else if let Some(members) = Parts::of_object(new) {
        renewed_object(old, &members)
    } else if let Some(items) = items(new) {
        renewed_array(old, &items)
    } else {
        Ok(Part { value: JSON::parse(new)?, inner: None })
    }
}

fn inner<'a>(old: Old<'a>) -> &'a [Part] {
    old.and_then(|(_, part)| part.inner.as_deref()).unwrap_or_default()
}

fn renewed_object(old: Old<'_>, new: &Parts<'_>) -> Made {
    let members = old.and_then(|(json, _)| Parts::of_object(json));
    let named = members.iter().flat_map(|it| &it.all).zip(inner(old));
    let before: FxHashMap<_, _> = named.map(|((name, json), part)| (name, (*json, part))).collect();
    let (entries, mut parts) = (Array::new(), Vec::new());
    // A `HashMap` may have only another order.
    let mut is_same = members.is_some() && before.len() == new.all.len();
    for (name, json) in &new.all {
        let earlier = before.get(name).copied();
        let part = renewed(earlier, json)?;
        is_same &= earlier.is_some_and(|(_, it)| it.value == part.value);
        entries.push(&Array::of2(&JSON::parse(name)?, &part.value));
        parts.push(part);
    }
    let value = match old.filter(|_| is_same) {
        Some((_, part)) => part.value.clone(),
        // Unlike an assignment, this makes an ordinary member of `__proto__`.
        None => Object::from_entries(&entries)?.into(),
    };
    Ok(Part { value, inner: Some(parts.into()) })
}

/// An item may have moved. It is found by its text, or else by its [`name`], or else by its place.
fn renewed_array(old: Old<'_>, new: &[&str]) -> Made {
    let texts = old.and_then(|(json, _)| items(json));
    let before: Vec<_> = texts.iter().flatten().copied().zip(inner(old)).collect();
    let by_text: FxHashMap<_, _> = before.iter().map(|it| (it.0, *it)).collect();
    let mut by_name = None;
    let mut earlier = |place: usize, json| {
        let here = before.get(place).copied();
        here.filter(|it| it.0 == json).or_else(|| by_text.get(json).copied()).or_else(|| {
            let names = || before.iter().filter_map(|it| Some((name(it.0)?, *it))).collect();
            let by_name: &FxHashMap<_, _> = by_name.get_or_insert_with(names);
            name(json).and_then(|name| by_name.get(name).copied()).or(here)
        })
    };
    let parts = new.iter().enumerate().map(|(place, json)| renewed(earlier(place, *json), json));
    let parts = parts.collect::<Result<Rc<[Part]>, _>>()?;
    let is_same = texts.is_some()
        && parts.iter().map(|it| &it.value).eq(inner(old).iter().map(|it| &it.value));
    let value = match old.filter(|_| is_same) {
        Some((_, part)) => part.value.clone(),
        None => parts.iter().map(|it| &it.value).collect::<Array>().into(),
    };
    Ok(Part { value, inner: Some(parts) })
}

/// The `id` of a row, or the key of a `Table`'s pair.
fn name(item: &str) -> Option<&str> {
    Parts::of_object(item).and_then(|it| it.get("\"id\"")).or_else(|| items(item)?.first().copied())
}
