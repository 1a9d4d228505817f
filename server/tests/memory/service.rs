//! The server under test, on threads that are metered.

use std::{net::SocketAddr, thread, time::Duration};

use leptos_domino::{App, Coeffects, Effects, Store, SubscriptionWith};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};
use tokio::{net::TcpSocket, sync::oneshot};

use crate::meter::Meter;

#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    /// Makes `Text` this long.
    Resize(usize),
    /// Pushes to the first peer so many times, a text that is this long.
    Tell(usize, usize),
    /// Takes the store longer than it takes to read.
    Ponder(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Census;
#[derive(Debug, Serialize, Deserialize)]
pub struct Text;
#[derive(Debug, Serialize, Deserialize)]
pub struct Length(String);

leptos_domino::protocol! {
    pub struct Test, version 3;
    events Order;
    pushes String;
    calls TestCall { Census -> (usize, u32) }
    topics TestTopic { Text -> String, Length -> usize }
}

#[derive(Default)]
struct Db {
    length: usize,
    departures: u32,
}

impl App for Db {
    type Event = Incoming<Test>;

    fn handle(&mut self, event: Self::Event, cx: &Coeffects) -> Effects<Self::Event> {
        match event {
            Incoming::Arrived(_) => {}
            Incoming::Left(_) => self.departures += 1,
            Incoming::Call(_, TestCall::Census(_, responder)) => {
                let census = (cx.get(Peers::of(self)).len(), self.departures);
                return Respond::to(responder, Ok(census)).into();
            }
            Incoming::Event(_, Order::Resize(length)) => self.length = length,
            Incoming::Event(_, Order::Tell(times, length)) => {
                let first = cx.get(Peers::of(self))[0].id;
                let push =
                    |_| Effects::from(Push(Test, Recipients::Peer(first), "x".repeat(length)));
                return (0..times).map(push).collect();
            }
            Incoming::Event(_, Order::Ponder(_)) => thread::sleep(Duration::from_millis(10)),
        }
        Effects::none()
    }
}

fn length(_: &Db, text: String) -> usize {
    text.len()
}

impl Service for Db {
    type Protocol = Test;
    type Context = ();

    fn topic(topic: TestTopic) -> Served<Self> {
        match topic {
            TestTopic::Text(_, feed) => Served::by(feed, |db: &Db| "x".repeat(db.length)),
            TestTopic::Length(Length(text), feed) => Served::by(feed, length.with(text)),
        }
    }
}

pub struct Running {
    pub address: SocketAddr,
    pub meter: &'static Meter,
    _stop_on_drop: oneshot::Sender<()>,
}

pub async fn start(change: impl FnOnce(&mut Limits)) -> Running {
    let mut limits = Limits::default();
    change(&mut limits);
    let meter: &Meter = Box::leak(Box::default());
    let ((listening, address), (_stop_on_drop, stopped)) = (oneshot::channel(), oneshot::channel());
    let serve = async move {
        let store = || {
            meter.watch_this_thread();
            Store::builder(Db::default())
        };
        let live = Server::new(store).limits(limits).start().unwrap();
        let socket = TcpSocket::new_v4().unwrap();
        // Or the system would hide megabytes of what a peer does not read.
        socket.set_send_buffer_size(64 << 10).unwrap();
        socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
        let listener = socket.listen(128).unwrap();
        listening.send(listener.local_addr().unwrap()).unwrap();
        tokio::spawn(axum::serve(listener, axum::Router::new().route("/live", live)).into_future());
        let _ = stopped.await;
    };
    thread::spawn(move || {
        meter.watch_this_thread();
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(serve);
    });
    Running { address: address.await.unwrap(), meter, _stop_on_drop }
}
