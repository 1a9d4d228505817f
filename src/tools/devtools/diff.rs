//! What an event changed in the db.

use serde_json::Value;

use crate::tools::inspect::preview;

pub(super) const MOST_CHANGES: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Change {
    pub(super) path: String,
    pub(super) old: Option<String>,
    pub(super) new: Option<String>,
}

pub(super) fn changes(old: &Value, new: &Value) -> Vec<Change> {
    let mut changes = Vec::new();
    compare(&mut changes, "db".to_owned(), Some(old), Some(new));
    changes
}

fn compare(changes: &mut Vec<Change>, path: String, old: Option<&Value>, new: Option<&Value>) {
    match (old, new) {
        _ if old == new || changes.len() >= MOST_CHANGES => {}
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            for name in old.keys().chain(new.keys().filter(|name| !old.contains_key(*name))) {
                compare(changes, format!("{path}.{name}"), old.get(name), new.get(name));
            }
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) => {
            // Without the common end, removing one row would seem to change all that follow.
            let same_end =
                old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
            let (old, new) = (&old[..old.len() - same_end], &new[..new.len() - same_end]);
            for index in
                (0..old.len().max(new.len())).filter(|index| old.get(*index) != new.get(*index))
            {
                compare(changes, format!("{path}[{index}]"), old.get(index), new.get(index));
            }
        }
        _ => changes.push(Change { path, old: old.map(preview), new: new.map(preview) }),
    }
}

#[test]
fn a_removed_row_and_a_changed_field_are_one_change_each() {
    let old = serde_json::json!({ "rows": [1, 2, 3, 4], "user": { "name": "a" } });
    let new = serde_json::json!({ "rows": [1, 3, 4], "user": { "name": "b" } });
    let found: Vec<_> =
        changes(&old, &new).into_iter().map(|it| (it.path, it.old, it.new)).collect();
    let text = |text: &str| Some(text.to_owned());
    assert_eq!(
        found,
        [
            ("db.rows[1]".into(), text("2"), None),
            ("db.user.name".into(), text("\"a\""), text("\"b\""))
        ]
    );
}
