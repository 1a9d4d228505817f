//! Calls that come again.

use crate::{
    Client, Database,
    database::on_both,
    service::{Running, Step::*},
};

on_both!(a_call_is_carried_out_once_across_a_restart);

async fn a_call_is_carried_out_once_across_a_restart(database: Database) {
    let mut replies = Vec::new();
    for _ in 0..2 {
        let running = Running::on(&database.place()).await;
        let mut a = Client::join(running.address, "r").await;
        a.post_once(1, &[Add]).await;
        replies.push(a.reply().await.unwrap());
        assert_eq!(a.call(&[]).await.count, 1);
        running.node.shutdown().await;
    }
    assert_eq!(replies[0], replies[1]);
}

#[tokio::test]
async fn a_reply_that_is_still_to_come_goes_to_the_connection_that_asked_last() {
    let database = Database::postgres();
    let memory = Running::start(|server| server).await;
    let nodes = [Running::on(&database.place()).await, Running::on(&database.place()).await];
    for (first, second) in [(&memory, &memory), (&nodes[0], &nodes[1])] {
        let mut b = Client::join(second.address, "r").await;
        let mut a = Client::join(first.address, "r").await;
        a.post_once(2, &[Wait(500), Add]).await;
        a.call(&[]).await;
        drop(a);
        b.post_once(2, &[Wait(500), Add]).await;
        assert_eq!(b.reply().await.unwrap().count, 1);
    }
}

#[tokio::test]
async fn a_copy_that_comes_after_its_client_has_moved_on_is_dropped() {
    let running = Running::start(|server| server).await;
    let mut a = Client::join(running.address, "r").await;
    for id in [1, 2] {
        a.post_once(id, &[Add]).await;
        assert!(a.reply().await.is_ok());
    }
    a.post_once(1, &[Add]).await;
    assert_eq!(a.call(&[]).await.count, 2);
}

#[tokio::test]
async fn in_memory_a_handler_that_has_failed_is_not_run_again() {
    let running = Running::start(|server| server).await;
    let mut a = Client::join(running.address, "r").await;
    for _ in 0..2 {
        a.post_once(1, &[Add, Panic]).await;
        assert_eq!(a.reply().await, Err("failed".into()));
    }
    assert_eq!(a.call(&[]).await.count, 1);
}
