//! Guests. Each has a secret for ever, and gets tokens for it that soon expire.

use axum::{
    Json,
    extract::{Request, State},
    http::{StatusCode, header::AUTHORIZATION},
    middleware::Next,
    response::Response,
};
use futures::StreamExt;
use rusqlite::OptionalExtension;
use serde::Deserialize;
use serde_json::json;

use crate::{
    error::{Answer, Refusal},
    store::Shared,
};

/// Who is asking.
#[derive(Clone)]
pub struct Guest {
    pub name: String,
    /// The request's `Idempotency-Key`, and its method and path.
    pub key: Option<(String, String)>,
}

#[derive(Deserialize)]
pub struct Returning {
    secret: Option<String>,
}

/// Without a secret, it is a new guest.
pub async fn open(
    State(shared): State<Shared>,
    Json(Returning { secret }): Json<Returning>,
) -> Answer {
    let (db, read) =
        (shared.lock(), |row: &rusqlite::Row<'_>| <(i64, String, String)>::try_from(row));
    let guest = match secret {
        Some(secret) => db.query_row(
            "SELECT id, public_id, secret FROM guests WHERE secret = ?",
            [secret],
            read,
        ),
        None => db.query_row(
            "INSERT INTO guests DEFAULT VALUES RETURNING id, public_id, secret",
            [],
            read,
        ),
    };
    let (id, public_id, secret) = guest
        .optional()?
        .ok_or(Refusal::new(StatusCode::UNAUTHORIZED, "No guest has that secret."))?;
    db.execute("DELETE FROM tokens WHERE expires < unixepoch('subsec')", [])?;
    let issue =
        "INSERT INTO tokens (guest, expires) VALUES (?, unixepoch('subsec') + ?) RETURNING token";
    let token: String = db.query_row(issue, (id, shared.token_seconds), |row| row.get(0))?;
    let guest = json!({ "id": public_id, "name": format!("Guest {id}"), "secret": secret });
    Ok(Json(json!({ "guest": guest, "token": token })))
}

pub async fn admit(
    State(shared): State<Shared>,
    mut request: Request,
    next: Next,
) -> Answer<Response> {
    let header = request.headers().get(AUTHORIZATION).and_then(|it| it.to_str().ok());
    let token = header.and_then(|it| it.strip_prefix("Bearer ")).unwrap_or_default();
    let find =
        "SELECT 'Guest ' || guest FROM tokens WHERE token = ? AND expires > unixepoch('subsec')";
    let name = shared.lock().query_row(find, [token], |row| row.get(0)).optional()?;
    let Some(name) = name else {
        // A browser that is cut off while it sends sees a network failure, and not the status.
        let mut body = request.into_body().into_data_stream();
        while let Some(Ok(_)) = body.next().await {}
        return Err(Refusal::new(StatusCode::UNAUTHORIZED, "The token has expired."));
    };
    let key = request.headers().get("idempotency-key").map(|key| {
        (
            String::from_utf8_lossy(key.as_bytes()).into_owned(),
            format!("{} {}", request.method(), request.uri()),
        )
    });
    request.extensions_mut().insert(Guest { name, key });
    Ok(next.run(request).await)
}
