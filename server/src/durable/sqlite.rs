//! One thread has the file. The commits that wait while it writes share the next transaction.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError, mpsc},
    time::Duration,
};

use futures::channel::oneshot;
use rusqlite::{Connection, OpenFlags, OptionalExtension, TransactionBehavior::Immediate, params};

use super::{
    claim::Claim,
    storage::{Entry, Failure, Position, Row, SCHEMA, check_schema},
};

type Answer<T> = oneshot::Sender<Result<T, Failure>>;

/// Why the last write failed, if it did.
type Trouble = Arc<Mutex<Option<String>>>;

pub(super) struct Sqlite {
    pub(super) node: u64,
    requests: mpsc::Sender<Request>,
    trouble: Trouble,
}

enum Request {
    Load(Arc<str>, Answer<(Position, Vec<Row>)>),
    Commit(Commit),
    Close(oneshot::Sender<()>),
}

struct Commit {
    room: Arc<str>,
    step: (Position, Position),
    entry: Arc<Entry>,
    answer: Answer<()>,
}

impl Sqlite {
    pub(super) async fn open(path: PathBuf, patience: Duration) -> Result<Self, String> {
        let ((requests, waiting), (tell, told)) = (mpsc::channel(), oneshot::channel());
        let trouble = Trouble::default();
        let (own_trouble, name) = (trouble.clone(), path.display().to_string());
        let work = move || match Writer::open(&path, patience, own_trouble) {
            Ok(writer) => {
                let _ = tell.send(Ok(writer.node));
                writer.run(&waiting, patience / 5);
            }
            Err(why) => drop(tell.send(Err(why.to_string()))),
        };
        let thread = std::thread::Builder::new().name("domino-sqlite".to_owned());
        thread.spawn(work).map_err(|error| error.to_string())?;
        let node = told.await.unwrap_or_else(|error| Err(error.to_string()));
        let node = node.map_err(|why| format!("{name} cannot be opened: {why}"))?;
        Ok(Self { node, requests, trouble })
    }

    pub(super) async fn load(&self, room: &Arc<str>) -> Result<(Position, Vec<Row>), Failure> {
        self.ask(|answer| Request::Load(room.clone(), answer)).await
    }

    pub(super) async fn commit(
        &self,
        room: &Arc<str>,
        step: (Position, Position),
        entry: Arc<Entry>,
    ) -> Result<(), Failure> {
        self.ask(|answer| Request::Commit(Commit { room: room.clone(), step, entry, answer })).await
    }

    pub(super) fn health(&self) -> Result<(), String> {
        self.trouble.lock().unwrap_or_else(PoisonError::into_inner).clone().map_or(Ok(()), Err)
    }

    /// Another process may then have the file.
    pub(super) async fn close(&self) {
        let (tell, told) = oneshot::channel();
        let _ = self.requests.send(Request::Close(tell));
        let _ = told.await;
    }

    async fn ask<T>(&self, request: impl FnOnce(Answer<T>) -> Request) -> Result<T, Failure> {
        let (answer, answered) = oneshot::channel();
        let _ = self.requests.send(request(answer));
        answered.await.unwrap_or_else(|_| Err(Failure::Away("the file is closed".to_owned())))
    }
}

struct Writer {
    connection: Connection,
    node: u64,
    trouble: Trouble,
    /// Dropped after the connection.
    _claim: Claim,
}

impl Writer {
    fn open(
        path: &Path,
        patience: Duration,
        trouble: Trouble,
    ) -> Result<Self, Box<dyn std::error::Error>> {
        // SQLite reads some names, such as the empty one, as a wish to keep nothing.
        let path = std::path::absolute(path)?;
        let flags = OpenFlags::default().difference(OpenFlags::SQLITE_OPEN_URI);
        let mut connection = Connection::open_with_flags(&path, flags)?;
        let claim = Claim::on(&path)?;
        connection.busy_timeout(patience)?;
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;",
        )?;
        let setup = connection.transaction_with_behavior(Immediate)?;
        setup
            .execute_batch("CREATE TABLE IF NOT EXISTS domino_schema (version INTEGER NOT NULL)")?;
        let found = "SELECT coalesce(max(version), 0) FROM domino_schema";
        let found: i32 = setup.query_row(found, [], |row| row.get(0))?;
        check_schema(found)?;
        if found < SCHEMA {
            setup.execute_batch(include_str!("sqlite.sql"))?;
            setup.execute("INSERT INTO domino_schema VALUES (?)", [SCHEMA])?;
        }
        setup.execute_batch(
            "DELETE FROM domino_nodes; INSERT INTO domino_nodes (seen_at) VALUES (unixepoch());",
        )?;
        let node = setup.last_insert_rowid().cast_unsigned();
        setup.commit()?;
        Ok(Self { connection, node, trouble, _claim: claim })
    }

    fn run(mut self, requests: &mpsc::Receiver<Request>, pause: Duration) {
        let (mut is_well, mut closers) = (true, Vec::new());
        while closers.is_empty() {
            let first = match requests.recv_timeout(if is_well { Duration::MAX } else { pause }) {
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
                first => first.ok(),
            };
            let mut commits = Vec::new();
            for request in first.into_iter().chain(requests.try_iter()).collect::<Vec<_>>() {
                match request {
                    Request::Load(room, answer) => {
                        drop(answer.send(self.load(&room).map_err(|error| failure(&error))))
                    }
                    Request::Commit(commit) => commits.push(commit),
                    Request::Close(closer) => closers.push(closer),
                }
            }
            if !commits.is_empty() || !is_well {
                is_well = self.commit(commits);
            }
        }
        drop(self);
        drop(closers);
    }

    fn load(&self, room: &str) -> rusqlite::Result<(Position, Vec<Row>)> {
        let select = "SELECT part, key, rank, format, value FROM domino_rows WHERE room = ?";
        let mut select = self.connection.prepare_cached(select)?;
        let rows = select.query_map([room], |it| {
            let (part, key, rank, format, value) = it.try_into()?;
            Ok(Row { part, key, rank, format, value })
        })?;
        Ok((position(&self.connection, room)?, rows.collect::<Result<_, _>>()?))
    }

    /// Says whether the file took it.
    fn commit(&mut self, commits: Vec<Commit>) -> bool {
        let written = self.write(&commits);
        *self.trouble.lock().unwrap_or_else(PoisonError::into_inner) =
            written.as_ref().err().map(ToString::to_string);
        for (place, Commit { answer, .. }) in commits.into_iter().enumerate() {
            let _ = answer.send(match &written {
                Ok(were_current) if were_current[place] => Ok(()),
                Ok(_) => Err(Failure::Behind),
                Err(error) => Err(failure(error)),
            });
        }
        written.is_ok()
    }

    /// Says of each commit whether it followed what is stored. With none, it only tries the file.
    fn write(&mut self, commits: &[Commit]) -> rusqlite::Result<Vec<bool>> {
        let transaction = self.connection.transaction_with_behavior(Immediate)?;
        if commits.is_empty() {
            transaction.execute("UPDATE domino_nodes SET seen_at = unixepoch()", [])?;
        }
        let were_current =
            commits.iter().map(|it| write(&transaction, it)).collect::<Result<_, _>>()?;
        transaction.commit().map(|()| were_current)
    }
}

fn position(connection: &Connection, room: &str) -> rusqlite::Result<Position> {
    (connection.prepare_cached("SELECT version, stamp FROM domino_rooms WHERE key = ?")?)
        .query_row([room], |it| Ok(Position { version: it.get(0)?, stamp: it.get(1)? }))
        .optional()
        .map(Option::unwrap_or_default)
}

fn write(connection: &Connection, commit: &Commit) -> rusqlite::Result<bool> {
    let (room, (old, new)) = (&*commit.room, commit.step);
    if position(connection, room)? != old {
        return Ok(false);
    }
    (connection.prepare_cached("REPLACE INTO domino_rooms VALUES (?, ?, ?)")?).execute(params![
        room,
        new.version,
        new.stamp
    ])?;
    let mut put =
        connection.prepare_cached("REPLACE INTO domino_rows VALUES (?, ?, ?, ?, ?, ?)")?;
    let mut delete =
        connection.prepare_cached("DELETE FROM domino_rows WHERE (room, part, key) = (?, ?, ?)")?;
    for Row { part, key, rank, format, value } in &commit.entry.rows {
        match value {
            Some(value) => put.execute(params![room, part, key, rank, format, value])?,
            None => delete.execute(params![room, part, key])?,
        };
    }
    Ok(true)
}

fn failure(error: &rusqlite::Error) -> Failure {
    match error.sqlite_error().map(|it| it.extended_code.get()) {
        // The commit is in the WAL, and may be found there after a crash.
        Some(rusqlite::ffi::SQLITE_IOERR_FSYNC) => Failure::Doubt(error.to_string()),
        _ => Failure::Away(error.to_string()),
    }
}
