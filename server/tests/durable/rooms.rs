//! Many stores in one server.

use std::{sync::Arc, time::Duration};

use leptos_domino_server::Recipients::All;
use serde_json::{Value, json};

use crate::{
    Client, Database,
    database::on_both,
    service::{Running, Step::*, durable, limits},
    until,
};

on_both!(a_room_that_is_put_away_and_loaded_again_and_again_loses_nothing);

#[tokio::test]
async fn rooms_share_nothing_and_one_that_cannot_start_harms_no_other() {
    let running = Running::start(|server| server).await;
    let (mut a, mut b) =
        (Client::join(running.address, "a").await, Client::join(running.address, "b").await);
    for _ in 0..4 {
        let mut cursed = Client::open(running.address, "/?cursed").await.unwrap();
        cursed.ask(json!({ "hello": [1, "Test", 1] })).await;
        assert_eq!(cursed.next().await, Value::Null);
    }
    a.post(&[Add, Tell(All, "hello".into())]).await;
    assert_eq!(a.next().await, json!({ "push": "hello" }));
    let seen = b.call(&[]).await;
    assert_eq!((seen.count, seen.peers.len()), (0, 1));
    until(async || (running.node.counters().rooms, running.node.counters().peers) == (2, 2)).await;
}

#[tokio::test]
async fn a_request_without_a_good_key_is_turned_away_and_loads_nothing() {
    let running = Running::start(|server| server).await;
    for path in ["/".to_owned(), format!("/?{}", "k".repeat(201))] {
        let mut client = Client::open(running.address, &path).await.unwrap();
        let answer = client.ask(json!({ "hello": [1, "Test", 1] })).await;
        assert!(answer["refused"]["denied"].is_string(), "{answer}");
    }
    assert_eq!(running.node.counters().rooms, 0);
}

#[tokio::test]
async fn an_idle_room_is_dropped_and_one_with_a_peer_is_not() {
    let database = Database::sqlite();
    for durable in [None, Some(durable(&database.place()))] {
        let running = Running::start(|server| {
            let server = server.limits(limits(|it| it.idle = Duration::from_millis(20)));
            durable.into_iter().fold(server, |server, it| server.durable(it))
        })
        .await;
        let (mut a, mut b) =
            (Client::join(running.address, "a").await, Client::join(running.address, "b").await);
        a.call(&[Scribble]).await;
        b.subscribe("Rows").await;
        b.post(&[Wait(1_000_000)]).await;
        drop(b);
        until(async || running.node.counters().rooms == 1).await;
        assert_eq!(a.call(&[]).await.scribbles, 1);
        drop(a);
        until(async || Arc::strong_count(&running.life) == 1).await;
    }
}

#[tokio::test]
async fn at_the_limit_an_empty_room_gives_way_and_a_full_one_does_not() {
    let running = Running::start(|server| server.limits(limits(|it| it.rooms = 1))).await;
    let mut a = Client::join(running.address, "a").await;
    a.call(&[]).await;
    let knock = async || {
        let mut b = Client::open(running.address, "/?b").await.unwrap();
        b.send(json!({ "hello": [1, "Test", 1] })).await;
        (b.next().await["welcome"].is_u64(), b.close_code)
    };
    assert_eq!(knock().await, (false, Some(1013)));
    drop(a);
    until(async || knock().await.0).await;
}

async fn a_room_that_is_put_away_and_loaded_again_and_again_loses_nothing(database: Database) {
    let running = Running::start(|server| {
        server.durable(durable(&database.place())).limits(limits(|it| it.idle = Duration::ZERO))
    })
    .await;
    for round in 1..=40 {
        let seen = Client::join(running.address, "r").await.call(&[Add]).await;
        assert_eq!(seen.count, round);
        tokio::time::sleep(Duration::from_millis(u64::from(round))).await;
    }
    until(async || running.node.counters().rooms == 0).await;
    let seen = Client::join(running.address, "r").await.call(&[]).await;
    assert!(seen.starts > 1 && seen.left.len() == 40, "{seen:?}");
}
