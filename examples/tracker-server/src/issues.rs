use axum::{
    Extension, Json,
    extract::{Path, State},
    http::StatusCode,
};
use rusqlite::{Connection, OptionalExtension, Row};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::{
    error::{Answer, Refusal},
    session::Guest,
    store::Shared,
};

fn issue(row: &Row<'_>) -> rusqlite::Result<Value> {
    let (text, size) =
        (|name| row.get::<_, Option<String>>(name), row.get::<_, Option<i64>>("file_size")?);
    Ok(json!({
        "id": text("id")?,
        "status": text("status")?,
        "title": text("title")?,
        "description": text("description")?,
        "priority": text("priority")?,
        "due": text("due")?,
        "attachment": text("file_name")?.map(|name| json!({ "name": name, "size": size })),
    }))
}

pub fn find(db: &Connection, id: &str) -> Answer {
    Ok(Json(db.query_row("SELECT * FROM issues WHERE id = ?", [id], issue)?))
}

fn check_title(title: &str) -> Answer<()> {
    Refusal::unless(!title.trim().is_empty(), "An issue needs a title.")?;
    Refusal::unless(title.chars().count() <= 200, "A title has at most 200 characters.")
}

pub async fn list(State(shared): State<Shared>) -> Answer {
    let db = shared.lock();
    let mut all = db.prepare("SELECT * FROM issues ORDER BY position")?;
    Ok(Json(all.query_map([], issue)?.collect::<Result<_, _>>()?))
}

pub async fn read(State(shared): State<Shared>, Path(id): Path<String>) -> Answer {
    find(&shared.lock(), &id)
}

#[derive(Deserialize)]
pub struct New {
    id: String,
    title: String,
}

/// The client chooses the id, so that it can go on with the issue before the reply.
pub async fn create(
    State(shared): State<Shared>,
    Extension(guest): Extension<Guest>,
    Json(New { id, title }): Json<New>,
) -> Answer {
    let is_digits = |part: &str| part.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'));
    let is_uuid = id.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && id.split('-').all(is_digits);
    Refusal::unless(is_uuid, "An id is a UUID in lower case.")?;
    check_title(&title)?;
    shared.change(&guest, &id, |db| {
        Refusal::unless(find(db, &id).is_err(), "An issue has that id.")?;
        let add = "INSERT INTO issues (id, title, position) SELECT ?, ?, coalesce(min(position), 0) - 1 FROM issues";
        db.execute(add, [&id, &title])?;
        Ok("added".to_owned())
    })
}

#[derive(Deserialize)]
struct Details {
    title: String,
    description: String,
    priority: String,
    due: Option<String>,
}

/// The fields that it does not name stay.
pub async fn edit(
    State(shared): State<Shared>,
    Extension(guest): Extension<Guest>,
    Path(id): Path<String>,
    Json(fields): Json<Map<String, Value>>,
) -> Answer {
    shared.change(&guest, &id, |db| {
        let Json(mut issue) = find(db, &id)?;
        fields.into_iter().for_each(|(name, value)| issue[name] = value);
        let unfit = |_| Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, "A field is not a text.");
        let new: Details = serde_json::from_value(issue).map_err(unfit)?;
        check_title(&new.title)?;
        Refusal::unless(
            ["Low", "Normal", "High"].contains(&&*new.priority),
            "There is no such priority.",
        )?;
        let check = "SELECT ?1 IS NULL OR date(?1, '+0 days') IS ?1 AND ?1 >= '0001'";
        Refusal::unless(
            db.query_row(check, [&new.due], |row| row.get(0))?,
            "There is no such day.",
        )?;
        let set =
            "UPDATE issues SET title = ?, description = ?, priority = ?, due = ? WHERE id = ?";
        db.execute(set, (&new.title, &new.description, &new.priority, &new.due, &id))?;
        Ok("edited".to_owned())
    })
}

#[derive(Deserialize)]
pub struct Place {
    to: String,
    before: Option<String>,
}

/// If the issue that was to follow has gone, it goes to the end.
pub async fn place(
    State(shared): State<Shared>,
    Extension(guest): Extension<Guest>,
    Path(id): Path<String>,
    Json(Place { to, before }): Json<Place>,
) -> Answer {
    Refusal::unless(["Todo", "Doing", "Done"].contains(&&*to), "There is no such column.")?;
    shared.change(&guest, &id, |db| {
        let is_reorder = find(db, &id)?["status"] == *to;
        let next =
            db.query_row("SELECT position FROM issues WHERE id = ?", [&before], |row| row.get(0));
        let end = || db.query_row("SELECT max(position) + 1 FROM issues", [], |row| row.get(0));
        let position: i64 = next.optional()?.map_or_else(end, Ok)?;
        db.execute("UPDATE issues SET position = position + 1 WHERE position >= ?", [position])?;
        db.execute(
            "UPDATE issues SET position = ?, status = ? WHERE id = ?",
            (position, &to, &id),
        )?;
        Ok(if is_reorder {
            "reordered".to_owned()
        } else {
            format!("moved to {}", to.replace("Todo", "To do"))
        })
    })
}

pub async fn delete(
    State(shared): State<Shared>,
    Extension(guest): Extension<Guest>,
    Path(id): Path<String>,
) -> Answer {
    shared.change(&guest, &id, |db| {
        db.execute("DELETE FROM issues WHERE id = ?", [&id])?;
        Ok("deleted".to_owned())
    })
}
