use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
};
use rusqlite::{Connection, OptionalExtension, params};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    articles,
    error::{Answer, Body, Refusal, require},
    store::{self, Database, PROFILE, Viewer},
};

#[derive(Deserialize)]
pub struct Form {
    comment: Fields,
}

#[derive(Deserialize)]
struct Fields {
    body: Option<String>,
}

/// The comments whose `column` is `id`, newest first.
fn select(db: &Connection, viewer: &Viewer, column: &str, id: i64) -> rusqlite::Result<Vec<Value>> {
    let sql = format!(
        "SELECT c.*, {PROFILE} FROM comments c JOIN users u ON u.id = c.author WHERE c.{column} = ?2 ORDER BY c.id DESC"
    );
    let mut rows = db.prepare(&sql)?;
    let comments = rows.query_map(params![viewer.id(), id], |row| {
        let (id, body, created): (i64, String, String) = (row.get("id")?, row.get("body")?, row.get("created")?);
        Ok(json!({ "id": id, "body": body, "createdAt": created, "updatedAt": created, "author": store::profile(row)? }))
    });
    comments?.collect()
}

pub async fn list(State(db): State<Database>, viewer: Viewer, Path(slug): Path<String>) -> Answer {
    let db = db.lock();
    Ok(Json(json!({ "comments": select(&db, &viewer, "article", articles::find(&db, &slug)?.0)? })))
}

pub async fn create(
    State(db): State<Database>,
    viewer: Viewer,
    Path(slug): Path<String>,
    Body(Form { comment }): Body<Form>,
) -> Answer {
    let db = db.lock();
    let (author, (article, _)) = (viewer.member()?, articles::find(&db, &slug)?);
    require(true, &[("body", &comment.body)])?;
    db.execute(
        "INSERT INTO comments (article, author, body) VALUES (?, ?, ?)",
        params![article, author, comment.body],
    )?;
    Ok(Json(json!({ "comment": select(&db, &viewer, "id", db.last_insert_rowid())?.pop() })))
}

pub async fn delete(
    State(db): State<Database>,
    viewer: Viewer,
    Path((slug, id)): Path<(String, i64)>,
) -> Answer<StatusCode> {
    let db = db.lock();
    let (member, (article, _)) = (viewer.member()?, articles::find(&db, &slug)?);
    let author = db.query_row(
        "SELECT author FROM comments WHERE id = ? AND article = ?",
        [id, article],
        |row| row.get::<_, i64>(0),
    );
    if author.optional()?.ok_or_else(|| Refusal::not_found("comment"))? != member {
        return Err(Refusal::not_yours("comment"));
    }
    db.execute("DELETE FROM comments WHERE id = ?", [id])?;
    Ok(StatusCode::NO_CONTENT)
}
