use std::{cell::Cell, collections::BTreeMap, rc::Rc};

use serde::{Serialize, Serializer};

use super::*;
use crate::Table;

fn lines<T: Serialize + Clone + 'static>(old: &T, change: impl FnOnce(&mut T)) -> Vec<String> {
    let mut new = old.clone();
    change(&mut new);
    let line = |Change { name, verb, old, new, .. }| {
        let words = [Some(name), Some(verb), old, new].into_iter().flatten();
        Vec::from_iter(words.filter(|it| !it.is_empty())).join(" ")
    };
    let found = changes(&Subject::of(Rc::new(old.clone())), &Subject::of(Rc::new(new)));
    found.into_iter().map(line).collect()
}

#[test]
fn a_removed_item_and_a_changed_field_are_one_change_each() {
    let old = serde_json::json!({ "rows": [1, 2, 3, 4], "user": { "name": "a" } });
    let new = serde_json::json!({ "rows": [1, 3, 4], "user": { "name": "b" } });
    assert_eq!(lines(&old, |it| *it = new), ["db.rows[1] 2", r#"db.user.name "a" "b""#]);
}

#[test]
fn rows_are_added_removed_moved_and_changed_by_their_keys() {
    let table: Table<char, u32> = ('a'..='z').zip(0..).collect();
    let found = lines(&table, |it| {
        it.remove(&'b');
        it.update(&'m', |it| *it = 99);
        let last = it.remove(&'z').unwrap();
        it.push_front('z', last);
        it.push('!', 7);
    });
    let expected = [
        r#"["b"] removed 1"#,
        r#"["z"] moved from 25 to 0"#,
        r#"["m"] 12 99"#,
        r#"["!"] added at 25 7"#,
    ];
    assert_eq!(found, expected.map(|it| format!("db{it}")));
    assert!(lines(&table, |it| *it = it.iter().map(|(key, it)| (*key, *it)).collect()).is_empty());
}

#[test]
fn a_change_inside_json_in_a_text_is_shown_where_it_is() {
    let found = lines(&r#"{"user":{"age":1}}"#, |it| *it = r#"{"user":{"age":2}}"#);
    assert_eq!(found, ["db.user.age 1 2"]);
    assert_eq!(lines(&"[1]", |it| *it = "[1 ]").len(), 1);
}

#[cfg(feature = "undo")]
#[test]
fn the_history_of_undo_is_only_counted() {
    let undoable = |steps: &str| -> crate::undo::Undoable<u32> {
        let json = format!(r#"{{"present":{},"past":{steps},"future":[],"limit":9}}"#, steps.len());
        serde_json::from_str(&json).unwrap()
    };
    let found = lines(&undoable("[]"), |it| *it = undoable(r#"[{"label":"","value":2}]"#));
    assert_eq!(found, ["db.present 2 24", "db.past (0 steps) (1 step)"]);
}

thread_local! {
    static READ: Cell<usize> = const { Cell::new(0) };
}

#[derive(Clone)]
struct Counted(u32);

impl Serialize for Counted {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        READ.set(READ.get() + 1);
        self.0.serialize(serializer)
    }
}

#[test]
fn one_edit_in_a_large_table_inside_another_reads_a_few_rows() {
    let rows: Table<u32, Counted> = (0..100_000).map(|id| (id, Counted(id))).collect();
    let db = vec![Table::from_iter([(1, rows.clone()), (2, rows)])];
    let found = lines(&db, |it| _ = it[0].update(&2, |it| it.update(&77_777, |it| it.0 = 0)));
    assert_eq!(found, ["db[0][2][77777] 77777 0"]);
    let found = lines(&db, |it| _ = it[0].update(&2, Table::clear));
    assert_eq!(found, ["db[0][2] has too many new rows to compare (100000 rows) (0 rows)"]);
    assert!(READ.get() <= 32, "{}", READ.get());
}

#[test]
fn the_changes_to_a_table_lead_from_one_version_to_the_other() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let old: Table<u32, u32> = (0..rng.u32(..300)).map(|id| (id, 0)).collect();
        let mut new = old.clone();
        for _ in 0..rng.u8(..12) {
            let (key, value) = (rng.u32(..320), rng.u32(..2));
            match rng.u8(..4) {
                0 => drop(new.remove(&key)),
                1 => drop(new.update(&key, |it| *it = value)),
                2 => new.push(key, value),
                _ => new.push_front(key, value),
            }
        }
        let mut rows: Vec<(u32, u32)> = old.iter().map(|(key, it)| (*key, *it)).collect();
        let mut placed = BTreeMap::new();
        for line in lines(&old, |it| *it = new.clone()) {
            let words: Vec<&str> = line.split([' ', '[', ']']).collect();
            let number = |word: &str| word.parse::<u32>().unwrap();
            let (key, at) = (number(words[1]), rows.iter().position(|it| it.0 == number(words[1])));
            match words[3..] {
                ["removed", _] => drop(rows.remove(at.unwrap())),
                ["added", _, index, value] => {
                    _ = placed.insert(number(index), (key, number(value)))
                }
                ["moved", .., index] => _ = placed.insert(number(index), rows.remove(at.unwrap())),
                [_, value] => {
                    let mut all = rows.iter_mut().chain(placed.values_mut());
                    all.find(|it| it.0 == key).unwrap().1 = number(value);
                }
                _ => panic!("{line}"),
            }
        }
        placed.into_iter().for_each(|(index, row)| rows.insert(index as usize, row));
        assert_eq!(rows, Vec::from_iter(new.iter().map(|(key, it)| (*key, *it))), "seed {seed}");
    }
}
