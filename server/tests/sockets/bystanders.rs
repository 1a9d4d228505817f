//! One peer's topic panics because of what another peer did.

use std::net::SocketAddr;

use leptos_domino::{App, Coeffects, Effects, Store, SubscriptionWith};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::net::TcpListener;

use crate::client::Client;

#[derive(Debug, Serialize, Deserialize)]
pub struct Take;
/// The seats that are left in this row. It panics when the row is overbooked.
#[derive(Debug, Serialize, Deserialize)]
pub struct Left(usize);

leptos_domino::protocol! {
    pub struct Test, version 3;
    events ();
    pushes ();
    calls TestCall { Take -> () }
    topics TestTopic { Left -> usize }
}

#[derive(Default)]
struct Db {
    taken: usize,
}

impl App for Db {
    type Event = Incoming<Test>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        match event {
            Incoming::Arrived(_) | Incoming::Event(..) => self.taken += 1,
            Incoming::Left(_) => self.taken -= 1,
            Incoming::Call(_, TestCall::Take(_, responder)) => {
                self.taken += 1;
                return Respond::to(responder, Ok(())).into();
            }
        }
        Effects::none()
    }
}

fn left(db: &Db, seats: usize) -> usize {
    seats.checked_sub(db.taken).expect("the row is overbooked")
}

impl Service for Db {
    type Protocol = Test;
    type Context = ();

    fn topic(topic: TestTopic) -> Served<Self> {
        match topic {
            TestTopic::Left(Left(seats), feed) => Served::by(feed, left.with(seats)),
        }
    }
}

async fn start() -> SocketAddr {
    let live = Server::new(|| Store::builder(Db::default())).start().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, axum::Router::new().route("/live", live)).into_future());
    address
}

#[tokio::test]
async fn one_peers_panicking_topic_does_not_drop_a_peer_that_arrives() {
    let address = start().await;
    let mut first = Client::join(address).await;
    assert_eq!(first.ask(json!({ "subscribe": [1, "Left 1"] })).await["value"][1], 0);
    let mut second = Client::join(address).await;
    assert!(first.next().await["ended"].is_array());
    assert_eq!(
        second.ask(json!({ "call": [1, "Take", null] })).await,
        json!({ "reply": [1, { "Ok": null }] })
    );
}

#[tokio::test]
async fn one_peers_panicking_topic_does_not_fail_another_peers_call() {
    let address = start().await;
    let (mut first, mut second) = (Client::join(address).await, Client::join(address).await);
    assert_eq!(first.ask(json!({ "subscribe": [1, "Left 2"] })).await["value"][1], 0);
    let reply = second.ask(json!({ "call": [1, "Take", null] })).await;
    assert!(first.next().await["ended"].is_array());
    assert_eq!(
        [reply, second.ask(json!("ping")).await],
        [json!({ "reply": [1, { "Ok": null }] }), json!("pong")]
    );
}
