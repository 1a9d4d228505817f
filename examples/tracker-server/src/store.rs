//! The database, and the one way to change the board.

use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use axum::Json;
use rusqlite::{Connection, OptionalExtension};
use serde_json::Value;
use tokio::sync::watch;

use crate::{
    error::{Answer, Refusal},
    issues,
    session::Guest,
};

#[derive(Clone)]
pub struct Shared {
    connection: Arc<Mutex<Connection>>,
    /// The id of the latest activity.
    pub version: watch::Sender<i64>,
    pub token_seconds: u32,
}

impl Shared {
    pub fn open(path: &Path, token_seconds: u32) -> rusqlite::Result<Self> {
        let db = Connection::open(path)?;
        db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
        if db.query_row("PRAGMA user_version", [], |row| row.get::<_, i64>(0))? == 0 {
            db.execute_batch(concat!(
                "BEGIN;",
                include_str!("schema.sql"),
                include_str!("seed.sql"),
                "COMMIT;"
            ))?;
        }
        // Of uploads that were under way when the server stopped.
        db.execute(
            "DELETE FROM chunks WHERE file NOT IN (SELECT file FROM issues WHERE file NOT NULL)",
            [],
        )?;
        let version =
            db.query_row("SELECT coalesce(max(id), 0) FROM activity", [], |row| row.get(0))?;
        Ok(Self {
            connection: Arc::new(Mutex::new(db)),
            version: watch::Sender::new(version),
            token_seconds,
        })
    }

    pub fn lock(&self) -> MutexGuard<'_, Connection> {
        self.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `make` changes the issue, and says what the guest has done to it. That is logged, and all
    /// who listen are told. It gives the issue, or `null` if that is deleted.
    ///
    /// A request's key is kept in the same transaction, so one that comes again gets the same reply
    /// and changes nothing.
    pub fn change(
        &self,
        guest: &Guest,
        id: &str,
        make: impl FnOnce(&Connection) -> Answer<String>,
    ) -> Answer {
        let mut connection = self.lock();
        let db = connection.transaction()?;
        if let Some((key, request)) = &guest.key {
            let find = "SELECT request, reply FROM replies WHERE guest = ? AND key = ?";
            let earlier =
                db.query_row(find, [&guest.name, key], |row| <(String, String)>::try_from(row));
            if let Some((first, reply)) = earlier.optional()? {
                Refusal::unless(first == *request, "That key was used for another request.")?;
                return Ok(Json(serde_json::from_str(&reply).unwrap_or_default()));
            }
        }
        let title = || {
            db.query_row("SELECT title FROM issues WHERE id = ?", [id], |row| {
                row.get::<_, String>(0)
            })
        };
        let (before, what) = (title(), make(&db)?);
        let entry = (&guest.name, what, title().or(before)?);
        db.execute("INSERT INTO activity (who, what, title) VALUES (?, ?, ?)", entry)?;
        let version = db.last_insert_rowid();
        let reply = issues::find(&db, id).map_or(Value::Null, |issue| issue.0);
        if let Some((key, request)) = &guest.key {
            db.execute(
                "INSERT INTO replies VALUES (?, ?, ?, ?)",
                (&guest.name, key, request, reply.to_string()),
            )?;
        }
        db.commit()?;
        self.version.send_replace(version);
        Ok(Json(reply))
    }
}
