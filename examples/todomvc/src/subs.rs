use leptos_domino::{live::Collection, prelude::*};

use crate::db::{Db, Filter, Todo};

pub fn has_todos(db: &Db) -> bool {
    !db.todos.is_empty()
}

pub fn trouble(db: &Db) -> Option<String> {
    db.trouble.as_ref().map(ToString::to_string)
}

pub fn visible(q: &Query<Db>) -> Table<Uuid, Todo> {
    q.get(Db::TODOS.filter((Todo::is_in, *q.get(Db::FILTER)))).clone()
}

pub fn active_count(q: &Query<Db>) -> usize {
    *q.get(Db::TODOS.filter((Todo::is_in, Filter::Active)).count())
}

pub fn all_completed(q: &Query<Db>) -> bool {
    *q.get(active_count) == 0
}

pub fn any_completed(q: &Query<Db>) -> bool {
    *q.get(active_count) < q.get(Db::TODOS).len()
}
