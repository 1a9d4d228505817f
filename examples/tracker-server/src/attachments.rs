//! An issue's one attachment, streamed into and out of the database.

use axum::{
    Extension,
    body::Body,
    extract::{Path, Query, State},
    http::{StatusCode, header},
    response::IntoResponse,
};
use futures::{StreamExt, stream};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rusqlite::OptionalExtension;
use serde::Deserialize;

use crate::{
    error::{Answer, Refusal},
    session::Guest,
    store::Shared,
};

const CHUNK: usize = 1 << 20;
const LARGEST: i64 = 2 << 30;

#[derive(Deserialize)]
pub struct Named {
    name: String,
}

/// A file whose chunks are deleted with this, unless an issue has it by then.
struct Arriving<'a>(&'a Shared, String);

impl Drop for Arriving<'_> {
    fn drop(&mut self) {
        let delete = "DELETE FROM chunks WHERE file = ?1 AND NOT EXISTS (SELECT 1 FROM issues WHERE file = ?1)";
        let _ = self.0.lock().execute(delete, [&self.1]);
    }
}

pub async fn write(
    State(shared): State<Shared>,
    Extension(guest): Extension<Guest>,
    Path(id): Path<String>,
    Query(Named { name }): Query<Named>,
    body: Body,
) -> Answer {
    Refusal::unless(
        (1..=255).contains(&name.chars().count()),
        "A file's name has 1 to 255 characters.",
    )?;
    let file = shared.lock().query_row("SELECT hex(randomblob(16))", [], |row| row.get(0))?;
    let (file, mut pieces) = (Arriving(&shared, file), body.into_data_stream());
    let (mut chunk, mut size, mut has_ended) = (Vec::new(), 0, false);
    for number in 0.. {
        while chunk.len() < CHUNK && !has_ended {
            let piece = pieces.next().await.transpose();
            let piece = piece
                .map_err(|_| Refusal::new(StatusCode::BAD_REQUEST, "The upload was cut off."))?;
            has_ended = piece.is_none();
            chunk.extend_from_slice(&piece.unwrap_or_default());
        }
        if chunk.is_empty() {
            break;
        }
        size += chunk.len() as i64;
        Refusal::unless(size <= LARGEST, "A file has at most 2 GiB.")?;
        shared.lock().execute("INSERT INTO chunks VALUES (?, ?, ?)", (&file.1, number, &chunk))?;
        chunk.clear();
    }
    shared.change(&guest, &id, |db| {
        let set = "UPDATE issues SET file = ?, file_name = ?, file_size = ? WHERE id = ?";
        db.execute(set, (&file.1, &name, size, &id))?;
        Ok(format!("attached {name} to"))
    })
}

pub async fn read(
    State(shared): State<Shared>,
    Path(id): Path<String>,
) -> Answer<impl IntoResponse> {
    let find = "SELECT file, file_name, file_size FROM issues WHERE id = ? AND file NOT NULL";
    let (file, name, size): (String, String, i64) =
        shared.lock().query_row(find, [id], |row| row.try_into())?;
    let chunks = (0..).map_while(move |number: i64| {
        let find = "SELECT bytes FROM chunks WHERE file = ? AND number = ?";
        shared
            .lock()
            .query_row(find, (&file, number), |row| row.get::<_, Vec<u8>>(0))
            .optional()
            .transpose()
    });
    let name = utf8_percent_encode(&name, NON_ALPHANUMERIC);
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream".to_owned()),
        (header::CONTENT_LENGTH, size.to_string()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename*=UTF-8''{name}")),
    ];
    Ok((headers, Body::from_stream(stream::iter(chunks))))
}
