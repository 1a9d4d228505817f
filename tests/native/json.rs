//! JSON as the web sends it.

use leptos_domino::{json::decode, persist::Persist, prelude::*, testing::FakeStorage};
use serde::{Deserialize, Serialize};

#[test]
fn half_a_surrogate_pair_is_a_replacement_character() {
    let texts: Vec<String> =
        decode(br#"["hi \ud83d", "\uDE00\ud83d\ude00", "\ud83d\u0041", "\\ud83d", "\ud83d\n"]"#)
            .unwrap();
    assert_eq!(texts, ["hi �", "�😀", "�A", "\\ud83d", "�\n"]);
    assert_eq!(decode::<(String, u8)>(br#"["\ud83d", "x"]"#).unwrap_err().path, "[1]");
}

#[test]
fn an_error_names_its_cause_and_is_short() {
    let utf16: Vec<u8> = "[1]".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let huge = format!("[\"{}\"]", "é, expected ".repeat(400_000));
    for (bytes, cause) in [
        (&b"\n<!doctype html>"[..], "it is HTML or XML"),
        (&utf16, "it is UTF-16"),
        (&[b"\xff\xfe", &utf16[..]].concat(), "it is UTF-16"),
        (b"[\"caf\xe9\"]", "it is not UTF-8"),
        (b"Bad Gateway", "it is not JSON"),
        (b"404 page not found", "it is not JSON"),
        (b"[1e999]", "[0]: number out of range"),
        (b"[1, 2", "it is cut off"),
        (huge.as_bytes(), "…, expected u8"),
    ] {
        let error = decode::<Vec<u8>>(bytes).unwrap_err().to_string();
        assert!(error.contains(cause) && error.len() < 200, "{error:.300}");
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Tree {
    children: Vec<Tree>,
}

impl App for Tree {
    type Event = Self;

    fn handle(&mut self, tree: Self, _: &Coeffects) -> Effects<Self> {
        *self = tree;
        Effects::none()
    }
}

#[test]
fn a_tree_that_is_too_deep_to_save_names_the_limit() {
    let persist = Persist::new(Stored::local("tree"), |db: &Tree| db.clone(), |tree| tree);
    let mut test = Store::builder(Tree::default()).with(persist).with(FakeStorage::new()).test();
    test.send((1..65).fold(Tree::default(), |child, _| Tree { children: vec![child] }));
    test.advance(Duration::from_secs(1));
    let error = test.take_errors()[0].to_string();
    assert!(error.ends_with("it is more than 127 objects and lists deep"), "{error}");
}
