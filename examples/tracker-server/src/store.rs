//! The database, and the one way to change the board.

use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use rusqlite::Connection;
use tokio::sync::watch;

use crate::{error::Answer, session::Guest};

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
    /// who listen are told.
    pub fn change(
        &self,
        guest: &Guest,
        id: &str,
        make: impl FnOnce(&Connection) -> Answer<String>,
    ) -> Answer<()> {
        let mut connection = self.lock();
        let db = connection.transaction()?;
        let title = || {
            db.query_row("SELECT title FROM issues WHERE id = ?", [id], |row| {
                row.get::<_, String>(0)
            })
        };
        let (before, what) = (title(), make(&db)?);
        let entry = (&guest.0, what, title().or(before)?);
        db.execute("INSERT INTO activity (who, what, title) VALUES (?, ?, ?)", entry)?;
        let version = db.last_insert_rowid();
        db.commit()?;
        self.version.send_replace(version);
        Ok(())
    }
}
