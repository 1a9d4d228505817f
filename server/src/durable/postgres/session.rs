//! A room's statements. Those of one step are sent together, so a turn takes two round trips,
//! or one without the lock.

use std::{
    fmt::{self, Display},
    pin::pin,
    sync::Arc,
    time::Instant,
};

use futures::TryStreamExt;
use tokio::{
    sync::SemaphorePermit,
    time::{error::Elapsed, timeout},
};
use tokio_postgres::{
    Client, Statement,
    error::{Severity, SqlState},
    types::ToSql,
};

use super::{Shared, address::describe, pool::Link};
use crate::durable::storage::{Entry, Failure, News, Position, Row};

/// The conflict locks the row, and writes nothing.
const LOCK: &str = "INSERT INTO domino_rooms VALUES ($1, 0, 0)
    ON CONFLICT (key) DO UPDATE SET version = 0 WHERE false";

const SINCE: &str = "SELECT room.version, room.stamp, log.version, log.stamp, log.base, log.entry
    FROM domino_rooms room LEFT JOIN domino_log log ON log.room = $1 AND log.version > $2
    WHERE room.key = $1 ORDER BY log.version";

const SEATED: &str = "SELECT node FROM domino_seats JOIN domino_nodes ON id = node WHERE room = $1";

const LOAD: &str = "SELECT '', '', version, 0, '', stamp FROM domino_rooms WHERE key = $1
    UNION ALL SELECT part, key, rank, format, value, NULL FROM domino_rows WHERE room = $1";

/// If the room is not where it was, the log's version is null, and all fails. Rows to delete are
/// looked up one by one, since a join may be planned to read the whole room.
const WRITE: &str = "WITH room AS (
        UPDATE domino_rooms SET version = $4, stamp = $5
        WHERE key = $1 AND version = $2 AND stamp = $3 RETURNING version
    ), changed (part, key, rank, format, value) AS (
        SELECT * FROM unnest($6::text[], $7::text[], $8::bigint[], $9::integer[], $10::text[])
    ), deleted AS (
        DELETE FROM domino_rows WHERE ctid = ANY (ARRAY(
            SELECT (SELECT ctid FROM domino_rows
                WHERE room = $1 AND part = changed.part AND key = changed.key)
            FROM changed WHERE value IS NULL))
    ), put AS (
        INSERT INTO domino_rows SELECT $1, * FROM changed WHERE value IS NOT NULL
        ON CONFLICT (room, part, key)
        DO UPDATE SET rank = excluded.rank, format = excluded.format, value = excluded.value
    ), seat AS (
        INSERT INTO domino_seats SELECT $1, $12 WHERE '$peers' = ANY ($6)
        ON CONFLICT (room, node) DO UPDATE SET taken_at = excluded.taken_at
    )
    INSERT INTO domino_log VALUES ($1, (SELECT version FROM room), $5, $3, $11)";

pub(super) struct Statements {
    lock: Statement,
    since: Statement,
    seated: Statement,
    load: Statement,
    write: Statement,
}

impl Statements {
    pub(super) async fn prepare(client: &Client) -> Result<Self, Error> {
        let (lock, since, seated, load, write) = tokio::try_join!(
            client.prepare(LOCK),
            client.prepare(SINCE),
            client.prepare(SEATED),
            client.prepare(LOAD),
            client.prepare(WRITE),
        )?;
        Ok(Self { lock, since, seated, load, write })
    }
}

pub(super) enum Error {
    Driver(tokio_postgres::Error),
    Silent,
}

impl Error {
    pub(super) fn is_at_limit(&self) -> bool {
        matches!(self, Self::Driver(it) if it.code() == Some(&SqlState::TOO_MANY_CONNECTIONS))
    }

    /// Whether the connection has ended, rather than a statement failed.
    pub(super) fn is_cut(&self) -> bool {
        let Self::Driver(error) = self else { return false };
        error.as_db_error().is_none_or(|it| it.parsed_severity() != Some(Severity::Error))
    }
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        Self::Driver(error)
    }
}

impl From<Elapsed> for Error {
    fn from(_: Elapsed) -> Self {
        Self::Silent
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Driver(error) => f.write_str(&describe(error)),
            Self::Silent => f.write_str("the database does not answer"),
        }
    }
}

/// A connection in use. It goes back to the pool only when all went well.
pub(in crate::durable) struct Session<'a> {
    shared: &'a Shared,
    node: i64,
    link: Link,
    statements: Statements,
    /// Whether it is in a transaction that has the room.
    is_locked: bool,
    _permit: SemaphorePermit<'a>,
}

impl<'a> Session<'a> {
    pub(super) async fn open(shared: &'a Shared, node: u64) -> Result<Self, Error> {
        let ((link, statements), _permit) =
            timeout(shared.patience * 4, shared.pool.take()).await??;
        Ok(Self { shared, node: node.cast_signed(), link, statements, is_locked: false, _permit })
    }

    /// It may take long, for as long as rows come.
    pub(super) async fn load(self, room: &str) -> Result<(Position, Vec<Row>), Error> {
        let stream = self.link.client.query_raw(&self.statements.load, [room]);
        let (mut stream, mut position) = (pin!(self.within(stream).await?), Position::default());
        let mut rows = Vec::new();
        while let Some(it) = self.within(stream.try_next()).await? {
            let (part, key, rank) = (it.try_get(0)?, it.try_get(1)?, it.try_get(2)?);
            match it.try_get(5)? {
                Some(stamp) => position = Position { version: rank, stamp },
                None => rows.push(Row {
                    part,
                    key,
                    rank,
                    format: it.try_get(3)?,
                    value: it.try_get(4)?,
                }),
            }
        }
        self.give_back();
        Ok((position, rows))
    }

    pub(super) async fn since(self, room: &str, position: Position) -> Result<News, Error> {
        let (client, since) = (&self.link.client, &self.statements.since);
        let log = self.within(client.query(since, &[&room, &position.version])).await?;
        self.give_back();
        news(&log, position)
    }

    pub(super) async fn lock(
        mut self,
        room: &str,
        position: Position,
    ) -> Result<(Self, News, Vec<u64>), Error> {
        let (client, Statements { lock, since, seated, .. }) =
            (&self.link.client, &self.statements);
        let parameters: [&(dyn ToSql + Sync); 2] = [&room, &position.version];
        let steps = async {
            tokio::try_join!(
                biased;
                client.batch_execute("BEGIN"),
                client.execute(lock, &parameters[..1]),
                client.query(since, &parameters),
                client.query(seated, &parameters[..1]),
            )
        };
        let ((), _, log, seated) = self.within(steps).await?;
        self.is_locked = true;
        let seated = seated.iter().map(|it| it.try_get(0).map(i64::cast_unsigned));
        Ok((self, news(&log, position)?, seated.collect::<Result<_, _>>()?))
    }

    /// Without the lock, the one statement is its own transaction.
    pub(in crate::durable) async fn commit(
        self,
        room: &Arc<str>,
        (old, new): (Position, Position),
        entry: &Entry,
    ) -> Result<(), Failure> {
        let text =
            serde_json::to_string(entry).map_err(|error| Failure::Away(error.to_string()))?;
        let (mut parts, mut keys, mut ranks, mut formats, mut values) = Columns::default();
        for row in &entry.rows {
            parts.push(&row.part);
            keys.push(&row.key);
            ranks.push(row.rank);
            formats.push(row.format);
            values.push(row.value.as_deref());
        }
        let (client, key) = (&self.link.client, &**room);
        let parameters: [&(dyn ToSql + Sync); 12] = [
            &key,
            &old.version,
            &old.stamp,
            &new.version,
            &new.stamp,
            &parts,
            &keys,
            &ranks,
            &formats,
            &values,
            &text,
            &self.node,
        ];
        let write = client.execute(&self.statements.write, &parameters);
        let end =
            async { if self.is_locked { client.batch_execute("COMMIT").await } else { Ok(()) } };
        match self.within(async { tokio::try_join!(biased; write, end) }).await {
            Ok(_) => {
                self.shared.state().rejection = None;
                // Otherwise no other node has peers in the room, and the heartbeat is soon enough.
                if self.is_locked {
                    self.shared.state().untold.insert(room.clone(), new);
                    self.shared.has_committed.notify_one();
                }
                self.give_back();
                Ok(())
            }
            Err(error @ Error::Driver(_)) if !error.is_cut() => {
                if self.is_locked {
                    self.shared.state().rejection = Some((error.to_string(), Instant::now()));
                }
                Err(Failure::Away(error.to_string()))
            }
            Err(error) => Err(Failure::Doubt(error.to_string())),
        }
    }

    pub(in crate::durable) async fn roll_back(self) -> bool {
        self.end("ROLLBACK").await
    }

    /// A commit whose connection has ended can be read before a synchronous replica has it. The
    /// lock is a write, so committing that waits for the replica.
    pub(in crate::durable) async fn confirm(self) -> bool {
        self.end("COMMIT").await
    }

    /// Says whether the transaction has lasted until then.
    async fn end(self, statement: &str) -> bool {
        let ended = self.within(self.link.client.batch_execute(statement)).await;
        ended.map(|()| self.give_back()).is_ok()
    }

    /// Long enough for a frozen node or two to lose a room.
    async fn within<T>(
        &self,
        work: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Result<T, Error> {
        Ok(timeout(self.shared.patience * 3, work).await??)
    }

    fn give_back(self) {
        self.shared.pool.give_back((self.link, self.statements));
    }
}

type Columns<'a> = (Vec<&'a str>, Vec<&'a str>, Vec<i64>, Vec<i32>, Vec<Option<&'a str>>);

fn news(log: &[tokio_postgres::Row], mut reached: Position) -> Result<News, Error> {
    let (mut now, mut entries) = (Position::default(), Vec::new());
    for row in log {
        now = Position { version: row.try_get(0)?, stamp: row.try_get(1)? };
        if let Some(version) = row.try_get::<_, Option<i64>>(2)? {
            if reached != (Position { version: version.saturating_sub(1), stamp: row.try_get(4)? })
            {
                return Ok(News::Gap);
            }
            reached = Position { version, stamp: row.try_get(3)? };
            entries.push((reached, row.try_get(5)?));
        }
    }
    Ok(if reached == now { News::Entries(entries) } else { News::Gap })
}
