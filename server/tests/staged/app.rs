//! A service whose handler is a function of the test's, and a peer that speaks the wire format.

use std::{
    hash::{Hash, Hasher},
    net::SocketAddr,
    time::Duration,
};

use futures::{SinkExt, StreamExt};
use leptos_domino::{Builder, prelude::*, remote::PeerId};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::{
    net::{TcpListener, TcpStream},
    time::{sleep, timeout},
};
use tokio_tungstenite::{WebSocketStream, client_async, tungstenite::Message};

#[derive(Debug, Serialize, Deserialize)]
pub struct Say(String);

#[derive(Debug, Serialize, Deserialize)]
pub struct Cards;

leptos_domino::protocol! {
    pub struct Script, version 1;
    events ();
    pushes String;
    calls ScriptCall { Say -> Vec<String> }
    topics ScriptTopic { Cards -> Table<u8, Card> }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub title: String,
    #[serde(skip)]
    pub views: u32,
}

/// A name whose case does not matter.
#[derive(Clone, Debug, Eq, Serialize, Deserialize)]
pub struct Name(pub String);

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_ascii_lowercase().hash(state);
    }
}

/// A child that rings once, a little after its start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Alarm;

impl App for Alarm {
    type Event = ();

    fn start(&mut self, _: &Coeffects) -> Effects<()> {
        Effects::dispatch(()).delay(ms(300))
    }

    fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> {
        Effects::none()
    }
}

pub const ALARMS: ChildTable<Db, u8, Alarm> =
    ChildTable::new("alarms", |db| &db.alarms, |db| &mut db.alarms, |_, ()| Event::Note("rang"));

/// What to do for a word, and who has said it.
pub type Handler = fn(&mut Db, &str, PeerId, &Coeffects) -> Effects<Event>;

#[derive(Clone)]
pub struct Db {
    handler: Handler,
    /// Each reply is these.
    pub notes: Vec<String>,
    pub alarms: Table<u8, Alarm>,
    pub cards: Table<u8, Card>,
    pub scores: Table<Name, u32>,
    pub is_due: bool,
}

#[derive(Debug)]
pub enum Event {
    Peer(Incoming<Script>),
    Word(&'static str),
    Note(&'static str),
}

impl From<Incoming<Script>> for Event {
    fn from(incoming: Incoming<Script>) -> Self {
        Self::Peer(incoming)
    }
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        (self.handler)(self, "start", PeerId(0), cx)
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Peer(Incoming::Call(peer, ScriptCall::Say(Say(word), responder))) => {
                if word == "block" {
                    std::thread::sleep(ms(200));
                }
                let effects = (self.handler)(self, &word, peer.id, cx);
                effects.and(Respond::to(responder, Ok(self.notes.clone())))
            }
            Event::Peer(_) => Effects::none(),
            Event::Word(word) => (self.handler)(self, word, PeerId(0), cx),
            Event::Note(note) => self.note(note),
        }
    }
}

impl Db {
    pub fn note(&mut self, note: impl Into<String>) -> Effects<Event> {
        self.notes.push(note.into());
        Effects::none()
    }
}

impl Service for Db {
    type Protocol = Script;
    type Context = ();

    fn topic(ScriptTopic::Cards(_, feed): ScriptTopic) -> Served<Self> {
        Served::by(feed, |db: &Db| db.cards.clone())
    }
}

pub fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// A panic that prints nothing.
pub fn fail() -> ! {
    std::panic::resume_unwind(Box::new(()))
}

pub enum Place {
    Memory,
    Sqlite(TempDir),
}

impl Place {
    pub fn sqlite() -> Self {
        Self::Sqlite(tempfile::tempdir().unwrap())
    }

    pub fn both() -> [Self; 2] {
        [Self::Memory, Self::sqlite()]
    }

    pub fn name(&self) -> &str {
        if let Self::Memory = self { "in memory" } else { "with a database" }
    }

    pub fn hand(&self) -> rusqlite::Connection {
        let Self::Sqlite(folder) = self else { panic!("there is no file") };
        rusqlite::Connection::open(folder.path().join("db")).unwrap()
    }

    pub fn run_sql(&self, sql: &str) {
        self.hand().execute_batch(sql).unwrap();
    }

    pub async fn serve(&self, handler: Handler) -> Running {
        self.serve_with(handler, |builder| builder).await
    }

    /// A peer with the tag "barred" may do nothing.
    pub async fn serve_with(
        &self,
        handler: Handler,
        add: fn(Builder<Db>) -> Builder<Db>,
    ) -> Running {
        let mut server = Server::new(move || {
            let (notes, alarms, cards, scores, is_due) = Default::default();
            add(Store::builder(Db { handler, notes, alarms, cards, scores, is_due }))
        })
        .authorize(|peer, _| match peer.tags.contains("barred") {
            true => Err("barred".to_owned()),
            false => Ok(()),
        });
        if let Self::Sqlite(folder) = self {
            let durable = Durable::new(folder.path().join("db").to_str().unwrap())
                .value("notes", |db: &mut Db| &mut db.notes)
                .value("is_due", |db| &mut db.is_due)
                .table("alarms", |db| &mut db.alarms)
                .table("cards", |db| &mut db.cards)
                .table("scores", |db| &mut db.scores);
            server = server.durable(durable);
        }
        let node = server.open().await.unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (address, app) =
            (listener.local_addr().unwrap(), axum::Router::new().route("/", node.route()));
        tokio::spawn(async { axum::serve(listener, app).await });
        Running { node, address }
    }
}

pub struct Running {
    pub node: Node<Db>,
    address: SocketAddr,
}

impl Running {
    pub async fn join(&self) -> Client {
        let stream = TcpStream::connect(self.address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        let (socket, _) = client_async(format!("ws://{}/", self.address), stream).await.unwrap();
        let mut client = Client(socket);
        client.send(json!({ "hello": [2, "Script", 1] })).await;
        assert!(client.next().await["welcome"].is_u64());
        client
    }
}

pub struct Client(WebSocketStream<TcpStream>);

impl Client {
    pub async fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).await.unwrap();
    }

    pub async fn next(&mut self) -> Value {
        self.within(ms(20_000)).await.expect("nothing came")
    }

    pub async fn within(&mut self, time: Duration) -> Option<Value> {
        let next = async {
            loop {
                if let Message::Text(text) = self.0.next().await?.ok()? {
                    return text.parse().ok();
                }
            }
        };
        timeout(time, next).await.ok().flatten()
    }

    pub async fn post(&mut self, word: &str) {
        self.send(json!({ "call": [1, "Say", word] })).await;
    }

    /// The notes with spaces between them, or the kind of a refusal in brackets.
    pub async fn reply(&mut self) -> String {
        let frame = self.next().await;
        let result = &frame["reply"][1];
        match (result["Ok"].as_array(), result["Err"].as_object()) {
            (Some(notes), _) => Vec::from_iter(notes.iter().filter_map(Value::as_str)).join(" "),
            (_, Some(why)) => format!("[{}]", why.keys().next().unwrap()),
            _ => frame.to_string(),
        }
    }

    pub async fn say(&mut self, word: &str) -> String {
        self.post(word).await;
        self.reply().await
    }

    /// The notes as soon as there are any, or after twenty seconds.
    pub async fn first_notes(&mut self) -> String {
        for _ in 0..400 {
            if !matches!(&*self.say("").await, "" | "[limited]") {
                break;
            }
            sleep(ms(50)).await;
        }
        self.say("").await
    }
}
