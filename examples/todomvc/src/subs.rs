use leptos_domino::{live::Collection, prelude::*};

use crate::db::{Db, Filter, Todo};

pub fn todos(db: &Db) -> &Table<Uuid, Todo> {
    &db.todos
}

pub fn filter(db: &Db) -> &Filter {
    &db.filter
}

pub fn draft(db: &Db) -> &str {
    &db.draft
}

pub fn editing(db: &Db) -> Option<Uuid> {
    db.editing
}

pub fn edit_text(db: &Db) -> &str {
    &db.edit_text
}

pub fn has_todos(db: &Db) -> bool {
    !db.todos.is_empty()
}

pub fn trouble(db: &Db) -> Option<String> {
    db.trouble.as_ref().map(ToString::to_string)
}

pub fn visible(q: &Query<Db>) -> Table<Uuid, Todo> {
    q.get(todos.filter((Todo::is_in, *q.get(filter)))).clone()
}

pub fn active_count(q: &Query<Db>) -> usize {
    *q.get(todos.filter((Todo::is_in, Filter::Active)).count())
}

pub fn all_completed(q: &Query<Db>) -> bool {
    *q.get(active_count) == 0
}

pub fn any_completed(q: &Query<Db>) -> bool {
    *q.get(active_count) < q.get(todos).len()
}
