//! What a room asks of either database.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError, atomic::AtomicBool},
    time::Duration,
};

use futures::future::BoxFuture;
use leptos_domino::remote::{PeerId, wire::Json};
use serde::{Deserialize, Serialize};
use tokio::sync::Notify;

use super::{
    postgres::{Postgres, Session},
    sqlite::Sqlite,
};
use crate::node::Database;

/// The version of the tables.
pub(super) const SCHEMA: i32 = 1;

/// A peer's id is its node's, and then so many bits that the node counts.
pub(super) const NODE_SHIFT: u32 = 36;

pub(super) fn node_of(peer: PeerId) -> u64 {
    peer.0 >> NODE_SHIFT
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row {
    pub(super) part: String,
    /// JSON, or empty for the part's head.
    pub(super) key: String,
    pub(super) rank: i64,
    pub(super) format: i32,
    /// JSON, or `None` to delete the row.
    pub(super) value: Option<String>,
}

/// What one commit has done. Its rows are in the order of their parts and keys.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) rows: Vec<Row>,
    pub(super) deeds: Vec<Json>,
}

/// A state of a room. The stamp is random, so it tells two states of one version apart: after a
/// backup was restored, or when it is not known whose commit has won.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Position {
    pub(super) version: i64,
    pub(super) stamp: i64,
}

impl Position {
    pub(super) fn next(self) -> Self {
        Self { version: self.version.saturating_add(1), stamp: fastrand::i64(..) }
    }
}

/// What has been committed since a position.
pub(super) enum News {
    Entries(Vec<(Position, String)>),
    /// The log does not lead from there to now.
    Gap,
}

pub(super) enum Failure {
    /// Nothing was committed.
    Away(String),
    /// It may have been committed.
    Doubt(String),
    /// Nothing was committed, since another node got the lock meanwhile.
    Overtaken,
    /// The room is not where this node had it.
    Behind,
    /// What is stored is not what the app can read.
    Unreadable(String),
}

/// How a room hears of other nodes.
#[derive(Default)]
pub(super) struct Bell {
    pub(super) rung: Notify,
    /// Whether the room cannot be read. The node then gives up its seat.
    pub(super) is_lost: AtomicBool,
    heard: Mutex<Heard>,
}

/// Since it was last taken.
#[derive(Default)]
pub(super) struct Heard {
    /// The latest that the room was seen at.
    pub(super) position: Option<Position>,
    /// The nodes that had a seat at the last heartbeat. One that has just come is missing.
    pub(super) seated: Option<Vec<u64>>,
}

impl Bell {
    pub(super) fn ring(&self, position: Position, seated: Option<Vec<u64>>) {
        let mut heard = self.heard.lock().unwrap_or_else(PoisonError::into_inner);
        heard.position =
            heard.position.filter(|it| it.version > position.version).or(Some(position));
        heard.seated = seated.or(heard.seated.take());
        self.rung.notify_one();
    }

    pub(super) fn take(&self) -> Heard {
        std::mem::take(&mut self.heard.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub(super) enum Storage {
    Sqlite(Sqlite),
    Postgres(Postgres),
}

/// The right to write a room's next version.
pub(super) enum Lock<'a> {
    /// One process has the file, and one task the room.
    Sqlite(&'a Sqlite),
    Postgres(Box<Session<'a>>),
    /// No lock, but a bet that no other node has written. The commit fails if one has.
    Hope(&'a Postgres),
}

impl Storage {
    pub(super) async fn open(place: PathBuf, patience: Duration) -> Result<Self, String> {
        match place.to_str().and_then(|url| Some((url, url.split_once("://")?.0))) {
            Some((url, "postgres" | "postgresql")) => {
                Postgres::open(url, patience).await.map(Self::Postgres)
            }
            Some((_, scheme)) => {
                Err(format!("a database is a file or a `postgres://` URL, not `{scheme}://`"))
            }
            None if place.to_string_lossy().split_whitespace().any(is_setting) => {
                Err("PostgreSQL must be named by a `postgres://` URL".to_owned())
            }
            None => Sqlite::open(place, patience).await.map(Self::Sqlite),
        }
    }

    /// No other process that is alive has the same.
    pub(super) fn node(&self) -> u64 {
        match self {
            Self::Sqlite(it) => it.node,
            Self::Postgres(it) => it.node(),
        }
    }

    pub(super) fn has_log(&self) -> bool {
        matches!(self, Self::Postgres(_))
    }

    pub(super) fn bell(&self, room: &Arc<str>) -> Arc<Bell> {
        let bell = Arc::default();
        if let Self::Postgres(it) = self {
            it.hang(room, &bell);
        }
        bell
    }

    /// All rows, as they were at one moment.
    pub(super) async fn load(&self, room: &Arc<str>) -> Result<(Position, Vec<Row>), Failure> {
        let (position, mut rows) = match self {
            Self::Sqlite(it) => it.load(room).await?,
            Self::Postgres(it) => it.load(room).await?,
        };
        rows.sort_unstable_by(|a, b| (&a.part, &a.key).cmp(&(&b.part, &b.key)));
        Ok((position, rows))
    }

    pub(super) async fn since(&self, room: &str, position: Position) -> Result<News, Failure> {
        match self {
            Self::Sqlite(_) => Ok(News::Entries(Vec::new())),
            Self::Postgres(it) => it.since(room, position).await,
        }
    }

    /// If the database has a lock that is worth going without.
    pub(super) fn hope(&self) -> Option<Lock<'_>> {
        if let Self::Postgres(it) = self { Some(Lock::Hope(it)) } else { None }
    }

    /// With what has happened before it was had, and the nodes that have a seat in the room.
    pub(super) async fn lock(
        &self,
        room: &str,
        position: Position,
    ) -> Result<(Lock<'_>, News, Vec<u64>), Failure> {
        match self {
            Self::Sqlite(it) => Ok((Lock::Sqlite(it), News::Entries(Vec::new()), vec![it.node])),
            Self::Postgres(it) => {
                let (session, news, seated) = it.lock(room, position).await?;
                Ok((Lock::Postgres(Box::new(session)), news, seated))
            }
        }
    }
}

impl Lock<'_> {
    pub(super) async fn commit(
        self,
        room: &Arc<str>,
        step: (Position, Position),
        entry: &Arc<Entry>,
    ) -> Result<(), Failure> {
        match self {
            Self::Sqlite(it) => it.commit(room, step, entry.clone()).await,
            Self::Postgres(it) => it.commit(room, step, entry).await,
            Self::Hope(it) => it.session().await?.commit(room, step, entry).await,
        }
    }

    /// Says whether it was held until then.
    pub(super) async fn release(self) -> bool {
        match self {
            Self::Sqlite(_) => true,
            Self::Postgres(it) => it.roll_back().await,
            Self::Hope(_) => false,
        }
    }

    /// Releases it, and says whether what it has read is as safe as a commit.
    pub(super) async fn confirm(self) -> bool {
        match self {
            Self::Postgres(it) => it.confirm().await,
            other => other.release().await,
        }
    }
}

impl Database for Storage {
    fn health(&self) -> Result<(), String> {
        match self {
            Self::Sqlite(it) => it.health(),
            Self::Postgres(it) => it.health(),
        }
    }

    fn close(&self) -> BoxFuture<'_, ()> {
        match self {
            Self::Sqlite(it) => Box::pin(it.close()),
            Self::Postgres(it) => Box::pin(it.close()),
        }
    }
}

/// As in libpq's other way to name a database, which must not become a file's name.
fn is_setting(word: &str) -> bool {
    ["host=", "dbname=", "password="].iter().any(|setting| word.starts_with(setting))
}

pub(super) fn check_schema(found: i32) -> Result<(), String> {
    if found > SCHEMA {
        return Err(format!("its schema has version {found}, and this server knows {SCHEMA}"));
    }
    Ok(())
}
