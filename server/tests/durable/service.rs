//! A service that does what a call says, step by step, and answers with all that it then sees.

use std::{
    net::SocketAddr,
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::{Router, serve::ListenerExt};
use leptos_domino::{live::Collection, prelude::*, remote::PeerId};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};

pub const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Debug, Serialize, Deserialize)]
pub struct Do(pub Vec<Step>);

#[derive(Debug, Serialize, Deserialize)]
pub struct Rows;

#[derive(Debug, Serialize, Deserialize)]
pub struct Even;

#[derive(Debug, Serialize, Deserialize)]
pub struct Count;

leptos_domino::protocol! {
    pub struct Test, version 1;
    events Do;
    pushes String;
    calls TestCall { Do -> Seen }
    topics TestTopic { Rows -> Table<String, f64>, Even -> Table<String, f64>, Count -> u32 }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Step {
    Put(String, f64),
    PutFirst(String, f64),
    Remove(String),
    Fill(u32),
    Add,
    /// Changes what is not durable.
    Scribble,
    Spoil,
    Panic,
    Block(u64),
    Outside(String),
    Tag(PeerId, String),
    Name(PeerId, String),
    Kick(PeerId),
    Tell(Recipients, String),
    /// In an event of their own.
    Then(Vec<Step>),
    /// The other steps and the reply come after so many milliseconds.
    Wait(u64),
}

pub fn put(key: &str, value: u32) -> Step {
    Step::Put(key.to_owned(), value.into())
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Seen {
    pub rows: Vec<(String, f64)>,
    pub count: u32,
    pub scribbles: u32,
    pub starts: u32,
    pub me: u64,
    pub peers: Vec<Peer<String>>,
    pub left: Vec<u64>,
}

impl Seen {
    pub fn keys(&self) -> String {
        self.rows.iter().map(|(key, _)| &**key).collect()
    }
}

#[derive(Clone, Default)]
pub struct Db {
    pub rows: Table<String, f64>,
    pub count: u32,
    pub starts: u32,
    pub left: Vec<u64>,
    pub scribbles: u32,
    /// To see when the db is dropped.
    pub _life: Arc<()>,
}

#[derive(Debug)]
pub enum Event {
    Peer(Incoming<Test, String>),
    Steps(Vec<Step>),
    Late(Arc<Mutex<Option<Incoming<Test, String>>>>),
}

impl From<Incoming<Test, String>> for Event {
    fn from(incoming: Incoming<Test, String>) -> Self {
        Self::Peer(incoming)
    }
}

#[derive(Debug)]
struct Outside(String);

impl Fx for Outside {
    type Output = ();

    async fn run(self, _: Reply<()>) {}
}

impl Db {
    fn take(&mut self, steps: Vec<Step>) -> Effects<Event> {
        steps.into_iter().map(|step| self.step(step)).collect()
    }

    fn step(&mut self, step: Step) -> Effects<Event> {
        match step {
            Step::Put(key, value) => self.rows.push(key, value),
            Step::PutFirst(key, value) => self.rows.push_front(key, value),
            Step::Remove(key) => drop(self.rows.remove(&key)),
            Step::Fill(rows) => (0..rows).for_each(|n| self.rows.push(n.to_string(), n.into())),
            Step::Add => self.count += 1,
            Step::Scribble => self.scribbles += 1,
            Step::Spoil => self.rows.push("spoiled".to_owned(), f64::NAN),
            Step::Panic => std::panic::resume_unwind(Box::new(())),
            Step::Block(millis) => std::thread::sleep(Duration::from_millis(millis)),
            Step::Outside(what) => return Outside(what).into(),
            Step::Tag(id, tag) => return ChangePeer::AddTag(id, tag).into(),
            Step::Name(id, name) => return SetContext(id, name).into(),
            Step::Kick(id) => return ChangePeer::Disconnect(id).into(),
            Step::Tell(to, text) => return Push(Test, to, text).into(),
            Step::Then(steps) => return Effects::dispatch(Event::Steps(steps)),
            Step::Wait(_) => {}
        }
        Effects::none()
    }
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        self.starts += 1;
        Effects::none()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Peer(Incoming::Arrived(_)) => Effects::none(),
            Event::Peer(Incoming::Left(peer)) => {
                self.left.push(peer.id.0);
                Effects::none()
            }
            Event::Steps(steps) | Event::Peer(Incoming::Event(_, Do(steps))) => self.take(steps),
            Event::Late(call) => self.handle(Event::Peer(call.lock().unwrap().take().unwrap()), cx),
            Event::Peer(Incoming::Call(peer, TestCall::Do(Do(mut steps), responder))) => {
                if let Some(Step::Wait(millis)) = steps.first().cloned() {
                    steps.remove(0);
                    let call = Incoming::Call(peer, TestCall::Do(Do(steps), responder));
                    let late = Event::Late(Arc::new(Mutex::new(Some(call))));
                    return Effects::dispatch(late).delay(Duration::from_millis(millis));
                }
                let effects = self.take(steps);
                let seen = Seen {
                    rows: self.rows.iter().take(20).map(|(key, it)| (key.clone(), *it)).collect(),
                    count: self.count,
                    scribbles: self.scribbles,
                    starts: self.starts,
                    me: peer.id.0,
                    peers: cx.get(Peers::of(self)),
                    left: self.left.clone(),
                };
                effects.and(Respond::to(responder, Ok(seen)))
            }
        }
    }
}

fn rows(db: &Db) -> &Table<String, f64> {
    &db.rows
}

impl Service for Db {
    type Protocol = Test;
    type Context = String;

    fn topic(topic: TestTopic) -> Served<Self> {
        match topic {
            TestTopic::Rows(_, feed) => Served::by(feed, rows),
            TestTopic::Even(_, feed) => Served::by(feed, rows.filter(|it: &f64| it % 2.0 == 0.0)),
            TestTopic::Count(_, feed) => Served::by(feed, |db: &Db| db.count),
        }
    }
}

pub fn durable(place: &str) -> Durable<Db> {
    Durable::new(place)
        .table("rows", |db: &mut Db| &mut db.rows)
        .value("count", |db| &mut db.count)
        .value("starts", |db| &mut db.starts)
        .value("left", |db| &mut db.left)
        .patience(PATIENCE)
}

pub struct Running {
    pub node: Node<Db>,
    pub address: SocketAddr,
    /// The outside effects that have run.
    pub outside: Arc<Mutex<Vec<String>>>,
    pub life: Arc<()>,
}

impl Running {
    pub async fn on(place: &str) -> Self {
        Self::start(|server| server.durable(durable(place))).await
    }

    /// A room's key is the query. A peer named "barred" may do nothing.
    pub async fn start(change: impl FnOnce(Server<Db>) -> Server<Db>) -> Self {
        let (outside, life) = <(Arc<Mutex<Vec<String>>>, Arc<()>)>::default();
        let (log, weak) = (outside.clone(), Arc::downgrade(&life));
        let key = |request: &axum::http::request::Parts| {
            request.uri.query().map(String::from).ok_or("no room".to_owned())
        };
        let server = Server::rooms(key, move |key| {
            assert_ne!(key, "cursed");
            let (log, _life) = (log.clone(), weak.upgrade().unwrap_or_default());
            Store::builder(Db { _life, ..Db::default() })
                .reg_fx(async move |Outside(what), _| log.lock().unwrap().push(what))
        });
        let server = server.limits(limits(|_| ())).authorize(|peer, _| {
            if peer.context == "barred" { Err("barred".to_owned()) } else { Ok(()) }
        });
        let node = change(server).open().await.unwrap();
        Self { address: listen(node.route()).await, node, outside, life }
    }

    /// A call's effects start just after its reply has left, and before the node answers another.
    pub fn outside(&self) -> Vec<String> {
        self.outside.lock().unwrap().clone()
    }
}

pub fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    (limits.messages_per_second, limits.burst) = (100_000, 100_000);
    change(&mut limits);
    limits
}

pub async fn listen(route: axum::routing::MethodRouter) -> SocketAddr {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    tokio::spawn(async { axum::serve(listener, Router::new().route("/", route)).await });
    address
}
