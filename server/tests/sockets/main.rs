//! The server over real sockets on loopback, spoken to in the wire format.

mod bystanders;
mod client;
mod floods;
mod fragile;
mod panics;
mod service;
mod spellings;
mod websocket;

use std::time::Duration;

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::{
    Message,
    protocol::frame::{
        Frame,
        coding::{Data, OpCode},
    },
};

use crate::{
    client::Client,
    service::{Order, start},
};

fn value(index: usize, number: u32) -> Value {
    json!({ "value": [format!("Item {index}"), [number, ""]] })
}

#[tokio::test]
async fn a_value_is_sent_at_first_and_only_when_it_changes() {
    let address = start(|_| {}).await;
    let (mut a, mut b) = (Client::join(address).await, Client::join(address).await);
    assert_eq!(a.ask(json!({ "subscribe": [0, "Item 0"] })).await, value(0, 10));
    b.order(Order::Set(vec![10, 21])).await;
    b.order(Order::SetLater(vec![11])).await;
    assert_eq!(a.next().await, value(0, 11));
    a.send(json!({ "unsubscribe": "Item 0" })).await;
    a.order(Order::Set(vec![12])).await;
    assert_eq!(a.census().await, json!([2, 0]));
    drop(b);
    a.until_one_has_left().await;
}

#[tokio::test]
async fn pushes_go_to_a_tag_to_all_or_to_one_and_a_peer_can_be_disconnected() {
    let address = start(|_| {}).await;
    let (mut a, mut b) = (Client::join(address).await, Client::join(address).await);
    let tell = |tag: Option<&str>, text: &str| Order::Tell(tag.map(String::from), text.into());
    for order in [
        Order::Tag("t".into(), true),
        tell(Some("t"), "tagged"),
        Order::Tag("t".into(), false),
        tell(Some("t"), "nobody"),
        tell(None, "all"),
        Order::Kick,
    ] {
        a.order(order).await;
    }
    for expected in [
        json!({ "push": "tagged" }),
        json!({ "push": "all" }),
        json!({ "push": "bye" }),
        Value::Null,
    ] {
        assert_eq!(a.next().await, expected);
    }
    assert_eq!(b.next().await, json!({ "push": "all" }));
}

#[tokio::test]
async fn rights_come_from_the_context_and_losing_one_ends_its_subscription() {
    let mut client = Client::join(start(|_| {}).await).await;
    let (subscribe, ended) = (
        json!({ "subscribe": [5, "Secret null"] }),
        json!({ "ended": [5, { "denied": "for admins" }] }),
    );
    assert_eq!(client.ask(subscribe.clone()).await, ended);
    client.order(Order::Merge(json!({ "is_admin": true }))).await;
    assert_eq!(client.ask(subscribe).await, json!({ "value": ["Secret null", 2] }));
    // The same event changes the value, which must not get out.
    assert_eq!(client.ask(json!({ "event": Order::SignOut })).await, ended);
    client.order(Order::Merge(json!({ "is_muted": true }))).await;
    assert_eq!(
        client.ask(json!({ "event": Order::Kick })).await,
        json!({ "error": { "denied": "muted" } })
    );
    assert_eq!(
        client.ask(json!({ "call": [4, "Divide", [1, 1]] })).await,
        json!({ "reply": [4, { "Err": { "denied": "muted" } }] })
    );
}

#[tokio::test]
async fn the_origin_the_number_of_peers_and_the_version_are_checked() {
    let address = start(|limits| limits.peers = 2).await;
    for origin in [
        "https://evil.example",
        "null",
        "https://friend.example.evil.example",
        "http://127.0.0.1:1",
    ] {
        assert_eq!(Client::open(address, Some(origin)).await.err(), Some(403), "{origin}");
    }
    let mut own = Client::open(address, Some(&format!("http://{address}"))).await.unwrap();
    let mut friend = Client::open(address, Some("https://friend.example")).await.unwrap();
    assert_eq!(Client::open(address, None).await.err(), Some(503));
    assert!(
        own.ask(json!({ "hello": [1, "Test", 2] })).await["refused"]["incompatible"]
            .as_str()
            .unwrap()
            .contains("Test version 3")
    );
    assert_eq!(
        friend.ask(json!("ping")).await["refused"]["incompatible"],
        "the first message must be a hello"
    );
    assert_eq!([own.next().await, friend.next().await], [Value::Null, Value::Null]);
}

#[tokio::test]
async fn a_malformed_or_oversized_message_gets_a_refusal_and_harms_nobody_else() {
    let address = start(|limits| limits.message_bytes = 1000).await;
    let (mut bad, mut good) = (Client::join(address).await, Client::join(address).await);
    for (frame, cause) in [
        (Message::text("{oops"), "malformed"),
        (Message::text("[".repeat(900)), "malformed"),
        (Message::binary(vec![1]), "text frame"),
        (Message::text(r#"{"event":"Nope"}"#), "unknown variant `Nope`"),
        (Message::text(r#"{"call":[1,"Secret",null]}"#), "no such call"),
        (Message::text(r#"{"call":[1,"Divide",[1,"x"]]}"#), "at [1]: invalid type"),
        (Message::text(r#"{"subscribe":[1,"Db"]}"#), "no such topic"),
        (Message::text("x".repeat(1001)), "1001 > 1000"),
    ] {
        bad.0.send(frame).await.unwrap();
        let answer = bad.next().await.to_string();
        assert!(answer.contains(cause), "{answer}");
    }
    assert_eq!(bad.next().await, Value::Null);
    good.until_one_has_left().await;
}

#[tokio::test]
async fn rate_and_subscriptions_are_limited() {
    let address = start(|limits| {
        (limits.burst, limits.messages_per_second, limits.subscriptions) = (3, 0, 1)
    })
    .await;
    let mut client = Client::join(address).await;
    assert_eq!(client.ask(json!({ "subscribe": [0, "Item 0"] })).await, value(0, 10));
    assert_eq!(
        client.ask(json!({ "subscribe": [1, "Item 1"] })).await["ended"][1]["limited"],
        "too many subscriptions: the limit is 1"
    );
    assert_eq!(
        client.ask(json!({ "call": [1, "Divide", [6, 3]] })).await,
        json!({ "reply": [1, { "Ok": 2 }] })
    );
    assert!(
        client.ask(json!({ "call": [2, "Divide", [6, 3]] })).await["reply"][1]["Err"]["limited"]
            .as_str()
            .unwrap()
            .starts_with("too many messages")
    );
    assert_eq!(client.ask(json!("ping")).await, "pong");
}

#[tokio::test]
async fn a_panic_in_a_handler_or_a_subscription_takes_down_nothing_else() {
    let address = start(|_| {}).await;
    let (mut a, mut b) = (Client::join(address).await, Client::join(address).await);
    assert_eq!(b.ask(json!({ "subscribe": [0, "Item 0"] })).await, value(0, 10));
    assert_eq!(
        a.ask(json!({ "call": [1, "Divide", [1, 0]] })).await,
        json!({ "reply": [1, { "Err": { "failed": "the server failed" } }] })
    );
    assert_eq!(
        a.ask(json!({ "subscribe": [7, "Item 7"] })).await,
        json!({ "ended": [7, { "failed": "the server failed" }] })
    );
    assert_eq!(a.ask(json!({ "subscribe": [1, "Item 1"] })).await, value(1, 20));
    assert_eq!(
        a.ask(json!({ "event": Order::SetLater(vec![11]) })).await,
        json!({ "ended": [1, { "failed": "the server failed" }] })
    );
    assert_eq!(b.next().await, value(0, 11));
    a.order(Order::Set(vec![12])).await;
    assert_eq!(b.next().await, value(0, 12));
}

#[tokio::test]
async fn a_slow_reader_skips_to_the_latest_value() {
    let address = start(|_| {}).await;
    let (mut slow, mut writer) = (Client::join(address).await, Client::join(address).await);
    slow.ask(json!({ "subscribe": [0, "Item 0"] })).await;
    writer.order(Order::Pad(500_000)).await;
    for number in 100..200 {
        writer.order(Order::Set(vec![number])).await;
    }
    writer.census().await;
    let mut received = 1;
    while slow.next().await["value"][1][0] != 199 {
        received += 1;
    }
    assert!(received < 60, "{received} of 100 values waited");
}

#[tokio::test]
async fn a_peer_that_does_not_read_or_goes_silent_is_dropped() {
    for floods in [true, false] {
        let address = start(|limits| limits.patience = Duration::from_secs(2)).await;
        let (mut deaf, mut writer) = (Client::join(address).await, Client::join(address).await);
        deaf.order(Order::Tag("deaf".into(), true)).await;
        deaf.census().await;
        writer.order(Order::Pad(500_000)).await;
        for _ in (0..40).filter(|_| floods) {
            writer.order(Order::Tell(Some("deaf".into()), String::new())).await;
        }
        writer.until_one_has_left().await;
    }
}

#[tokio::test]
async fn a_peer_that_is_not_admitted_is_told_why_and_one_whose_arrival_panics_is_dropped() {
    let (address, hello) = (start(|_| {}).await, json!({ "hello": [1, "Test", 3] }));
    let mut expired = Client::open_path(address, "/live?expired", None).await.unwrap();
    assert_eq!(
        expired.ask(hello.clone()).await,
        json!({ "refused": { "denied": "sign in again" } })
    );
    let mut muted = Client::open_path(address, "/live?muted", None).await.unwrap();
    muted.ask(hello).await;
    assert_eq!([expired.next().await, muted.next().await], [Value::Null, Value::Null]);
}

#[tokio::test]
async fn a_peer_that_never_catches_up_is_still_heard() {
    let address = start(|_| {}).await;
    let (mut slow, mut writer) = (Client::join(address).await, Client::join(address).await);
    writer.order(Order::Pad(2_000_000)).await;
    for index in 0..2 {
        slow.send(json!({ "subscribe": [index, format!("Item {index}")] })).await;
    }
    // Each round makes two values, and only one is read.
    for round in 0..60 {
        writer.order(Order::Set(vec![round; 2])).await;
        writer.census().await;
        if round == 10 {
            slow.send(json!("ping")).await;
        }
        if slow.next().await == "pong" {
            return;
        }
    }
    panic!("the ping was never answered");
}

#[tokio::test]
async fn a_large_message_may_come_in_fragments_with_a_ping_between_them() {
    let (mut client, text) = (Client::join(start(|_| {}).await).await, "x".repeat(20_000));
    let message = json!({ "event": Order::Tell(None, text.clone()) }).to_string();
    let (first, last) = message.split_at(10_000);
    let fragment = |text: &str, kind, is_last| {
        Message::Frame(Frame::message(text.to_owned(), OpCode::Data(kind), is_last))
    };
    for _ in 0..2 {
        client.0.feed(fragment(first, Data::Text, false)).await.unwrap();
        client.0.feed(Message::Ping("there?".into())).await.unwrap();
        client.0.send(fragment(last, Data::Continue, true)).await.unwrap();
        assert_eq!(client.0.next().await.unwrap().unwrap(), Message::Pong("there?".into()));
        assert_eq!(client.next().await, json!({ "push": text }));
    }
}
