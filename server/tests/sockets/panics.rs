//! A panic in the app's types ends no more than the message, the topic or the peer that led to it.

use serde_json::{Value, json};

use crate::{client::Client, fragile::start};

fn failed() -> Value {
    json!({ "failed": "the server failed" })
}

fn topic(name: &str, method: &str) -> String {
    format!("{name} \"{method}\"")
}

#[tokio::test]
async fn a_message_whose_decoding_panics_is_refused() {
    let mut client = Client::join(start().await).await;
    for method in ["deserialize", "payload"] {
        for (message, answer) in [
            (json!({ "event": { "Take": method } }), json!({ "error": failed() })),
            (json!({ "call": [1, "Take", method] }), json!({ "reply": [1, { "Err": failed() }] })),
            (
                json!({ "subscribe": [2, topic("Argument", method)] }),
                json!({ "ended": [2, failed()] }),
            ),
        ] {
            assert_eq!(client.ask(message).await, answer);
        }
    }
    assert_eq!(client.census().await, json!([1, 0]));
}

#[tokio::test]
async fn an_event_whose_conversion_or_drop_panics_is_refused() {
    let mut client = Client::join(start().await).await;
    for method in ["from", "drop"] {
        let answer = client.ask(json!({ "event": { "Take": method } })).await;
        assert_eq!(answer, json!({ "error": failed() }), "{method}");
    }
    assert_eq!(client.census().await, json!([1, 0]));
}

#[tokio::test]
async fn a_topic_that_cannot_be_written_again_is_served_as_it_came() {
    let mut client = Client::join(start().await).await;
    for topic in ["serialize", "debug"].map(|method| topic("Argument ", method)) {
        let answer = client.ask(json!({ "subscribe": [0, topic] })).await;
        assert_eq!(answer, json!({ "value": [topic, 1] }));
    }
}

#[tokio::test]
async fn a_value_whose_drop_panics_can_be_left_in_every_way() {
    let address = start().await;
    let (mut leaver, mut other) = (Client::join(address).await, Client::join(address).await);
    let topic = topic("Echo", "drop");
    let (subscribe, value) =
        (json!({ "subscribe": [0, topic] }), json!({ "value": [topic, "drop"] }));
    assert_eq!(leaver.ask(subscribe.clone()).await, value);
    leaver.send(json!({ "unsubscribe": topic })).await;
    assert_eq!(leaver.ask(subscribe.clone()).await, value);
    drop(leaver);
    other.until_one_has_left().await;

    assert_eq!(other.ask(subscribe).await, value);
    other.ask(json!({ "subscribe": [1, "Secret null"] })).await;
    other.send(json!({ "event": { "Become": "" } })).await;
    for id in 0..2 {
        assert_eq!(other.next().await, json!({ "ended": [id, { "denied": "cast out" }] }));
    }
}

#[tokio::test]
async fn a_peer_whose_context_cannot_be_cloned_is_dropped_alone() {
    let address = start().await;
    let mut other = Client::join(address).await;
    let mut fragile = Client::join(address).await;
    fragile.ask(json!({ "subscribe": [0, "Secret null"] })).await;
    fragile.ask(json!({ "event": { "Become": "clone" } })).await;
    assert_eq!(other.census().await[0], 1);
    assert_eq!(fragile.next().await, Value::Null);
    other.until_one_has_left().await;

    let mut fragile = Client::open_path(address, "/live?clone", None).await.unwrap();
    fragile.ask(json!({ "hello": [1, "Test", 3] })).await;
    assert_eq!(fragile.next().await, Value::Null);
    assert_eq!(other.census().await[0], 1);
}

#[tokio::test]
async fn a_context_whose_drop_panics_harms_no_other_peer() {
    let address = start().await;
    let (mut fragile, mut other) = (Client::join(address).await, Client::join(address).await);
    fragile.send(json!({ "event": { "Become": "drop" } })).await;
    let answer = fragile.ask(json!({ "subscribe": [0, "Secret null"] })).await;
    assert_eq!(answer["ended"][0], 0);
    drop(fragile);
    other.until_one_has_left().await;
}

#[tokio::test]
async fn a_panic_in_checking_one_subscription_again_leaves_no_other_unchecked() {
    let mut client = Client::join(start().await).await;
    client.ask(json!({ "subscribe": [0, topic("Argument", "deserialize later")] })).await;
    client.ask(json!({ "subscribe": [1, "Secret null"] })).await;
    client.send(json!({ "event": { "Become": "" } })).await;
    assert_eq!(client.next().await, json!({ "ended": [0, failed()] }));
    assert_eq!(client.next().await, json!({ "ended": [1, { "denied": "cast out" }] }));
}
