//! A backup is restored under nodes that run.

use std::time::Duration;

use crate::{
    Client, Database,
    database::Hand,
    service::{Running, Step::*, durable, limits, put},
    until,
};

const TABLES: [&str; 5] =
    ["domino_rooms", "domino_rows", "domino_log", "domino_nodes", "domino_seats"];

async fn back_up(hand: &Hand) {
    for table in TABLES {
        hand.run(&format!("CREATE TABLE old_{table} AS SELECT * FROM {table}")).await;
    }
}

async fn restore(hand: &Hand) {
    let copy = TABLES.map(|it| format!("DELETE FROM {it}; INSERT INTO {it} TABLE old_{it};"));
    hand.run(&format!("LOCK {}; {}", TABLES.join(", "), copy.concat())).await;
}

/// The database, with a backup that is older than any node.
async fn backed_up() -> (Database, Hand) {
    let database = Database::postgres();
    Running::on(&database.place()).await.node.shutdown().await;
    let hand = database.hand().await;
    back_up(&hand).await;
    (database, hand)
}

#[tokio::test]
async fn a_node_that_starts_just_after_a_restore_does_not_take_the_id_of_one_that_runs() {
    let (database, hand) = backed_up().await;
    // So that no heartbeat comes between the restore and the start.
    let patient = || durable(&database.place()).patience(Duration::from_secs(60));
    let first = Running::start(|server| server.durable(patient())).await;
    let mut a = Client::join(first.address, "one").await;
    let id = a.call(&[]).await.me;
    restore(&hand).await;
    let second = Running::start(|server| server.durable(patient())).await;
    let mut b = Client::join(second.address, "two").await;
    assert_ne!(b.call(&[]).await.me, id, "two peers that are connected have one id");
}

#[tokio::test]
async fn a_node_can_start_a_while_after_a_restore() {
    let (database, hand) = backed_up().await;
    let _first = Running::on(&database.place()).await;
    restore(&hand).await;
    let has_beaten = "SELECT count(*) FROM domino_nodes";
    until(async || hand.number(has_beaten).await == 1).await;
    Running::on(&database.place()).await;
}

#[tokio::test]
async fn a_node_notices_a_restore_that_is_older_than_its_room() {
    let (database, hand) = backed_up().await;
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    a.call(&[Add]).await;
    assert_eq!(a.subscribe("Count").await, 1);
    restore(&hand).await;
    assert_eq!((a.next().await.is_null(), a.close_code), (true, Some(1001)));
}

#[tokio::test]
async fn a_room_that_a_restore_has_removed_is_read_anew_as_empty() {
    let (database, hand) = backed_up().await;
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    a.call(&[Add, put("spam", 1)]).await;
    restore(&hand).await;
    let _ = a.attempt(&[]).await;
    let seen = Client::join(running.address, "r").await.call(&[]).await;
    assert_eq!((&*seen.keys(), seen.count), ("", 0));
}

#[tokio::test]
async fn the_peers_in_a_backup_leave_though_their_node_lives_on() {
    let database = Database::postgres();
    let brief = limits(|it| it.idle = Duration::from_millis(50));
    let first = Running::start(|it| it.durable(durable(&database.place())).limits(brief)).await;
    let (mut a, hand) = (Client::join(first.address, "r").await, database.hand().await);
    let id = a.call(&[]).await.me;
    back_up(&hand).await;
    drop(a);
    until(async || first.node.counters().rooms == 0).await;
    restore(&hand).await;
    let second = Running::on(&database.place()).await;
    let mut b = Client::join(second.address, "r").await;
    until(async || b.call(&[]).await.left == [id]).await;
    assert_eq!(b.call(&[]).await.peers.len(), 1);
}
