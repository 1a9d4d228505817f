//! A database that fails, or waits, for a while.

use std::time::Duration;

use futures::future::join_all;
use tokio::time::sleep;

use crate::{
    Client, Database, auction,
    service::{Running, Step::*, durable},
    until,
};

#[tokio::test]
async fn the_manuals_auction_closes_though_the_file_was_busy_at_its_deadline() {
    let database = Database::sqlite();
    let (node, address) = auction::start::<()>(&database.place(), Some(1000)).await;
    let mut a = Client::join(address, "").await;
    a.call(&[]).await;
    let hand = database.hand().await;
    hand.hold_commits().await;
    until(async || node.counters().database_errors > 0).await;
    hand.run("ROLLBACK").await;
    until(async || node.health().is_ok()).await;
    until(async || a.attempt(&[]).await.is_ok_and(|seen| seen.count == 1)).await;
}

#[tokio::test]
async fn a_node_keeps_to_its_18_connections_while_a_table_is_locked() {
    let database = Database::postgres();
    let durable = durable(&database.place()).patience(Duration::from_millis(300));
    let running = Running::start(|server| server.durable(durable)).await;
    let mut peers = Vec::new();
    for room in 0..16 {
        peers.push(Client::join(running.address, &room.to_string()).await);
        peers[room].call(&[]).await;
    }
    let (locker, counter) = (database.hand().await, database.hand().await);
    // As by `VACUUM FULL`, `REINDEX` or `CREATE INDEX`.
    locker.hold_commits().await;
    for peer in &mut peers {
        peer.post(&[Add]).await;
    }
    sleep(Duration::from_secs(6)).await;
    let count = "SELECT count(*) FROM pg_stat_activity WHERE application_name LIKE 'domino-%'";
    let connections = counter.number(count).await;
    assert!(connections <= 18, "it has {connections}");
}

#[tokio::test]
async fn calls_wait_for_the_connections_that_a_node_has_when_it_can_get_no_more() {
    let database = Database::postgres();
    let hand = database.hand().await;
    hand.run("CREATE ROLE app LOGIN CONNECTION LIMIT 6; GRANT ALL ON SCHEMA public TO app").await;
    let running = Running::on(&database.place().replace("domino@", "app@")).await;
    let mut peers = Vec::new();
    for room in 0..16 {
        peers.push(Client::join(running.address, &room.to_string()).await);
        peers[room].call(&[]).await;
    }
    let mut refused = 0;
    for _ in 0..10 {
        let replies = join_all(peers.iter_mut().map(|peer| peer.attempt(&[Add]))).await;
        refused += replies.iter().filter(|it| it.is_err()).count();
    }
    assert_eq!(refused, 0, "of 160 calls, with a health of {:?}", running.node.health());
}

#[tokio::test]
async fn a_node_that_can_commit_nothing_is_not_healthy() {
    let database = Database::postgres();
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    a.call(&[Add]).await;
    // As when the disk is full: the heartbeat's row still finds a place in its page.
    database.hand().await.run("ALTER TABLE domino_log ADD CHECK (false) NOT VALID").await;
    until(async || {
        assert_eq!(a.attempt(&[Add]).await, Err("limited".into()));
        running.node.health().is_err()
    })
    .await;
}
