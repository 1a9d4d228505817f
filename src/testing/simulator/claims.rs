//! Finding what a db says is running. The db's type is the app's own, so it is searched as JSON,
//! in which the forms of Domino's parts are fixed: recordings depend on them.

use serde::Serialize;
use serde_json::{Error, Map, Value};

use crate::recorder::with_any_keys;

/// Each claim as a sentence, such as `db.editor.form is submitting`.
pub(super) fn of(db: &impl Serialize) -> Result<Vec<String>, Error> {
    let mut found = Vec::new();
    search(&serde_json::to_value(db).or_else(|_| with_any_keys(db))?, "db", &mut found);
    Ok(found)
}

fn search(value: &Value, path: &str, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                search(item, &format!("{path}[{index}]"), found);
            }
        }
        // The past of an `Undoable` claims nothing now.
        Value::Object(members) if has(members, ["present", "past", "future"]) => {
            search(&value["present"], path, found);
        }
        Value::Object(members) => {
            found.extend(claim(members).map(|what| format!("{path} {what}")));
            for (name, member) in members {
                search(member, &format!("{path}.{name}"), found);
            }
        }
        _ => {}
    }
}

fn claim(members: &Map<String, Value>) -> Option<String> {
    if has(members, ["phase", "checking", "focus_requests"]) {
        let checked = members["checking"].get(0).map(|field| format!("is checking {field}"));
        checked.or((members["phase"] != "Editing").then(|| "is submitting".to_owned()))
    } else if has(members, ["query", "fetching", "is_watched"]) {
        let url = &members["query"]["request"]["url"];
        (!members["fetching"].is_null()).then(|| format!("is fetching {url}"))
    } else if has(members, ["tags", "patch", "succeeded"]) {
        members["succeeded"].is_null().then(|| "is a mutation under way".to_owned())
    } else {
        (members.len() == 1 && members.contains_key("Loading")).then(|| "is loading".to_owned())
    }
}

fn has<const N: usize>(members: &Map<String, Value>, names: [&str; N]) -> bool {
    names.iter().all(|name| members.contains_key(*name))
}
