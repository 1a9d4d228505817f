//! A tab of an old release saves what a new release has stored.

use std::collections::{BTreeMap, HashSet};

use leptos_domino::{persist::PersistError, prelude::*, testing::FakeStorage};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::tabs::*;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Item {
    #[serde(alias = "name")]
    title: String,
    done: bool,
}

const NEWER: Option<PersistError> = Some(PersistError::Newer { found: 1, supported: 1 });

fn item(title: &str) -> Item {
    Item { title: title.into(), done: false }
}

fn noted(title: &str, done: bool, note: &str) -> Value {
    json!({ "title": title, "done": done, "note": note })
}

fn stored(storage: &FakeStorage) -> Value {
    storage.get(&KEY).unwrap().parse().unwrap()
}

/// What is stored after `change`, and the trouble.
fn saved<T: Data + Default>(
    before: Value,
    change: impl FnOnce(&mut T),
) -> (Value, Option<PersistError>) {
    let storage = FakeStorage::new();
    let mut test = open(store(T::default()), &storage);
    storage.set(&KEY, before.to_string());
    edit(&mut test, change);
    (stored(&storage), test.db().trouble.clone())
}

#[test]
fn unknown_members_survive_each_save_as_they_were_written() {
    let notes = r#""notes":{"z":340282366920938463463374607431768211455,"a":[1.50]}"#;
    let storage = holding(&format!(r#"{{"title":"a",{notes},"done":false}}"#));
    let mut test = open(store(Item::default()), &storage);
    edit(&mut test, |item| item.done = true);
    edit(&mut test, |item| item.title = "b".into());
    assert_eq!(storage.get(&KEY).unwrap(), format!(r#"{{"title":"b","done":true,{notes}}}"#));
}

#[test]
fn they_stay_with_their_entry_of_a_map_and_go_with_it() {
    let before = json!({ "x": [noted("a", false, "1")], "y": [noted("b", false, "2")] });
    let after = saved(before, |lists: &mut BTreeMap<String, Vec<Item>>| {
        lists.remove("x");
        lists.get_mut("y").unwrap()[0].done = true;
    });
    assert_eq!(after, (json!({ "y": [noted("b", true, "2")] }), None));
}

#[test]
fn they_follow_the_rows_of_a_table_through_any_edits() {
    for seed in 0..50 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let rows: Value =
            (0..8).map(|key| json!([key, noted("a", false, &key.to_string())])).collect();
        let storage = holding(&rows.to_string());
        let mut test = open(store(Table::<u8, Item>::new()), &storage);
        for fresh in 100..110 {
            edit(&mut test, |table| {
                table.update(&rng.u8(..8), |row| row.done ^= true);
                table.swap(&rng.u8(..8), &rng.u8(..8));
                table.remove(&rng.u8(..30));
                table.push_front(fresh, item("new"));
            });
        }
        let rows: Table<u8, Value> = serde_json::from_value(stored(&storage)).unwrap();
        assert!(rows.keys().eq(test.db().value.keys()), "seed {seed}");
        for (key, row) in &rows {
            assert_eq!(row["note"], json!((*key < 8).then(|| key.to_string())), "seed {seed}");
        }
    }
}

#[test]
fn items_without_a_key_are_known_by_their_content_and_place() {
    let [a, b, c] =
        [("a", "1"), ("b", "2"), ("c", "3")].map(|(title, note)| noted(title, false, note));
    type Change = fn(&mut Vec<Item>);
    let cases: [(Change, Value); 4] = [
        (|items| items.reverse(), json!([c, b, a])),
        (|items| drop(items.remove(1)), json!([a, c])),
        (|items| items.insert(0, item("d")), json!([item("d"), a, b, c])),
        (|items| items[1].title = "x".into(), json!([a, noted("x", false, "2"), c])),
    ];
    for (change, expected) in cases {
        assert_eq!(saved(json!([a, b, c]), change), (expected, None));
    }
}

#[test]
fn in_doubt_the_tab_stops_saving_and_says_so() {
    let before = json!([noted("a", false, "1"), noted("b", false, "2")]);
    let after = saved(before.clone(), |items: &mut Vec<Item>| *items = vec![item("c")]);
    assert_eq!(after, (before, NEWER));
}

#[test]
fn so_it_does_when_the_other_tab_writes_a_variant_that_it_lacks() {
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    enum Theme {
        #[default]
        Light,
        Dark,
    }
    assert_eq!(saved(json!("Sepia"), |theme| *theme = Theme::Dark), (json!("Sepia"), NEWER));
}

#[test]
fn the_old_name_of_a_field_is_not_unknown() {
    let before = json!({ "name": "a", "done": false, "note": "1" });
    assert_eq!(saved(before, |item: &mut Item| item.done = true), (noted("a", true, "1"), None));
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct User {
    id: u32,
}

#[test]
fn those_of_one_user_do_not_pass_to_the_next() {
    let after = saved(json!({ "id": 1, "token": "of 1" }), |user: &mut User| user.id = 2);
    assert_eq!(after, (json!({ "id": 2 }), None));
}

#[test]
fn they_stay_with_their_ids_in_a_large_set() {
    let before = (0..1000).map(|id| json!({ "id": id, "owner": id })).collect();
    let (after, _) = saved(before, |users: &mut HashSet<User>| users.retain(|user| user.id != 0));
    assert_eq!(after.as_array().unwrap().iter().filter(|it| it["id"] == it["owner"]).count(), 999);
}

#[test]
fn an_item_that_only_resembles_one_that_has_gone_does_not_inherit_from_it() {
    let rows = json!([[1, noted("a", false, "1")]]);
    let rekey = |rows: &mut Table<u8, Item>| *rows = [(2, item("a"))].into_iter().collect();
    assert_eq!(saved(rows.clone(), rekey), (rows, NEWER));

    let twins = json!([noted("a", false, "1"), noted("b", true, "2"), noted("a", false, "3")]);
    let changes: [fn(&mut Vec<Item>); 2] = [|all| drop(all.remove(0)), |all| all[1] = item("c")];
    for change in changes {
        assert_eq!(saved(twins.clone(), change), (twins.clone(), NEWER));
    }
}

#[test]
fn a_row_takes_them_along_to_another_table_and_back_from_being_removed() {
    type Board = BTreeMap<String, Table<u8, Item>>;
    let board = |done: Value, open: Value| json!({ "done": done, "open": open });
    let storage = holding(&board(json!([]), json!([[1, noted("a", false, "1")]])).to_string());
    let mut test = open(store(Board::new()), &storage);
    edit(&mut test, |board| {
        board.get_mut("open").unwrap().clear();
        board.get_mut("done").unwrap().push(1, Item { done: true, ..item("a") });
    });
    let moved = test.db().value.clone();
    edit(&mut test, |board| board.values_mut().for_each(Table::clear));
    assert_eq!(stored(&storage), board(json!([]), json!([])));
    edit(&mut test, |board| *board = moved);
    assert_eq!(stored(&storage), board(json!([[1, noted("a", true, "1")]]), json!([])));
}

#[test]
fn they_survive_beside_skipped_fields_and_an_alias_of_their_name() {
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Page {
        #[serde(default, skip_serializing_if = "is_blank")]
        header: Item,
        item: Item,
    }
    fn is_blank(item: &Item) -> bool {
        item.title.is_empty()
    }
    let before = json!({ "name": "x", "header": noted("", false, "1"), "item": { "name": "a", "done": false } });
    let after = json!({ "name": "x", "header": noted("b", false, "1"), "item": item("a") });
    assert_eq!(saved(before, |page: &mut Page| page.header = item("b")), (after, None));
}

#[test]
fn a_variant_that_is_read_as_another_stays_and_one_that_fits_none_stops_the_tab() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Block {
        Text,
        #[serde(other)]
        Unknown,
    }
    let video = json!({ "kind": "Video", "url": "/cat" });
    let after = saved(json!([video]), |blocks: &mut Vec<Block>| blocks.push(Block::Text));
    assert_eq!(after, (json!([video, { "kind": "Text" }]), None));

    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Cell {
        Number(u32),
    }
    let cells = json!([1, { "formula": "A1" }]);
    assert_eq!(
        saved(cells.clone(), |all: &mut Vec<Cell>| all.push(Cell::Number(4))),
        (cells, NEWER)
    );
}

#[test]
fn a_new_field_below_a_flattened_struct_comes_from_the_first_db() {
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Inner {
        item: Item,
    }
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Outer {
        #[serde(flatten)]
        inner: Inner,
    }
    let test = open(store(Outer::default()), &holding(r#"{"item":{"title":"a"}}"#));
    assert_eq!(test.db().value.inner.item, item("a"));
}
