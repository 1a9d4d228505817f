//! Which values of a tree are under a secret name. Finding and hiding go by the same walk.

use serde_json::Number;

use super::{
    DISTINCT_FROM,
    names::Names,
    tree::{Keys, Node},
};

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) is_secret: bool,
    pub(super) depth: usize,
    /// Whether an untyped list of two texts is a name and a value here. In a field it is more
    /// likely two names, as a form's `touched` is.
    holds_pair: bool,
}

impl Place {
    pub(super) fn top(is_secret: bool) -> Self {
        Self { is_secret, ..Self::default() }
    }

    pub(super) fn below(self, is_named: bool) -> Self {
        Self { is_secret: self.is_secret || is_named, depth: self.depth + 1, holds_pair: false }
    }

    pub(super) fn plain(self) -> Self {
        Self { is_secret: false, ..self }
    }
}

pub(super) trait Visit {
    fn names(&self) -> Names<'_>;
    fn text(&mut self, text: &mut String, place: Place);
    /// A map's key, or the name in a pair.
    fn key(&mut self, key: &mut String, kind: Keys, place: Place);
    fn number(&mut self, number: &mut Number, place: Place);
    fn bytes(&mut self, bytes: &mut Vec<u8>, may_resize: bool, place: Place);
    fn secret_letter(&mut self, _: &mut char) {}
    /// A form's secret text breaks one of its rules.
    fn broken_rule(&mut self) {}
}

pub(super) fn walk(node: &mut Node, place: Place, visit: &mut impl Visit) {
    match node {
        Node::Letter(letter) if place.is_secret => visit.secret_letter(letter),
        Node::Fixed(_) | Node::Letter(_) => {}
        Node::Number(number) => visit.number(number, place),
        Node::Text(text) => visit.text(text, place),
        Node::List(items) => walk_items(items, false, place, visit),
        Node::Tuple(items) => walk_items(items, true, place, visit),
        Node::Object(keys, members) => walk_members(members, *keys, place, visit),
    }
}

fn walk_items(items: &mut Vec<Node>, is_tuple: bool, place: Place, visit: &mut impl Visit) {
    let byte = |item: &Node| match item {
        Node::Number(number) => u8::try_from(number.as_u64()?).ok(),
        _ => None,
    };
    if is_unreadable_input(items) {
        return;
    }
    if items.len() >= DISTINCT_FROM
        && let Some(mut bytes) = items.iter().map(byte).collect::<Option<Vec<u8>>>()
    {
        visit.bytes(&mut bytes, !is_tuple, place);
        *items = bytes.into_iter().map(|byte| Node::Number(byte.into())).collect();
    } else if let [Node::Text(name), value] = &mut items[..]
        && (is_tuple || place.holds_pair || value.as_text().is_none())
        && visit.names().match_field(name)
    {
        visit.key(name, Keys::OfMap, place.below(false));
        walk(value, place.below(true), visit);
    } else if let [name, value] = &mut items[..]
        && is_tuple
        && name.as_variant().is_some_and(|name| visit.names().are_in(name))
    {
        walk(value, place.below(true), visit);
    } else {
        let place = Place { holds_pair: true, ..place.below(false) };
        items.iter_mut().for_each(|item| walk(item, place, visit));
    }
}

/// What a form holds for input that the browser could not parse. It has nothing that was typed.
fn is_unreadable_input(items: &[Node]) -> bool {
    const TYPES: [&str; 6] = ["number", "date", "time", "datetime-local", "month", "week"];
    matches!(items, [Node::Text(mark), Node::Text(kind)] if mark == "\0" && TYPES.contains(&&**kind))
}

/// The places of the members that another member names as secret.
fn labelled(members: &[(String, Node)], names: Names<'_>) -> Vec<usize> {
    let is_tag = |key: &str| matches!(key, "type" | "tag" | "kind" | "t");
    let names_one = |(index, (key, label)): (usize, &(String, Node)), other: &str| match &**key {
        // As in a part of a multipart body, and in a `DecodeError`.
        "name" | "key" | "field" => matches!(other, "value" | "bytes"),
        "path" => other == "message",
        // As serde writes a variant with `tag`, or with `tag` and `content`.
        key => is_tag(key) || index == 0 && members.len() == 2 && label.as_variant().is_some(),
    };
    let mut found = Vec::new();
    for member @ (index, (key, label)) in members.iter().enumerate() {
        let Some(label) = label.as_variant().or(label.as_text()) else { continue };
        // An action of Redux has a type like `auth/setPassword`.
        let label = label.rsplit('/').next().filter(|_| is_tag(key)).unwrap_or(label);
        let others = members.iter().enumerate().filter(|(other, _)| *other != index);
        if names.match_field(label) {
            found.extend(others.filter(|(_, it)| names_one(member, &it.0)).map(|it| it.0));
        }
    }
    found
}

fn walk_members(members: &mut [(String, Node)], keys: Keys, place: Place, visit: &mut impl Visit) {
    let member = |name: &str| members.iter().find(|(key, _)| key == name).map(|(_, it)| it);
    let labelled = labelled(members, visit.names());
    let form = member("touched").and(member("texts")).zip(member("errors"));
    let is_form = form.is_some();
    if let Some((Node::Object(_, texts), Node::Object(_, errors))) = form
        && errors.iter().any(|(path, _)| {
            (place.is_secret || visit.names().are_in(path)) && texts.iter().any(|it| it.0 == *path)
        })
    {
        visit.broken_rule();
    }

    for (index, (key, member)) in members.iter_mut().enumerate() {
        let is_named = visit.names().are_in(key) || labelled.contains(&index);
        let is_variant = keys == Keys::Unknown && key.starts_with(char::is_uppercase);
        let below = Place { holds_pair: is_variant, ..place.below(is_named) };
        match member {
            // A form files its messages under the names of its fields, but they are the app's own
            // words, which a replay makes again.
            Node::Object(_, errors) if is_form && key == "errors" => {
                errors.iter_mut().for_each(|(_, messages)| walk(messages, below.plain(), visit));
            }
            // These name a form's fields, also while the password that is typed is "password".
            Node::Text(path) if key == "Blur" && !below.is_secret => {
                visit.key(path, Keys::OfMap, below)
            }
            Node::List(paths)
                if is_form && !below.is_secret && matches!(&**key, "touched" | "checking") =>
            {
                for path in paths {
                    match path {
                        Node::Text(path) => visit.key(path, Keys::OfMap, below),
                        other => walk(other, below, visit),
                    }
                }
            }
            _ => walk(member, below, visit),
        }
        if keys != Keys::OfType {
            visit.key(key, keys, place.below(false));
        }
    }
}
