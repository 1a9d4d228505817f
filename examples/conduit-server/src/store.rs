//! The database, and who is asking.

use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use axum::{
    extract::FromRequestParts,
    http::{StatusCode, header::AUTHORIZATION, request::Parts},
};
use rusqlite::{Connection, OptionalExtension, Row};
use serde_json::{Value, json};

use crate::error::{Answer, Refusal};

#[derive(Clone)]
pub struct Database(Arc<Mutex<Connection>>);

impl Database {
    pub fn open(path: &Path) -> rusqlite::Result<Self> {
        let connection = Connection::open(path)?;
        connection.execute_batch("PRAGMA foreign_keys = ON; PRAGMA journal_mode = WAL")?;
        if connection.query_row("PRAGMA user_version", [], |row| row.get::<_, i64>(0))? == 0 {
            connection.execute_batch(concat!(
                "BEGIN;",
                include_str!("schema.sql"),
                include_str!("seed.sql"),
                "COMMIT;"
            ))?;
        }
        Ok(Self(Arc::new(Mutex::new(connection))))
    }

    pub fn lock(&self) -> MutexGuard<'_, Connection> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The user whose token the request has, if it has one. A token that is not valid is refused.
pub struct Viewer(pub Option<(i64, String)>);

impl Viewer {
    pub fn id(&self) -> Option<i64> {
        self.0.as_ref().map(|(id, _)| *id)
    }

    pub fn member(&self) -> Answer<i64> {
        self.id().ok_or_else(|| Refusal::new(StatusCode::UNAUTHORIZED, "token", "is missing"))
    }
}

impl FromRequestParts<Database> for Viewer {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, db: &Database) -> Answer<Self> {
        let Some(header) = parts.headers.get(AUTHORIZATION) else { return Ok(Self(None)) };
        let token = header
            .to_str()
            .ok()
            .and_then(|header| header.strip_prefix("Token "))
            .unwrap_or_default();
        let id = db
            .lock()
            .query_row("SELECT user FROM sessions WHERE token = ?", [token], |row| row.get(0))
            .optional()?;
        let id = id.ok_or_else(|| Refusal::new(StatusCode::UNAUTHORIZED, "token", "is invalid"))?;
        Ok(Self(Some((id, token.to_owned()))))
    }
}

/// The columns of the user `u`, as the viewer `?1` sees them.
pub const PROFILE: &str = "u.username, u.bio, u.image, EXISTS (SELECT 1 FROM follows WHERE follower = ?1 AND followed = u.id) AS following";

pub fn profile(row: &Row<'_>) -> rusqlite::Result<Value> {
    let text = |name| row.get::<_, Option<String>>(name);
    Ok(
        json!({ "username": text("username")?, "bio": text("bio")?, "image": text("image")?, "following": row.get::<_, bool>("following")? }),
    )
}
