//! A lock that is lost.

use tokio::time::sleep;

use crate::{
    Client, Database, ms,
    service::{PATIENCE, Running, Step::*},
    until,
};

/// The first node's room gets its lock while its thread is taken, and loses it.
async fn after_a_lost_lock(step: crate::service::Step) -> u32 {
    let database = Database::postgres();
    let nodes = [Running::on(&database.place()).await, Running::on(&database.place()).await];
    let mut a = Client::join(nodes[0].address, "r").await;
    a.call(&[]).await;
    let mut b = Client::join(nodes[1].address, "r").await;
    b.call(&[]).await;
    a.call(&[]).await;
    let mut neighbours = Vec::new();
    for room in 0..std::thread::available_parallelism().unwrap().get() {
        neighbours.push(Client::join(nodes[0].address, &room.to_string()).await);
        neighbours[room].call(&[]).await;
    }
    let hand = database.hand().await;
    hand.run("BEGIN; SELECT FROM domino_rooms WHERE key = 'r' FOR UPDATE").await;
    a.post(&[]).await;
    until(async || hand.number("SELECT count(*) FROM pg_locks WHERE NOT granted").await > 0).await;
    for neighbour in &mut neighbours {
        neighbour.post(&[Block(PATIENCE.as_millis() as u64 * 2)]).await;
    }
    sleep(PATIENCE / 4).await;
    hand.run("ROLLBACK").await;
    sleep(ms(100)).await;
    assert_eq!(b.call(&[Add]).await.count, 1);
    a.post(&[step]).await;
    a.reply().await.unwrap();
    a.reply().await.unwrap().count
}

#[tokio::test]
async fn a_call_that_only_reads_sees_what_was_acknowledged_though_its_node_has_lost_the_lock() {
    assert_eq!(after_a_lost_lock(Scribble).await, 1);
}

#[tokio::test]
async fn a_call_that_writes_sees_what_was_acknowledged_though_its_node_has_lost_the_lock() {
    assert_eq!(after_a_lost_lock(Add).await, 2);
}

#[tokio::test]
async fn calls_count_once_while_connections_are_cut_again_and_again() {
    let database = Database::postgres();
    let nodes = [Running::on(&database.place()).await, Running::on(&database.place()).await];
    let hand = database.hand().await;
    let mut peers =
        [Client::join(nodes[0].address, "r").await, Client::join(nodes[1].address, "r").await];
    for peer in &mut peers {
        peer.call(&[]).await;
    }
    let end = tokio::time::Instant::now() + ms(5000);
    let cut = async {
        while tokio::time::Instant::now() < end {
            hand.run(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                WHERE application_name LIKE 'domino-%' AND xact_start IS NOT NULL",
            )
            .await;
            sleep(ms(120)).await;
        }
    };
    let calls = futures::future::join_all(peers.iter_mut().map(async |peer| {
        let mut counts = Vec::new();
        while tokio::time::Instant::now() < end {
            match peer.attempt(&[Add, Outside("mail".into())]).await {
                Ok(seen) => counts.push(seen.count),
                Err(why) => assert_eq!(why, "limited"),
            }
        }
        counts
    }));
    let mut counts = tokio::join!(cut, calls).1.concat();
    counts.sort();
    assert_eq!(counts, Vec::from_iter(1..=counts.len() as u32));
    for peer in &mut peers {
        until(async || peer.attempt(&[]).await.is_ok()).await;
        assert_eq!(peer.call(&[]).await.count as usize, counts.len());
    }
    assert_eq!(nodes.iter().map(|it| it.outside().len()).sum::<usize>(), counts.len());
}
