//! Finding out what the secrets are.

use std::collections::HashSet;

use percent_encoding::percent_decode_str;
use serde_json::{Number, Value};

use super::{
    DISTINCT_FROM, UNMISTAKABLE_FROM,
    layers::{layers, literal},
    names::Names,
    tree::{Keys, Node},
    walk::{Place, Visit, walk},
};

/// Up to this length, secret bytes are also looked for as `Debug` prints them.
const LONGEST_KEY: usize = 4096;

/// Secrets are bytes, since a key or a file need not be text.
pub(super) type Secret = Vec<u8>;

pub(in crate::tools::recorder) struct Finder<'a> {
    pub(super) names: Names<'a>,
    /// In the order in which they were found.
    pub(super) found: Vec<Secret>,
    known: HashSet<Secret>,
    /// One db is much like the next, so a text is read only once.
    read: HashSet<String>,
}

impl<'a> Finder<'a> {
    pub(in crate::tools::recorder) fn new(names: Names<'a>) -> Self {
        Self { names, found: Vec::new(), known: HashSet::new(), read: HashSet::new() }
    }

    pub(in crate::tools::recorder) fn look_in(&mut self, mut node: Node) {
        walk(&mut node, Place::default(), self);
    }

    pub(in crate::tools::recorder) fn look_in_coeffect(&mut self, name: &str, value: &Value) {
        self.look_in_text(name);
        let is_named = self.names.are_in(name);
        // Stored JSON keeps its form, so that a replay can still decode it.
        let stored = value["Ok"].as_str().or(value.as_str()).and_then(|it| Node::inside(it, 0));
        walk(&mut stored.unwrap_or_else(|| Node::untyped(value)), Place::top(is_named), self);
    }

    pub(in crate::tools::recorder) fn look_in_text(&mut self, text: &str) {
        self.read(text, Place::default());
    }

    pub(super) fn add(&mut self, secret: &[u8]) {
        if !secret.is_empty() && !self.known.contains(secret) {
            self.known.insert(secret.to_vec());
            self.found.push(secret.to_vec());
        }
    }

    fn read(&mut self, text: &str, place: Place) {
        if place.is_secret {
            self.add(text.as_bytes());
            // The credentials in a header also travel without their scheme.
            self.add(credentials(text).unwrap_or_default().as_bytes());
        } else if !text.contains([':', '=', '%', '"', '['])
            || self.read.contains(text)
            || !self.read.insert(text.to_owned())
        {
            return;
        }
        match Node::inside(text, place.depth) {
            Some(mut node) => walk(&mut node, place.below(false), self),
            None => {
                for mut node in Node::among(text, place.depth) {
                    walk(&mut node, place.below(false), self);
                }
                layers(text).for_each(|layer| self.read_assignments(&layer.text));
            }
        }
    }

    /// `token=…` as in a query or a cookie, `token: "…"` as in `Debug` output or broken JSON, and
    /// `Token: …` as in a header.
    fn read_assignments(&mut self, text: &str) {
        let mut done = 0;
        for (at, sign) in text.match_indices([':', '=']) {
            if at < done || !self.names.end(text[..at].trim_end_matches(['"', ' '])) {
                continue;
            }
            let rest = &text[at + 1..];
            let bare = rest.trim_start().trim_start_matches("Some(");
            let value = match (bare.strip_prefix('"'), sign) {
                (Some(quoted), _) => literal(quoted),
                (None, "=") => {
                    let is_end = |c: char| c.is_whitespace() || "&#;\"\\".contains(c);
                    let value = rest.split(is_end).next().unwrap_or_default();
                    percent_decode_str(value).decode_utf8().unwrap_or(value.into()).into_owned()
                }
                (None, _) => match header_value(&text[..at], rest) {
                    Some(value) => value.to_owned(),
                    None => bare.chars().take_while(char::is_ascii_digit).collect(),
                },
            };
            done = at + value.len();
            self.add(value.as_bytes());
        }
    }
}

fn credentials(header: &str) -> Option<&str> {
    let (scheme, rest) = header.split_once(' ')?;
    matches!(scheme, "Bearer" | "Token" | "Basic").then(|| rest.split_whitespace().next())?
}

fn is_word(text: &str) -> bool {
    text.len() < UNMISTAKABLE_FROM || text.chars().all(|c| c.is_alphabetic() || c == '_')
}

/// What stands after a name and a colon, unless it reads like `password: is too short`.
fn header_value<'a>(before: &str, after: &'a str) -> Option<&'a str> {
    let after = after.trim_start_matches(' ');
    let line = || after.lines().next().unwrap_or_default().trim_end();
    credentials(after).or_else(|| {
        let starts_line = before.rsplit([' ', '\n']).next().is_some_and(|name| {
            matches!(before[..before.len() - name.len()].chars().next_back(), None | Some('\n'))
        });
        starts_line.then(line).filter(|line| !line.split(' ').next().is_none_or(is_word))
    })
}

impl Visit for Finder<'_> {
    fn names(&self) -> Names<'_> {
        self.names
    }

    fn text(&mut self, text: &mut String, place: Place) {
        self.read(text, place);
    }

    /// Under `tokens`, a key may be a token or say whose it is. A word is taken for the latter.
    fn key(&mut self, key: &mut String, _: Keys, place: Place) {
        self.read(key, if is_word(key) { place.plain() } else { place });
    }

    fn number(&mut self, number: &mut Number, place: Place) {
        if place.is_secret {
            let text = number.to_string();
            let digits = text.trim_start_matches('-');
            // `Display` writes a whole float without its point.
            let spellings = [digits, digits.strip_suffix(".0").unwrap_or(digits)];
            for digits in spellings.into_iter().filter(|it| it.len() >= DISTINCT_FROM) {
                self.add(digits.as_bytes());
            }
        }
    }

    fn bytes(&mut self, bytes: &mut Vec<u8>, _: bool, place: Place) {
        if place.is_secret && bytes.len() <= LONGEST_KEY {
            self.add(format!("{bytes:?}").as_bytes());
        }
        match str::from_utf8(bytes) {
            Ok(text) => self.read(text, place),
            Err(_) if place.is_secret => self.add(bytes),
            Err(_) => bytes.utf8_chunks().for_each(|chunk| self.read(chunk.valid(), place)),
        }
    }
}
