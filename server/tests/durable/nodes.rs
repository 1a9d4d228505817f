//! Several nodes on one PostgreSQL.

use std::time::Duration;

use futures::future::join_all;
use leptos_domino::remote::PeerId;
use leptos_domino_server::Recipients;
use serde_json::{Value, json};
use tokio::time::sleep;

use crate::{
    Client, Database,
    service::{PATIENCE, Running, Step::*, put},
    until,
};

async fn two(database: &Database) -> ([Running; 2], [Client; 2]) {
    let nodes = [Running::on(&database.place()).await, Running::on(&database.place()).await];
    let mut a = Client::join(nodes[0].address, "r").await;
    a.call(&[]).await;
    let mut b = Client::join(nodes[1].address, "r").await;
    b.call(&[]).await;
    (nodes, [a, b])
}

#[tokio::test]
async fn nodes_that_start_together_on_an_empty_database_give_one_order() {
    let database = Database::postgres();
    let place = database.place();
    let nodes = join_all((0..4).map(|_| Running::on(&place))).await;
    let mut clients = join_all(nodes.iter().map(|it| Client::join(it.address, "r"))).await;
    join_all(clients.iter_mut().map(|client| client.call(&[]))).await;
    let heard = join_all(clients.iter_mut().enumerate().map(async |(node, client)| {
        let mut heard = Vec::new();
        for n in 0..25 {
            let steps = [Add, Tell(Recipients::All, format!("{node} {n}"))];
            client.send(json!({ "event": steps })).await;
            heard.push(client.next().await);
        }
        while heard.len() < 100 {
            heard.push(client.next().await);
        }
        heard
    }))
    .await;
    assert!(heard.iter().all(|it| *it == heard[0]));
    assert_eq!(clients[0].call(&[]).await.count, 100);
}

#[tokio::test]
async fn topics_pushes_tags_contexts_and_the_list_of_peers_span_the_nodes() {
    let database = Database::postgres();
    let (nodes, [mut a, mut b]) = two(&database).await;
    let other = PeerId(b.call(&[]).await.me);
    b.subscribe("Count").await;
    let tell = |text: &str| Tell(Recipients::Tag("t".into()), text.into());
    a.call(&[tell("early"), Tag(other, "t".into()), tell("tagged"), Add, Outside("once".into())])
        .await;
    assert_eq!(b.next().await, json!({ "push": "tagged" }));
    assert_eq!(b.next().await["value"][1], 1);

    a.call(&[Name(other, "barred".into()), Add]).await;
    assert_eq!(b.next().await, json!({ "ended": [7, { "denied": "barred" }] }));
    let peers = a.call(&[Kick(other)]).await.peers;
    assert_eq!((peers[1].id, &*peers[1].context, peers[1].tags.len()), (other, "barred", 1));
    assert_eq!(b.next().await, Value::Null);
    until(async || a.call(&[]).await.left == [other.0]).await;
    assert_eq!(nodes.map(|node| node.outside().len()), [1, 0]);
}

#[tokio::test]
async fn the_peers_of_a_dead_node_leave_though_no_one_calls() {
    let database = Database::postgres();
    let running = Running::on(&database.place()).await;
    let hand = database.hand().await;
    let id = 99_u64 << 36;
    hand.run(&format!(
        r#"INSERT INTO domino_nodes VALUES (99, 'dead', now() + interval '1 h');
        INSERT INTO domino_seats VALUES ('r', 99);
        INSERT INTO domino_rooms VALUES ('r', 1, 1);
        INSERT INTO domino_rows
        VALUES ('r', '$peers', '{id}', 1, 1, '{{"id":{id},"tags":[],"context":"x"}}')"#
    ))
    .await;
    let mut a = Client::join(running.address, "r").await;
    assert_eq!(a.call(&[]).await.peers.len(), 2);
    hand.run("UPDATE domino_nodes SET seen_at = now() WHERE id = 99").await;
    let peers = "SELECT count(*) FROM domino_rows WHERE part = '$peers'";
    until(async || hand.number(peers).await == 1).await;
    assert_eq!(a.call(&[]).await.left, [id]);
}

#[tokio::test]
async fn a_node_that_stands_still_with_a_room_loses_it_and_cannot_write_when_it_wakes() {
    let database = Database::postgres();
    let (nodes, [mut a, mut b]) = two(&database).await;
    a.post(&[put("a", 1), Add, Outside("once".into()), Block(PATIENCE.as_millis() as u64 * 3)])
        .await;
    until(async || nodes[0].node.counters().messages == 2).await;
    assert_eq!(b.call(&[put("b", 1)]).await.keys(), "b");
    assert_eq!(a.within(Duration::ZERO).await, None);
    // Its second run sees the other's row, and is as slow, but has no rival.
    assert_eq!(a.reply().await.unwrap().keys(), "ba");
    a.call(&[]).await;
    let seen = b.call(&[]).await;
    assert_eq!((&*seen.keys(), seen.count, nodes[0].outside().len()), ("ba", 1, 1));
}

#[tokio::test]
async fn while_the_database_is_away_calls_are_refused_and_then_all_goes_on() {
    let database = Database::postgres();
    let (nodes, [mut a, mut b]) = two(&database).await;
    let Database::Postgres(postgres) = &database else { unreachable!() };
    a.call(&[Add]).await;
    postgres.crash();
    let refusal = a.ask(json!({ "call": [1, "Do", [Add]] })).await;
    assert_eq!(refusal["reply"][1]["Err"], json!({ "limited": "the server's database is away" }));
    until(async || nodes.iter().all(|it| it.node.health().is_err())).await;
    assert_eq!(a.subscribe("Count").await, 1);
    sleep(PATIENCE).await;

    postgres.resume();
    until(async || nodes.iter().all(|it| it.node.health().is_ok())).await;
    until(async || b.attempt(&[Add]).await.is_ok()).await;
    assert_eq!(a.next().await["value"][1], 2);
    assert_eq!(a.call(&[]).await.peers.len(), 2);
}

#[tokio::test]
async fn the_log_is_trimmed_and_a_node_that_fell_behind_it_reloads() {
    let database = Database::postgres();
    let (nodes, [mut a, mut b]) = two(&database).await;
    let hand = database.hand().await;
    b.call(&[put("a", 1)]).await;
    hand.run("UPDATE domino_log SET written_at = now() - interval '1 h'").await;
    a.call(&[put("b", 1)]).await;
    until(async || hand.number("SELECT count(*) FROM domino_log").await == 1).await;

    // What a node finds after the others have committed and trimmed.
    hand.run("UPDATE domino_rows SET value = '7' WHERE part = 'count'; UPDATE domino_rooms SET version = version + 5")
        .await;
    assert_eq!((b.next().await, b.close_code), (Value::Null, Some(1001)));
    let mut b = Client::join(nodes[1].address, "r").await;
    let seen = b.call(&[]).await;
    assert_eq!((&*seen.keys(), seen.count, nodes[1].node.counters().reloads), ("ab", 7, 1));
    until(async || b.call(&[]).await.peers.len() == 1).await;
}

#[tokio::test]
async fn a_node_that_thought_it_was_alone_neither_reads_nor_writes_what_is_stale() {
    let database = Database::postgres();
    for (room, step, expected) in [("writes", Add, (2, 0)), ("reads", Scribble, (1, 1))] {
        let (first, second) =
            (Running::on(&database.place()).await, Running::on(&database.place()).await);
        let mut a = Client::join(first.address, room).await;
        a.call(&[]).await;
        // The first node's room is busy, and so hears nothing, while the second commits.
        a.post(&[Block(1500), step, Outside("once".into())]).await;
        until(async || first.node.counters().messages == 2).await;
        let mut b = Client::join(second.address, room).await;
        assert_eq!(b.call(&[Add]).await.count, 1);
        let seen = a.reply().await.unwrap();
        a.call(&[]).await;
        assert_eq!(((seen.count, seen.scribbles), first.outside().len()), (expected, 1));
    }
}
