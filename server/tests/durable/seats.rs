//! Whose peers count.

use tokio::time::sleep;

use crate::{
    Client, Database,
    line::Line,
    ms,
    service::{Running, Step::*, durable, limits},
    until,
};

async fn node(place: &str, patience: u64, idle: u64) -> Running {
    let limits = limits(|it| (it.idle, it.patience) = (ms(idle), ms(600_000)));
    Running::start(|it| it.durable(durable(place).patience(ms(patience))).limits(limits)).await
}

#[tokio::test]
async fn a_peer_of_a_node_that_was_taken_for_dead_stays_when_another_later_loads_its_room() {
    let database = Database::postgres();
    let (line, hand) = (Line::to(&database).await, database.hand().await);
    let (first, second) =
        (node(&line.url, 600, 60_000).await, node(&database.place(), 600, 60_000).await);
    let mut a = Client::join(first.address, "r").await;
    a.call(&[]).await;
    line.set(false);
    until(async || hand.number("SELECT count(*) FROM domino_seats").await == 0).await;
    line.set(true);
    until(async || first.node.health().is_ok()).await;
    sleep(ms(2000)).await;
    let me = a.call(&[Add]).await.me;
    let seen = Client::join(second.address, "r").await.call(&[]).await;
    assert!(!seen.left.contains(&me), "a peer of a healthy node was made to leave");
    a.call(&[]).await;
}

#[tokio::test]
async fn rooms_that_come_and_go_on_three_nodes_keep_their_live_peers_and_no_others() {
    let database = Database::postgres();
    let place = database.place();
    let nodes =
        [node(&place, 1500, 5).await, node(&place, 1500, 5).await, node(&place, 1500, 5).await];
    let rooms = (0..8).map(async |room| {
        let (room, mut random) = (room.to_string(), fastrand::Rng::with_seed(room));
        let mut stayer = Client::join(nodes[0].address, &room).await;
        stayer.call(&[]).await;
        let mut all = Vec::new();
        for n in 1..=20 {
            let mut it = Client::join(nodes[random.usize(1..3)].address, &room).await;
            it.post_once(n, &[Wait(random.u64(..300)), Add]).await;
            let seen = it.reply().await.unwrap();
            assert_eq!(u64::from(seen.count), n);
            all.push(seen.me);
            drop(it);
            sleep(ms(random.u64(..20))).await;
        }
        until(async || stayer.call(&[]).await.peers.len() == 1).await;
        let mut left = stayer.call(&[]).await.left;
        left.sort();
        all.sort();
        assert_eq!(left, all);
    });
    futures::future::join_all(rooms).await;
    let hand = database.hand().await;
    until(async || hand.number("SELECT count(*) FROM domino_seats").await == 0).await;
}

#[tokio::test]
async fn three_nodes_keep_their_live_peers_over_a_crash_and_lose_those_that_left_meanwhile() {
    let database = Database::postgres();
    let Database::Postgres(postgres) = &database else { unreachable!() };
    let (mut nodes, mut peers) = (Vec::new(), Vec::new());
    for n in 0..3 {
        nodes.push(node(&database.place(), 2000, 50).await);
        peers.push(Client::join(nodes[n].address, "r").await);
        peers[n].call(&[]).await;
    }
    let gone = peers[2].call(&[]).await.me;
    postgres.crash();
    peers.pop();
    sleep(ms(3000)).await;
    postgres.resume();
    until(async || peers[0].attempt(&[]).await.is_ok_and(|it| !it.left.is_empty())).await;
    sleep(ms(3000)).await;
    assert_eq!(peers[1].call(&[]).await.left, [gone]);
}
