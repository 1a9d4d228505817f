//! Calls whose replies were to come of an effect, which is lost.

use std::time::Duration;

use crate::{
    Client, Database,
    database::on_both,
    service::{Running, Step::*, durable, limits, put},
    until,
};

on_both!(
    a_call_fails_if_the_event_that_was_to_answer_it_does_and_no_other_call_does,
    a_call_that_comes_again_fails_if_its_effect_ended_with_a_restart,
    a_call_that_comes_again_fails_if_its_effect_ended_with_its_room,
);

const NEVER: u64 = 600_000;

async fn a_call_fails_if_the_event_that_was_to_answer_it_does_and_no_other_call_does(
    database: Database,
) {
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    let mut bystander = Client::join(running.address, "r").await;
    database.hand().await.fail_bad_commits().await;
    for (count, end) in [(1, Panic), (2, put("bad", 1))] {
        until(async || a.attempt(&[]).await.is_ok()).await;
        bystander.post(&[Wait(1500), Add]).await;
        assert_eq!(a.attempt(&[Wait(50), Add, end]).await, Err("failed".into()));
        assert_eq!(bystander.reply().await.map(|seen| seen.count), Ok(count));
    }
}

async fn a_call_that_comes_again_fails_if_its_effect_ended_with_a_restart(database: Database) {
    let first = Running::on(&database.place()).await;
    let mut a = Client::join(first.address, "r").await;
    a.post_once(2, &[Wait(NEVER)]).await;
    a.call(&[]).await;
    first.node.shutdown().await;
    let second = Running::on(&database.place()).await;
    let mut a = Client::join(second.address, "r").await;
    a.post_once(2, &[Wait(NEVER)]).await;
    assert_eq!(a.reply().await, Err("failed".into()));
}

async fn a_call_that_comes_again_fails_if_its_effect_ended_with_its_room(database: Database) {
    let brief = limits(|it| it.idle = Duration::from_millis(50));
    let running = Running::start(|it| it.durable(durable(&database.place())).limits(brief)).await;
    let mut a = Client::join(running.address, "r").await;
    a.post_once(2, &[Wait(NEVER)]).await;
    a.call(&[]).await;
    drop(a);
    until(async || running.node.counters().rooms == 0).await;
    let mut a = Client::join(running.address, "r").await;
    a.post_once(2, &[Wait(NEVER)]).await;
    assert_eq!(a.reply().await, Err("failed".into()));
}

#[tokio::test]
async fn a_call_that_waits_on_another_node_fails_when_that_node_stops() {
    let database = Database::postgres();
    let nodes = [Running::on(&database.place()).await, Running::on(&database.place()).await];
    let mut a = Client::join(nodes[0].address, "r").await;
    a.post_once(2, &[Wait(NEVER)]).await;
    a.call(&[]).await;
    drop(a);
    let mut a = Client::join(nodes[1].address, "r").await;
    a.post_once(2, &[Wait(NEVER)]).await;
    until(async || a.call(&[]).await.peers.len() == 1).await;
    nodes[0].node.shutdown().await;
    assert_eq!(a.reply().await, Err("failed".into()));
}
