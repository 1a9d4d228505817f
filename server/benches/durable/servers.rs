//! The servers that are compared. Each runs as a process of its own, and all speak the same frames.

use std::{
    io::Read,
    sync::{Arc, Mutex},
};

use axum::{
    Router,
    extract::{WebSocketUpgrade, ws},
    routing::{MethodRouter, get},
    serve::ListenerExt,
};
use leptos_domino::{App, Coeffects, Effects, Store, Table};
use leptos_domino_server::{Durable, Incoming, Limits, Respond, Served, Server, Service};
use serde::{Deserialize, Serialize};
use tokio::{net::TcpListener, sync::Semaphore};

use crate::Outcome;

/// As many connections as Domino's pool has.
const POOL: usize = 16;

#[derive(Debug, Serialize, Deserialize)]
pub struct Put(u64, String);

#[derive(Debug, Serialize, Deserialize)]
pub struct Notes;

#[derive(Debug, Serialize, Deserialize)]
pub struct Number;

leptos_domino::protocol! {
    pub struct Bench, version 1;
    events u32;
    pushes ();
    calls BenchCall { Put -> () }
    topics BenchTopic { Notes -> Table<u64, String>, Number -> u32 }
}

#[derive(Clone, Default)]
struct Db {
    notes: Table<u64, String>,
    number: u32,
}

impl App for Db {
    type Event = Incoming<Bench>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        match event {
            Incoming::Event(_, number) => self.number = number,
            Incoming::Call(_, BenchCall::Put(Put(key, text), responder)) => {
                self.notes.push(key, text);
                return Respond::to(responder, Ok(())).into();
            }
            Incoming::Arrived(_) | Incoming::Left(_) => {}
        }
        Effects::none()
    }
}

impl Service for Db {
    type Protocol = Bench;
    type Context = ();

    fn topic(topic: BenchTopic) -> Served<Self> {
        match topic {
            BenchTopic::Notes(_, feed) => Served::by(feed, |db: &Db| db.notes.clone()),
            BenchTopic::Number(_, feed) => Served::by(feed, |db: &Db| db.number),
        }
    }
}

/// The path is the room.
async fn domino(place: &str) -> Outcome<MethodRouter> {
    let mut limits = Limits::default();
    (limits.messages_per_second, limits.burst, limits.peers) = (1_000_000, 1_000_000, 11_000);
    let key = |request: &axum::http::request::Parts| Ok(request.uri.path().to_owned());
    let mut server = Server::rooms(key, |_| Store::builder(Db::default())).limits(limits);
    if !place.is_empty() {
        let durable = Durable::new(place).table("notes", |db: &mut Db| &mut db.notes);
        server = server.durable(durable.value("number", |db| &mut db.number));
    }
    Ok(server.open().await?.route())
}

/// One `INSERT` for each call, as its own transaction. It tells no one. On PostgreSQL its calls have
/// no order, unless it is `ordered`: then the statement also counts up one row, as Domino must.
enum Bare {
    Sqlite(Arc<Mutex<rusqlite::Connection>>),
    Postgres(Mutex<Vec<(tokio_postgres::Client, tokio_postgres::Statement)>>, Semaphore),
}

impl Bare {
    async fn open(place: &str, is_ordered: bool) -> Outcome<Self> {
        const ROOM: &str = "CREATE TABLE IF NOT EXISTS room AS SELECT 0 AS version";
        let count =
            if is_ordered { "WITH counted AS (UPDATE room SET version = version + 1)" } else { "" };
        const TABLE: &str = "CREATE TABLE IF NOT EXISTS notes (key bigint PRIMARY KEY, text text)";
        if !place.starts_with("postgres://") {
            let connection = rusqlite::Connection::open(place)?;
            connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")?;
            connection.execute_batch(TABLE)?;
            return Ok(Self::Sqlite(Arc::new(Mutex::new(connection))));
        }
        let mut pool = Vec::new();
        for _ in 0..POOL {
            let (client, connection) =
                tokio_postgres::connect(place, tokio_postgres::NoTls).await?;
            tokio::spawn(connection);
            client.batch_execute(TABLE).await?;
            client.batch_execute(ROOM).await?;
            let insert =
                client.prepare(&format!("{count} INSERT INTO notes VALUES ($1, $2)")).await?;
            pool.push((client, insert));
        }
        Ok(Self::Postgres(Mutex::new(pool), Semaphore::new(POOL)))
    }

    async fn put(&self, key: i64, text: String) -> Option<()> {
        match self {
            Self::Sqlite(connection) => {
                let connection = connection.clone();
                let insert = move || {
                    let connection = connection.lock().ok()?;
                    let mut insert =
                        connection.prepare_cached("INSERT INTO notes VALUES (?, ?)").ok()?;
                    insert.execute((key, text)).ok().map(drop)
                };
                tokio::task::spawn_blocking(insert).await.ok()?
            }
            Self::Postgres(pool, seats) => {
                let _seat = seats.acquire().await.ok()?;
                let (client, insert) = pool.lock().ok()?.pop()?;
                client.execute(&insert, &[&key, &text]).await.ok()?;
                pool.lock().ok()?.push((client, insert));
                Some(())
            }
        }
    }

    async fn converse(&self, mut socket: ws::WebSocket) -> Option<()> {
        #[derive(Deserialize)]
        struct Frame {
            call: (u64, String, (i64, String)),
        }

        socket.recv().await?.ok()?;
        socket.send(ws::Message::text(r#"{"welcome":65536}"#)).await.ok()?;
        loop {
            let message = socket.recv().await?.ok()?;
            let Frame { call: (id, _, (key, text)) } =
                serde_json::from_str(message.to_text().ok()?).ok()?;
            self.put(key, text).await?;
            socket
                .send(ws::Message::text(format!(r#"{{"reply":[{id},{{"Ok":null}}]}}"#)))
                .await
                .ok()?;
        }
    }
}

async fn bare(place: &str, is_ordered: bool) -> Outcome<MethodRouter> {
    let bare = Arc::new(Bare::open(place, is_ordered).await?);
    Ok(get(async move |upgrade: WebSocketUpgrade| {
        let upgrade = upgrade.read_buffer_size(1024).write_buffer_size(0);
        upgrade.on_upgrade(async move |socket| _ = bare.converse(socket).await)
    }))
}

/// Until its input ends.
pub async fn serve(kind: &str, place: &str) -> Outcome<()> {
    std::thread::spawn(|| {
        let _ = std::io::stdin().read(&mut [0]);
        std::process::exit(0);
    });
    let route = if kind == "Domino" {
        domino(place).await?
    } else {
        bare(place, kind == "ordered").await?
    };
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    Ok(axum::serve(listener, Router::new().route("/{room}", route)).await?)
}
