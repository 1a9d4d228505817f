//! What peers can make the server hold. It has a binary of its own, since it replaces the allocator.

#[path = "../sockets/client.rs"]
mod client;
mod meter;
mod service;

use std::time::Duration;

use futures::SinkExt;
use serde_json::json;
use tokio_tungstenite::tungstenite::Message;

use crate::{
    client::Client,
    service::{Order, Running, start},
};

const MEGABYTE: isize = 1 << 20;

/// Both ends of the sockets of two tests fit in a limit of 1,024 files.
const PEERS: usize = 200;

async fn crowd(server: &Running) -> Vec<Client> {
    let mut peers = Vec::new();
    for _ in 0..PEERS {
        let mut peer = Client::join(server.address).await;
        peer.ask(json!({ "subscribe": [0, "Text null"] })).await;
        peers.push(peer);
    }
    peers
}

/// The first peer of its server, in the middle of a frame that is too large for its socket.
async fn stalled(server: &Running) -> Client {
    let mut peer = Client::join(server.address).await;
    peer.order(Order::Tell(1, 8_000_000)).await;
    peer.0.get_ref().peek(&mut [0]).await.unwrap();
    peer
}

#[tokio::test]
async fn a_large_value_is_not_copied_for_each_peer() {
    let server = start(|_| {}).await;
    let mut peers = crowd(&server).await;
    server.meter.reset();
    for length in [50_000, 1] {
        peers[0].order(Order::Resize(length)).await;
        for peer in &mut peers {
            assert_eq!(peer.next().await, json!({ "value": ["Text null", "x".repeat(length)] }));
        }
    }
    let (held, peak) = (server.meter.held(), server.meter.peak());
    assert!(held < 50_000 && peak < MEGABYTE, "{held} bytes are held, and {peak} were");
}

#[tokio::test]
async fn the_room_for_a_large_message_is_given_back() {
    let server = start(|_| {}).await;
    let mut peers = crowd(&server).await;
    server.meter.reset();
    for peer in &mut peers {
        // In one write, so that the second frame is there before the first has been read.
        peer.0.feed(Message::text(format!("\"ping\"{}", " ".repeat(60_000)))).await.unwrap();
        peer.send(json!("ping")).await;
    }
    for peer in &mut peers {
        assert_eq!([peer.next().await, peer.next().await], ["pong", "pong"]);
    }
    assert!(server.meter.held() < 200_000, "{} bytes are held", server.meter.held());
}

#[tokio::test]
async fn long_topics_cost_less_than_a_megabyte() {
    let padded: fn(usize) -> String = |length| format!("Text {}null", " ".repeat(length));
    let filled: fn(usize) -> String = |length| format!("Length  \"{}\"", "x".repeat(length));
    for (topic, length) in [(padded, 60_000), (filled, 60_000), (filled, 2000)] {
        let server = start(|_| {}).await;
        let mut peer = Client::join(server.address).await;
        server.meter.reset();
        for id in 0..64 {
            peer.ask(json!({ "subscribe": [id, topic(length + id)] })).await;
        }
        assert!(server.meter.peak() < MEGABYTE, "{} bytes were held", server.meter.peak());
    }
}

#[tokio::test]
async fn a_value_is_held_once_however_its_topic_is_spelt() {
    let server = start(|_| {}).await;
    let mut peer = Client::join(server.address).await;
    peer.order(Order::Resize(100_000)).await;
    server.meter.reset();
    for id in 0..64 {
        let topic = format!("Text {}null", " ".repeat(id));
        assert_eq!(peer.ask(json!({ "subscribe": [id, topic] })).await["value"][0], topic);
    }
    assert!(server.meter.peak() < MEGABYTE, "{} bytes were held", server.meter.peak());
}

#[tokio::test]
async fn a_backlog_of_small_frames_costs_no_more_than_its_limit() {
    for length in [0, 130] {
        let server = start(|limits| limits.burst = 1000).await;
        let _deaf = stalled(&server).await;
        let mut writer = Client::join(server.address).await;
        writer.census().await;
        server.meter.reset();
        for _ in 0..500 {
            writer.order(Order::Tell(200, length)).await;
        }
        writer.census().await;
        let peak = server.meter.peak();
        assert!(peak < MEGABYTE * 5 / 4, "{peak} bytes were held");
    }
}

#[tokio::test]
async fn a_backlog_that_has_been_read_is_given_back() {
    let server = start(|_| {}).await;
    server.meter.reset();
    let mut slow = stalled(&server).await;
    let mut writer = Client::join(server.address).await;
    for _ in 0..100 {
        writer.order(Order::Tell(100, 0)).await;
    }
    writer.census().await;
    for _ in 0..=10_000 {
        assert!(slow.next().await["push"].is_string());
    }
    slow.census().await;
    assert!(server.meter.held() < 100_000, "{} bytes are held", server.meter.held());
}

#[tokio::test]
async fn a_burst_of_large_messages_waits_outside_the_server() {
    let server = start(|_| {}).await;
    let mut peer = Client::join(server.address).await;
    let frame = Message::text(json!({ "event": Order::Ponder("x".repeat(65_000)) }).to_string());
    server.meter.reset();
    for _ in 0..199 {
        peer.0.send(frame.clone()).await.unwrap();
    }
    assert_eq!(peer.census().await, json!([1, 0]));
    assert!(server.meter.peak() < MEGABYTE, "{} bytes were held", server.meter.peak());
}

#[tokio::test]
async fn pongs_do_not_pile_up_for_a_peer_that_pings_and_does_not_read() {
    let server = start(|limits| limits.patience = Duration::from_secs(4)).await;
    let mut deaf = Client::join(server.address).await;
    server.meter.reset();
    for _ in 0..100_000 {
        if deaf.0.feed(Message::Ping(vec![0; 125].into())).await.is_err() {
            break;
        }
    }
    Client::join(server.address).await.until_one_has_left().await;
    assert!(server.meter.peak() < MEGABYTE, "{} bytes were held", server.meter.peak());
}
