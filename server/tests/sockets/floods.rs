//! Every kind of frame meets a limit, and a peer at its limits costs the others little.

use futures::SinkExt;
use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use crate::{
    client::Client,
    service::{GATE, Order, start},
    value,
};

/// Sends the frame many times, and counts the answers that say that a limit was reached.
async fn limited_of(client: &mut Client, frame: Message, times: usize) -> usize {
    let mut limited = 0;
    for _ in 0..times / 500 {
        for _ in 0..500 {
            client.0.feed(frame.clone()).await.unwrap();
        }
        client.send(json!({ "call": [9, "Census", null] })).await;
        loop {
            let answer = client.next().await;
            assert_ne!(answer, Value::Null);
            limited += usize::from(answer["error"]["limited"].is_string());
            if answer["reply"][0] == 9 {
                break;
            }
        }
    }
    limited
}

#[tokio::test]
async fn unsubscribing_from_nothing_is_limited_and_from_something_still_takes_effect() {
    let address = start(|limits| limits.messages_per_second = 0).await;
    let mut client = Client::join(address).await;
    assert_eq!(client.ask(json!({ "subscribe": [0, "Item 0"] })).await, value(0, 10));
    let idle = Message::text(r#"{"unsubscribe":"Item 1"}"#);
    let limited = limited_of(&mut client, idle.clone(), 5000).await;
    assert!(limited > 2500, "{limited} of 5,000 were refused");

    for _ in 0..100 {
        client.0.feed(idle.clone()).await.unwrap();
    }
    client.send(json!({ "unsubscribe": "Item 0" })).await;
    client.order(Order::Set(vec![11])).await;
    client.order(Order::Tell(None, "done".into())).await;
    let mut answer = client.next().await;
    while answer["error"]["limited"].is_string() {
        answer = client.next().await;
    }
    assert_eq!(answer, json!({ "push": "done" }));
    assert_eq!(client.census().await, json!([1, 0]));
}

#[tokio::test]
async fn pings_and_unreadable_frames_are_limited() {
    let address = start(|_| {}).await;
    for frame in [Message::text(r#""ping""#), Message::text("{oops"), Message::binary(vec![1])] {
        let limited = limited_of(&mut Client::join(address).await, frame.clone(), 1000).await;
        assert!(limited > 300, "{limited} of 1,000 times {frame:?} were refused");
    }
}

#[tokio::test]
async fn a_refusal_repeats_little_of_a_large_message() {
    let (address, large) = (start(|_| {}).await, "é".repeat(30_000));
    let mut client = Client::join(address).await;
    let mut answers = Vec::new();
    for message in [
        json!(large),
        json!({ "event": large }),
        json!({ "call": [1, "Divide", large] }),
        json!({ "subscribe": [1, format!("Item \"{large}\"")] }),
    ] {
        answers.push(client.ask(message).await);
    }
    let mut stranger = Client::open(address, None).await.unwrap();
    answers.push(stranger.ask(json!({ "hello": [1, large, 3] })).await);
    for answer in answers.iter().map(Value::to_string) {
        assert!(answer.contains("incompatible") && answer.len() < 1200, "{} bytes", answer.len());
    }
    assert!(answers[1].to_string().contains("expected one of `Set`"));
}

#[tokio::test]
async fn a_message_does_not_wait_for_the_whole_burst_of_another_peer() {
    let address = start(|_| {}).await;
    let (mut busy, mut other) = (Client::join(address).await, Client::join(address).await);
    other.census().await;
    let gate = GATE.lock().await;
    busy.order(Order::Wait).await;
    for _ in 0..150 {
        busy.order(Order::Tell(None, "busy".into())).await;
    }
    // A pong shows that what was sent before the ping waits for the store.
    assert_eq!(busy.ask(json!("ping")).await, "pong");
    other.order(Order::Tell(None, "other".into())).await;
    assert_eq!(other.ask(json!("ping")).await, "pong");
    drop(gate);
    let mut ahead = 0;
    while other.next().await == json!({ "push": "busy" }) {
        ahead += 1;
    }
    assert!(ahead <= 1, "{ahead} messages went first");
}
