//! Putting stand-ins where the secrets are.

use std::{cmp::Reverse, collections::HashMap, mem};

use serde_json::{Number, Value};
use uuid::Uuid;

use super::{
    DISTINCT_FROM,
    find::{Finder, Secret},
    layers::layers,
    names::Names,
    search::{Reach, Search},
    tree::{Keys, Node},
    walk::{Place, Visit, walk},
};
use crate::{recorder::file::to_value, url};

pub(in crate::tools::recorder) struct Hider<'a> {
    names: Names<'a>,
    search: Search<'a>,
    indices: HashMap<Secret, usize>,
    stand_ins: Vec<String>,
    digits: Digits,
    /// One db is much like the next, so a text is worked on only once.
    done: HashMap<String, Option<String>>,
    /// Whether something was hidden that a replay cannot be expected to arrive at.
    is_unsure: bool,
}

/// Stand-ins for whole numbers. They keep the length, so as to fit the type and pass for a PIN,
/// and they differ, so that the keys of a table do.
#[derive(Default)]
struct Digits([HashMap<String, u128>; 21]);

impl Digits {
    fn stand_in(&mut self, text: &str) -> Option<String> {
        let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let given = self.0.get_mut(text.len()).filter(|_| is_number)?;
        let next = 10_u128.pow(text.len() as u32 - 1) + given.len() as u128;
        Some(given.entry(text.to_owned()).or_insert(next).to_string())
    }
}

impl<'a> Hider<'a> {
    pub(in crate::tools::recorder) fn new(Finder { names, found, .. }: Finder<'a>) -> Self {
        let mut digits = Digits::default();
        let stand_in = |(number, secret): (u128, &Secret)| {
            let text = str::from_utf8(secret).unwrap_or_default();
            match digits.stand_in(text) {
                Some(digits) => digits,
                None if text.len() == 36 && Uuid::try_parse(text).is_ok() => {
                    Uuid::from_u128(u128::MAX - number).to_string()
                }
                None => format!("[redacted {number}]"),
            }
        };
        Self {
            names,
            stand_ins: (1..).zip(&found).map(stand_in).collect(),
            search: Search::new(&found, names),
            indices: found.into_iter().zip(0..).collect(),
            digits,
            done: HashMap::new(),
            is_unsure: false,
        }
    }

    pub(in crate::tools::recorder) fn hide(&mut self, mut node: Node) -> Value {
        walk(&mut node, Place::default(), self);
        to_value(&node)
    }

    /// The db that a replay should arrive at. That is not known if it has a secret number, with
    /// which handlers calculate, or a form's message that the stand-in may not earn.
    pub(in crate::tools::recorder) fn expected_db(&mut self, db: Node) -> Option<Value> {
        self.is_unsure = false;
        Some(self.hide(db)).filter(|_| !self.is_unsure)
    }

    pub(in crate::tools::recorder) fn hide_coeffect(
        &mut self,
        name: &mut String,
        value: &mut Value,
    ) {
        let mut node = Node::untyped(value);
        walk(&mut node, Place::top(self.names.are_in(name)), self);
        *value = to_value(&node);
        self.hide_text(name);
    }

    pub(in crate::tools::recorder) fn hide_text(&mut self, text: &mut String) {
        self.text(text, Place::default());
    }

    fn stand_in(&self, secret: &[u8]) -> Option<&String> {
        self.indices.get(secret).map(|index| &self.stand_ins[*index])
    }

    /// JSON is taken apart, so that a request comes out the same in a cache's key as in its event.
    fn changed(&mut self, text: &str, place: Place) -> Option<String> {
        let Some(mut node) = Node::inside(text, place.depth) else { return self.spliced(text) };
        let before = serde_json::to_string(&node).ok();
        // A replay copies a text as it is, whatever was hidden in it.
        let was_unsure = self.is_unsure;
        walk(&mut node, place.below(false), self);
        self.is_unsure = was_unsure;
        serde_json::to_string(&node).ok().filter(|after| Some(after) != before.as_ref())
    }

    fn spliced(&self, text: &str) -> Option<String> {
        let mut found = Vec::new();
        for layer in layers(text) {
            let all = self.search.all_in(&layer.text).into_iter();
            found.extend(all.map(|(at, index)| (layer.in_original(at), layer.percents, index)));
        }
        found.first()?;
        found.sort_by_key(|(at, percents, _)| (at.start, Reverse(at.end), *percents));
        let is_url = (text.starts_with('/') || text.contains("://")) && !text.contains(' ');
        let (mut result, mut done) = (String::new(), 0);
        for (at, percents, index) in found {
            if let Some(between) = text.get(done..at.start) {
                let times = 0..percents.max(is_url.into());
                let stand_in = self.stand_ins[index].clone();
                result += between;
                result += &times.fold(stand_in, |it, _| url::encode(&it).to_string());
            }
            done = done.max(at.end);
        }
        Some(result + &text[done..])
    }
}

impl Visit for Hider<'_> {
    fn names(&self) -> Names<'_> {
        self.names
    }

    fn text(&mut self, text: &mut String, place: Place) {
        let changed = if let Some(stand_in) = self.stand_in(text.as_bytes()) {
            Some(stand_in.clone())
        } else if place.is_secret {
            self.changed(text, place)
        } else if let Some(changed) = self.done.get(text) {
            changed.clone()
        } else {
            let changed = self.changed(text, place);
            self.done.insert(text.clone(), changed.clone());
            changed
        };
        if let Some(changed) = changed {
            *text = changed;
        }
    }

    fn key(&mut self, key: &mut String, kind: Keys, place: Place) {
        match self.search.reach_of(key) {
            Some(Reach::AfterName) => {}
            Some(Reach::AsValue) if kind == Keys::Unknown => {}
            _ => self.text(key, place.plain()),
        }
    }

    fn number(&mut self, number: &mut Number, place: Place) {
        if number.as_u64().is_some_and(|it| it == 0 || it < 1000 && !place.is_secret) {
            return;
        }
        let text = number.to_string();
        let (sign, digits) = text.split_at(text.starts_with('-').into());
        let is_known =
            digits.len() >= DISTINCT_FROM && self.indices.contains_key(digits.as_bytes());
        if place.is_secret || is_known {
            let stand_in = self.digits.stand_in(digits).map(|it| format!("{sign}{it}").parse());
            *number = stand_in.and_then(Result::ok).unwrap_or(1.into());
            self.is_unsure = true;
        }
    }

    fn bytes(&mut self, bytes: &mut Vec<u8>, may_resize: bool, place: Place) {
        let is_printable = |c: char| !c.is_control() || c.is_whitespace();
        let is_text = str::from_utf8(bytes).is_ok_and(|text| text.chars().all(is_printable));
        let len = bytes.len();
        // They may as well be a PIN's digits.
        self.is_unsure |= place.is_secret;
        if !is_text && self.indices.contains_key(bytes) {
            return bytes.fill(0);
        }
        for chunk in mem::take(bytes).utf8_chunks() {
            let mut text = chunk.valid().to_owned();
            // Between the bytes of an image, a letter or two is not a whole value.
            if is_text || text.len() >= DISTINCT_FROM {
                self.text(&mut text, place);
            }
            bytes.extend(text.bytes().chain(chunk.invalid().iter().copied()));
        }
        if !may_resize {
            bytes.resize(len, 0);
        }
    }

    fn secret_letter(&mut self, letter: &mut char) {
        (*letter, self.is_unsure) = ('*', true);
    }

    fn broken_rule(&mut self) {
        self.is_unsure = true;
    }
}
