//! A server whose types panic where a peer tells them to.

use std::{
    cell::Cell,
    fmt::{self, Debug},
    net::SocketAddr,
    panic::panic_any,
};

use leptos_domino::{App, Coeffects, Effects, Store, SubscriptionWith};
use leptos_domino_server::*;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tokio::net::TcpListener;

thread_local!(static HAS_OUTCASTS: Cell<bool> = const { Cell::new(false) });

/// It panics in the method that it names.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Fragile(String);

impl Fragile {
    fn pass(&self, method: &str) -> &str {
        assert!(self.0 != method, "fragile in {method}");
        &self.0
    }
}

impl<'de> Deserialize<'de> for Fragile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fragile = Self(String::deserialize(deserializer)?);
        if fragile.pass("deserialize") == "payload" {
            panic_any(Self("drop".into()));
        }
        if HAS_OUTCASTS.get() {
            fragile.pass("deserialize later");
        }
        Ok(fragile)
    }
}

impl Serialize for Fragile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.pass("serialize").serialize(serializer)
    }
}

impl Clone for Fragile {
    fn clone(&self) -> Self {
        Self(self.pass("clone").to_owned())
    }
}

impl Debug for Fragile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.pass("debug"))
    }
}

impl Drop for Fragile {
    fn drop(&mut self) {
        // A second panic would abort the process, which no server can prevent.
        if !std::thread::panicking() {
            self.pass("drop");
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    Take(Fragile),
    /// Sets the context, which also takes away the right to `Secret`.
    Become(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Take(Fragile);
#[derive(Debug, Serialize, Deserialize)]
pub struct Census;
#[derive(Debug, Serialize, Deserialize)]
pub struct Argument(Fragile);
#[derive(Debug, Serialize, Deserialize)]
pub struct Echo(String);
#[derive(Debug, Serialize, Deserialize)]
pub struct Secret;

leptos_domino::protocol! {
    pub struct Test, version 3;
    events Order;
    pushes ();
    calls TestCall { Take -> (), Census -> (usize, u32) }
    topics TestTopic { Argument -> u32, Echo -> Fragile, Secret -> u32 }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Identity {
    fragile: Fragile,
    is_outcast: bool,
}

#[derive(Debug)]
struct Event(Incoming<Test, Identity>);

impl From<Incoming<Test, Identity>> for Event {
    fn from(incoming: Incoming<Test, Identity>) -> Self {
        if let Incoming::Event(_, Order::Take(fragile)) = &incoming {
            fragile.pass("from");
        }
        Self(incoming)
    }
}

struct Db {
    departures: u32,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, Event(event): Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Incoming::Left(_) => self.departures += 1,
            Incoming::Event(peer, Order::Become(method)) => {
                HAS_OUTCASTS.set(true);
                let identity = Identity { fragile: Fragile(method), is_outcast: true };
                return SetContext(peer.id, identity).into();
            }
            Incoming::Call(_, TestCall::Census(_, responder)) => {
                let census = (cx.get(Peers::of(self)).len(), self.departures);
                return Respond::to(responder, Ok(census)).into();
            }
            _ => {}
        }
        Effects::none()
    }
}

fn echo(_: &Db, method: String) -> Fragile {
    Fragile(method)
}

impl Service for Db {
    type Protocol = Test;
    type Context = Identity;

    fn topic(topic: TestTopic) -> Served<Self> {
        match topic {
            TestTopic::Argument(_, feed) => Served::by(feed, |_: &Db| 1),
            TestTopic::Echo(Echo(method), feed) => Served::by(feed, echo.with(method)),
            TestTopic::Secret(_, feed) => Served::by(feed, |_: &Db| 2),
        }
    }
}

/// The query of a peer's request is where its context panics.
pub async fn start() -> SocketAddr {
    let live = Server::new(|| Store::builder(Db { departures: 0 }))
        .context(|request| {
            let fragile = Fragile(request.uri.query().unwrap_or_default().to_owned());
            Ok(Identity { fragile, is_outcast: false })
        })
        .authorize(|peer, access| match access {
            Access::Topic(TestTopic::Secret(..) | TestTopic::Echo(..))
                if peer.context.is_outcast =>
            {
                Err("cast out".into())
            }
            Access::Event(Order::Take(fragile)) if fragile.0 == "drop" => Err("unhandled".into()),
            _ => Ok(()),
        });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let routes = axum::Router::new().route("/live", live.start().unwrap());
    tokio::spawn(axum::serve(listener, routes).into_future());
    address
}
