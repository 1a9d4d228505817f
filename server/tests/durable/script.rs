//! A service whose handler is a function of the test's. A call is a word, and its reply the notes.

use std::net::SocketAddr;

use leptos_domino::{
    Builder,
    prelude::*,
    remote::{PeerId, Responder},
    undo::Undoable,
};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{Client, ms, service};

#[derive(Debug, Serialize, Deserialize)]
pub struct Say(pub String);

#[derive(Debug, Serialize, Deserialize)]
pub struct Level;

leptos_domino::protocol! {
    pub struct Test, version 1;
    events ();
    pushes String;
    calls TestCall { Say -> String }
    topics TestTopic { Level -> u32 }
}

/// If it leaves the responder, the notes are the reply.
pub type Handler = fn(&mut Db, &str, &mut Option<Responder<Say>>) -> Effects<Event>;

#[derive(Clone, Default)]
pub struct Db {
    handler: Option<Handler>,
    pub notes: Vec<String>,
    pub level: u32,
    pub rows: Table<String, u32>,
    pub waiting: Vec<(PeerId, u64)>,
    /// Durable with its history.
    pub whole: Undoable<Table<String, u32>>,
    /// Durable without it.
    pub by_row: Undoable<Table<String, u32>>,
}

#[derive(Debug)]
pub enum Event {
    Peer(Incoming<Test>),
    Word(String),
    Late(&'static str, Responder<Say>),
}

impl From<Incoming<Test>> for Event {
    fn from(incoming: Incoming<Test>) -> Self {
        Self::Peer(incoming)
    }
}

pub fn word(word: &str) -> Effects<Event> {
    Effects::dispatch(Event::Word(word.to_owned()))
}

pub fn fail() -> ! {
    std::panic::resume_unwind(Box::new(()))
}

impl Db {
    pub fn note(&mut self, note: impl Into<String>) -> Effects<Event> {
        self.notes.push(note.into());
        Effects::none()
    }
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        let (word, mut responder) = match event {
            Event::Peer(Incoming::Call(_, TestCall::Say(Say(word), it))) => (word, Some(it)),
            Event::Peer(_) => return Effects::none(),
            Event::Word(word) => (word, None),
            Event::Late(word, it) => (word.to_owned(), Some(it)),
        };
        let effects = self.handler.unwrap()(self, &word, &mut responder);
        effects.and(responder.map(|it| Respond::to(it, Ok(self.notes.join(" ")))))
    }
}

impl Service for Db {
    type Protocol = Test;
    type Context = ();

    fn topic(TestTopic::Level(_, feed): TestTopic) -> Served<Self> {
        Served::by(feed, |db: &Db| db.level)
    }
}

pub type Add = fn(Builder<Db>) -> Builder<Db>;

pub async fn serve(place: Option<&str>, handler: Handler, add: Add) -> (Node<Db>, SocketAddr) {
    let mut server =
        Server::new(move || add(Store::builder(Db { handler: Some(handler), ..Db::default() })))
            .limits(service::limits(|_| ()));
    if let Some(place) = place {
        let durable = Durable::new(place)
            .value("notes", |db: &mut Db| &mut db.notes)
            .value("level", |db| &mut db.level)
            .value("waiting", |db| &mut db.waiting)
            .value("whole", |db| &mut db.whole)
            .table("rows", |db| &mut db.rows)
            .table("by_row", |db| &mut *db.by_row);
        server = server.durable(durable.patience(ms(3000)));
    }
    let node = server.open().await.unwrap();
    let address = service::listen(node.route()).await;
    (node, address)
}

pub async fn peer(address: SocketAddr) -> Client {
    let mut client = Client::join(address, "").await;
    client.say("").await;
    client
}

impl Client {
    pub async fn tell(&mut self, id: u64, word: &str) {
        self.send(json!({ "call": [id, "Say", word] })).await;
    }

    pub async fn tell_once(&mut self, id: u64, word: &str) {
        let secret = "00000000-0000-4000-8000-000000000001";
        self.send(json!({ "once": [id, "Say", word, secret, id] })).await;
    }

    /// The reply, or the kind of a refusal in brackets.
    pub async fn hear(&mut self) -> String {
        let Some(frame) = self.within(ms(8000)).await else { return "[no reply]".to_owned() };
        match (frame["reply"][1]["Ok"].as_str(), frame["reply"][1]["Err"].as_object()) {
            (Some(text), _) => text.to_owned(),
            (_, Some(why)) => format!("[{}]", why.keys().next().unwrap()),
            _ => frame.to_string(),
        }
    }

    pub async fn say(&mut self, word: &str) -> String {
        self.tell(1, word).await;
        self.hear().await
    }
}
