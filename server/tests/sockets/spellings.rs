//! One topic can be written in many ways. They share a subscription, unless they mean another thing.

use std::{
    net::SocketAddr,
    sync::atomic::{AtomicU32, Ordering},
};

use leptos_domino::{App, Coeffects, Effects, Select, Store};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::net::TcpListener;

use crate::{
    client::Client,
    service::{self, Order},
};

/// Its value tells one running subscription from another.
#[derive(Debug, Serialize, Deserialize)]
pub struct Serial {
    a: u32,
    b: String,
}

/// Written again, it has lost its key.
#[derive(Debug, Serialize, Deserialize)]
pub struct Locker {
    #[serde(default, skip_serializing)]
    key: u32,
}

leptos_domino::protocol! {
    pub struct Test, version 3;
    events ();
    pushes ();
    calls TestCall {}
    topics TestTopic { Serial -> u32, Locker -> u32 }
}

struct Db;

impl App for Db {
    type Event = Incoming<Test>;

    fn handle(&mut self, _: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        Effects::none()
    }
}

impl Service for Db {
    type Protocol = Test;
    type Context = ();

    fn topic(topic: TestTopic) -> Served<Self> {
        static LAST: AtomicU32 = AtomicU32::new(0);
        match topic {
            TestTopic::Serial(_, feed) => {
                let serial = LAST.fetch_add(1, Ordering::Relaxed);
                Served::by(feed, Select(move |_: &Db| serial))
            }
            TestTopic::Locker(Locker { key }, feed) => Served::by(feed, Select(move |_: &Db| key)),
        }
    }
}

async fn start() -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let live = Server::new(|| Store::builder(Db)).start().unwrap();
    tokio::spawn(axum::serve(listener, axum::Router::new().route("/live", live)).into_future());
    address
}

#[tokio::test]
async fn the_spellings_of_a_topic_share_one_subscription_and_each_is_echoed() {
    let mut client = Client::join(start().await).await;
    let first = client.ask(json!({ "subscribe": [0, r#"Serial {"a":1,"b":"x"}"#] })).await;
    for topic in [
        "Serial  {\"a\":1,\n\"b\":\"x\"} ",
        r#"Serial {"b":"\u0078","a":1}"#,
        r#"Serial {"a":1,"b":"x","c":0}"#,
        r#"Serial [1,"x"]"#,
    ] {
        let answer = client.ask(json!({ "subscribe": [0, topic] })).await;
        assert_eq!(answer, json!({ "value": [topic, first["value"][1]] }));
    }
    let other = client.ask(json!({ "subscribe": [0, r#"Serial {"a":2,"b":"x"}"#] })).await;
    assert_ne!(other["value"][1], first["value"][1]);
}

#[tokio::test]
async fn topics_that_differ_in_what_is_not_serialised_stay_apart() {
    let mut client = Client::join(start().await).await;
    for (topic, key) in [(r#"Locker {"key":7}"#, 7), ("Locker {}", 0), (r#"Locker {"key":8}"#, 8)] {
        let answer = client.ask(json!({ "subscribe": [0, topic] })).await;
        assert_eq!(answer, json!({ "value": [topic, key] }));
    }
}

#[tokio::test]
async fn each_spelling_is_updated_and_ended_by_itself() {
    let mut client = Client::join(service::start(|_| {}).await).await;
    for topic in ["Item 0", "Item  0", "Item   0"] {
        client.ask(json!({ "subscribe": [0, topic] })).await;
    }
    client.send(json!({ "unsubscribe": "Item 0" })).await;
    client.order(Order::Set(vec![11])).await;
    let answers = [client.next().await, client.next().await];
    for topic in ["Item  0", "Item   0"] {
        assert!(answers.contains(&json!({ "value": [topic, [11, ""]] })), "{answers:?}");
    }
    assert_eq!(client.census().await, json!([1, 0]));
}

#[tokio::test]
async fn the_texts_of_a_peers_topics_are_limited_together() {
    let mut client = Client::join(service::start(|_| {}).await).await;
    let [a, b, c] = [0, 1, 2].map(|more| format!("Item {}0", " ".repeat(60_000 + more)));
    for topic in [&a, &b, &b] {
        assert_eq!(client.ask(json!({ "subscribe": [0, topic] })).await["value"][0], **topic);
    }
    assert!(client.ask(json!({ "subscribe": [0, c] })).await["ended"][1]["limited"].is_string());
    client.send(json!({ "unsubscribe": a })).await;
    assert_eq!(client.ask(json!({ "subscribe": [0, c] })).await["value"][0], c);
}
