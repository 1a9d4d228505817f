//! What has been done: page by page, and as it happens.

use std::convert::Infallible;

use axum::{
    Json,
    extract::{Query, State},
    response::sse::{Event, KeepAlive, Sse},
};
use futures::{Stream, stream};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{error::Answer, store::Shared};

const PAGE: usize = 30;

#[derive(Deserialize)]
pub struct Cursor {
    before: Option<i64>,
}

/// The newest first.
pub async fn page(State(shared): State<Shared>, Query(Cursor { before }): Query<Cursor>) -> Answer {
    let db = shared.lock();
    let mut find =
        db.prepare("SELECT id, at, who, what, title FROM activity WHERE id < ? ORDER BY id DESC")?;
    let rows = find.query_map([before.unwrap_or(i64::MAX)], |row| {
        let (id, at, who, what, title): (i64, i64, String, String, String) = row.try_into()?;
        Ok(json!({ "id": id, "at": at, "who": who, "what": what, "title": title }))
    })?;
    let mut entries: Vec<Value> = rows.take(PAGE + 1).collect::<Result<_, _>>()?;
    let next = (entries.len() > PAGE).then(|| entries[PAGE - 1]["id"].clone());
    entries.truncate(PAGE);
    Ok(Json(json!({ "entries": entries, "next": next })))
}

/// The id of the latest activity: at once, and after changes.
pub async fn changes(
    State(shared): State<Shared>,
) -> Sse<impl Stream<Item = Result<Event, Infallible>>> {
    let mut versions = shared.version.subscribe();
    versions.mark_changed();
    let events = stream::unfold(versions, async |mut versions| {
        versions.changed().await.ok()?;
        let event = Event::default().data(versions.borrow_and_update().to_string());
        Some((Ok(event), versions))
    });
    Sse::new(events).keep_alive(KeepAlive::default())
}
