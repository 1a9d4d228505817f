//! What has piled up while the database stood still.

use std::time::Duration;

use leptos_domino_server::Recipients;
use tokio::time::sleep;

use crate::{
    Client, Database,
    service::{Running, Step::*},
};

#[tokio::test]
async fn a_peer_that_keeps_up_is_not_dropped_for_the_pushes_of_one_slow_commit() {
    let database = Database::sqlite();
    let (running, hand) = (Running::on(&database.place()).await, database.hand().await);
    let mut peers = Vec::new();
    for n in 0..41 {
        peers.push(Client::join(running.address, "r").await);
        peers[n].call(&[]).await;
    }
    let mut reader = peers.pop().unwrap();
    let me = leptos_domino::remote::PeerId(reader.call(&[]).await.me);
    let steps = [Add, Tell(Recipients::Peer(me), "x".repeat(60_000))];
    for is_slow in [false, true] {
        if is_slow {
            hand.hold_commits().await;
        }
        let writing = async {
            for peer in &mut peers {
                peer.post(&steps).await;
                sleep(Duration::from_millis(20)).await;
            }
            if is_slow {
                hand.run("ROLLBACK").await;
            }
        };
        let reading = async {
            let mut pushes = 0;
            while pushes < 40 && reader.next().await["push"].is_string() {
                pushes += 1;
            }
            pushes
        };
        let ((), pushes) = tokio::join!(writing, reading);
        assert_eq!(pushes, 40, "slow: {is_slow}, close code {:?}", reader.close_code);
    }
}
