//! JSON has no NaN, for one: it would be written as `null`, and then be unreadable. So a text is
//! decoded before it is stored. That takes several times as long as writing it, so of a long list
//! only the first items and the new ones are.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

/// No tuple is longer, and hardly a struct.
const ALWAYS_READ: usize = 32;

/// The hashes of the items of a text that could be read, each with the place of its list.
#[derive(Default)]
pub(super) struct Readable(FxHashSet<u64>);

impl Readable {
    /// The items of `json`, and `json` without those that are in here.
    pub(super) fn sift(&self, json: &str) -> (Self, String) {
        let (bytes, mut rest) = (json.as_bytes(), String::new());
        let mut items = FxHashSet::with_capacity_and_hasher(self.0.len(), FxBuildHasher);
        // For each open list or object: where it is in the whole, how many commas it has had, and
        // its strings so far. Those name the member and the variant, and so the type of the items.
        let mut open: Vec<(u64, usize, u64)> = Vec::new();
        let (mut at, mut copied) = (0, 0);
        while let Some(byte) = bytes.get(at) {
            match (byte, open.last_mut()) {
                (b'"', outer) => {
                    let end = closing_quote(bytes, at);
                    outer.into_iter().for_each(|it| it.2 = hash((it.2, bytes.get(at..end))));
                    at = end;
                }
                (b'[' | b'{', outer) => {
                    let place = hash(outer);
                    open.push((place, 0, 0));
                }
                (b']' | b'}', _) => drop(open.pop()),
                (b',', Some((_, commas @ ..ALWAYS_READ, _))) => *commas += 1,
                (b',', Some((place, ..))) => {
                    let end = end_of_item(bytes, at + 1);
                    let item = hash((*place, &bytes[at..end]));
                    items.insert(item);
                    if self.0.contains(&item) {
                        rest.push_str(&json[copied..at]);
                        (copied, at) = (end, end - 1);
                    }
                }
                _ => {}
            }
            at += 1;
        }
        (Self(items), rest + &json[copied..])
    }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

#[inline(always)]
fn closing_quote(bytes: &[u8], opening: usize) -> usize {
    let mut at = opening + 1;
    while at < bytes.len() && bytes[at] != b'"' {
        at += 1 + usize::from(bytes[at] == b'\\');
    }
    at
}

fn end_of_item(bytes: &[u8], mut at: usize) -> usize {
    let mut depth = 0_usize;
    while at < bytes.len() {
        match bytes[at] {
            b'"' => at = closing_quote(bytes, at),
            b',' | b']' | b'}' if depth == 0 => return at,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn only_the_first_items_and_the_new_ones_are_left() {
        let row =
            |id: usize, text: &str| json!({ "id": [id, {}], "text": format!("{text}\\\",]}}é") });
        let mut rows: Vec<_> = (0..100).map(|id| row(id, "old")).collect();
        let (readable, all) = Readable::default().sift(&json!({ "a": rows, "b": [] }).to_string());
        assert_eq!(all, json!({ "a": rows, "b": [] }).to_string());

        rows.swap(50, 90);
        rows[70] = row(70, "new");
        let (_, rest) = readable.sift(&json!({ "a": rows, "b": rows }).to_string());
        let left = [&rows[..=ALWAYS_READ], &rows[70..71]].concat();
        assert_eq!(serde_json::from_str::<Value>(&rest).unwrap(), json!({ "a": left, "b": rows }));
    }
}
