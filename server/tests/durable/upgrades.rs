//! Nodes of two releases share a database.

use std::time::Duration;

use leptos_domino::Store;
use leptos_domino_server::{Durable, Server};
use serde::{Deserialize, Serialize};

use crate::{
    Client, Database, auction,
    service::{Db, Running, Step::*, durable, limits, listen},
    until,
};

/// `left` has got a second version, and is written when a peer leaves.
fn migrated(place: &str) -> Durable<Db> {
    durable(place).migrate(|left: Vec<u64>| left)
}

/// It returns when the old node's peer has been sent away.
async fn roll_out(database: &Database, old: std::net::SocketAddr, room: &str) -> (Running, Client) {
    let mut a = Client::join(old, room).await;
    a.call(&[]).await;
    let new = Running::start(|server| server.durable(migrated(&database.place()))).await;
    let mut b = Client::join(new.address, room).await;
    b.call(&[]).await;
    Client::join(new.address, room).await.call(&[]).await;
    assert!(a.next().await.is_null());
    (new, b)
}

#[tokio::test]
async fn an_old_node_puts_away_a_room_that_it_has_lost() {
    let database = Database::postgres();
    let brief = limits(|it| it.idle = Duration::from_millis(50));
    let old = Running::start(|it| it.durable(durable(&database.place())).limits(brief)).await;
    let _new = roll_out(&database, old.address, "r").await;
    until(async || old.node.counters().rooms == 0).await;
}

#[tokio::test]
async fn the_peers_of_an_old_node_leave_a_room_that_it_has_lost() {
    let database = Database::postgres();
    let old = Running::on(&database.place()).await;
    let (_new, mut b) = roll_out(&database, old.address, "r").await;
    until(async || b.call(&[]).await.peers.len() == 1).await;
    assert_eq!((b.call(&[]).await.left.len(), old.node.counters().rooms), (2, 1));
}

#[tokio::test]
async fn a_node_that_has_lost_its_only_room_is_not_healthy() {
    let database = Database::postgres();
    let server = Server::new(|| Store::builder(Db::default()));
    let old = server.durable(durable(&database.place())).open().await.unwrap();
    let address = listen(old.route()).await;
    let _new = roll_out(&database, address, "").await;
    assert_eq!(Client::join(address, "").await.attempt(&[Add]).await, Err("limited".into()));
    until(async || old.health().is_err()).await;
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Guest {
    name: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Member {
    name: String,
    is_admin: bool,
}

#[tokio::test]
async fn a_new_field_in_the_context_does_not_shut_the_room_of_the_new_node() {
    let database = Database::postgres();
    let (_old, old) = auction::start::<Guest>(&database.place(), None).await;
    let (_new, new) = auction::start::<Member>(&database.place(), None).await;
    let mut b = Client::join(new, "").await;
    b.call(&[]).await;
    let mut a = Client::join(old, "").await;
    a.call(&[]).await;
    assert_eq!(b.attempt(&[]).await.map(drop), Ok(()), "close code {:?}", b.close_code);
}
