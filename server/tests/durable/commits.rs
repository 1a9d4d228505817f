//! What is committed, and what waits for that.

use std::time::Duration;

use leptos_domino::remote::PeerId;
use leptos_domino_server::Recipients::All;
use serde_json::{Value, json};

use crate::{
    Client, Database,
    database::on_both,
    service::{Running, Step::*, put},
    until,
};

on_both!(
    the_durable_parts_outlast_a_restart_in_their_order,
    nothing_leaves_before_its_commit,
    a_handler_that_fails_changes_nothing_and_spares_the_others_of_its_commit,
    a_commit_that_fails_changes_nothing,
    commits_are_grouped_and_hold_only_the_rows_that_differ,
    a_call_is_authorised_with_the_context_that_the_one_before_has_set,
    a_shutdown_answers_what_waits_and_commits_that_its_peers_have_left,
    a_peer_whose_arrival_cannot_be_committed_is_refused_and_later_sent_round_again,
);

async fn the_durable_parts_outlast_a_restart_in_their_order(database: Database) {
    let first = Running::on(&database.place()).await;
    let mut a = Client::join(first.address, "room").await;
    let odd = "'\0\"💥";
    a.call(&[put("b", 1), put("x", 2), put(odd, 3), Add, Scribble]).await;
    a.call(&[PutFirst("a".into(), 0.1 + 0.2), Remove("x".into()), put("b", 4)]).await;
    Client::join(first.address, "other").await.call(&[put("o", 1)]).await;
    first.node.shutdown().await;

    let second = Running::on(&database.place()).await;
    let seen = Client::join(second.address, "room").await.call(&[]).await;
    assert_eq!(seen.rows, [("a".into(), 0.1 + 0.2), ("b".into(), 4.0), (odd.into(), 3.0)]);
    assert_eq!((seen.count, seen.starts, seen.scribbles), (1, 2, 0));
    assert!(seen.left.len() == 1 && seen.left[0] != seen.me);
}

async fn nothing_leaves_before_its_commit(database: Database) {
    let patient = crate::service::durable(&database.place()).patience(Duration::from_secs(30));
    let running = Running::start(|server| server.durable(patient)).await;
    let (mut a, mut b) =
        (Client::join(running.address, "r").await, Client::join(running.address, "r").await);
    assert_eq!(a.subscribe("Count").await, 0);
    b.call(&[]).await;
    let hand = database.hand().await;
    hand.hold_commits().await;
    a.post(&[Add, Tell(All, "told".into()), Outside("mail".into())]).await;
    until(async || running.node.counters().messages == 2).await;
    b.send(json!({ "subscribe": [7, "Count null"] })).await;
    assert_eq!(a.within(Duration::from_millis(300)).await, None);
    assert_eq!(b.within(Duration::ZERO).await, None);
    assert!(running.outside().is_empty());

    hand.run("ROLLBACK").await;
    assert_eq!(a.next().await, json!({ "push": "told" }));
    assert_eq!(a.reply().await.unwrap().count, 1);
    assert_eq!(a.next().await["value"][1], 1);
    assert_eq!(
        (b.next().await["push"].take(), b.next().await["value"][1].take()),
        ("told".into(), 1.into())
    );
    assert_eq!(running.outside(), ["mail"]);
}

async fn a_handler_that_fails_changes_nothing_and_spares_the_others_of_its_commit(
    database: Database,
) {
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    let me = PeerId(a.call(&[]).await.me);
    let harm =
        [Add, Scribble, Name(me, "barred".into()), Tell(All, "no".into()), Outside("no".into())];
    a.post(&[Block(50), put("a", 1)]).await;
    for fault in [Panic, Spoil, Then(vec![Add, Panic]), put(&"k".repeat(3000), 1)] {
        a.post(&[&harm[..], &[fault]].concat()).await;
    }
    a.post(&[put("b", 1), Outside("yes".into())]).await;
    assert!(a.reply().await.is_ok());
    for _ in 0..4 {
        assert_eq!(a.reply().await, Err("failed".into()));
    }
    let seen = a.reply().await.unwrap();
    assert_eq!((&*seen.keys(), seen.count, seen.scribbles), ("ab", 0, 0));
    assert_eq!(a.subscribe("Count").await, 0);
    assert_eq!((running.outside(), running.node.counters().failures), (vec!["yes".into()], 4));
    let stored = "SELECT count(*) FROM domino_rows WHERE part = 'rows' AND key <> ''";
    assert_eq!(database.hand().await.number(stored).await, 2);
}

async fn a_commit_that_fails_changes_nothing(database: Database) {
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    let me = PeerId(a.call(&[put("a", 1)]).await.me);
    a.subscribe("Count").await;
    database.hand().await.fail_bad_commits().await;
    let harm =
        [Add, Scribble, Kick(me), Tell(All, "no".into()), Outside("no".into()), put("bad", 1)];
    assert_eq!(a.attempt(&harm).await, Err("limited".into()));
    let seen = a.call(&[put("b", 1)]).await;
    assert_eq!((&*seen.keys(), seen.count, seen.scribbles), ("ab", 0, 0));
    assert!(running.outside().is_empty() && running.node.health().is_ok());
    assert_eq!(running.node.counters().database_errors, 1);
}

async fn commits_are_grouped_and_hold_only_the_rows_that_differ(database: Database) {
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    a.call(&[Fill(1000)]).await;
    let before = running.node.counters();
    a.call(&[]).await;
    a.call(&[put("500", 500), Scribble]).await;
    assert_eq!(running.node.counters().commits, before.commits);
    a.call(&[put("500", 0), Remove("7".into())]).await;
    assert_eq!(running.node.counters().rows, before.rows + 2);

    a.post(&[Block(100)]).await;
    for _ in 0..100 {
        a.post(&[Add]).await;
    }
    for count in 0..=100 {
        assert_eq!(a.reply().await.unwrap().count, count);
    }
    assert!(running.node.counters().commits < before.commits + 50);
}

async fn a_call_is_authorised_with_the_context_that_the_one_before_has_set(database: Database) {
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    let me = PeerId(a.call(&[]).await.me);
    a.subscribe("Count").await;
    a.post(&[Block(50), Add, Name(me, "barred".into())]).await;
    a.post(&[Add]).await;
    assert_eq!(a.next().await, json!({ "ended": [7, { "denied": "barred" }] }));
    assert_eq!(a.reply().await.unwrap().count, 1);
    assert_eq!(a.reply().await, Err("denied".into()));
}

async fn a_shutdown_answers_what_waits_and_commits_that_its_peers_have_left(database: Database) {
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "r").await;
    a.post(&[Block(200), Add]).await;
    until(async || running.node.counters().messages == 1).await;
    let node = running.node.clone();
    let shutdown = tokio::spawn(async move { node.shutdown().await });
    assert_eq!(a.reply().await.unwrap().count, 1);
    assert_eq!((a.next().await, a.close_code), (Value::Null, Some(1001)));
    shutdown.await.unwrap();
    assert!(running.node.health().is_err() && Client::open(running.address, "/?r").await.is_none());
    let peers = "SELECT count(*) FROM domino_rows WHERE part = '$peers'";
    assert_eq!(database.hand().await.number(peers).await, 0);
}

async fn a_peer_whose_arrival_cannot_be_committed_is_refused_and_later_sent_round_again(
    database: Database,
) {
    let running = Running::on(&database.place()).await;
    let hand = database.hand().await;
    hand.run("ALTER TABLE domino_rows RENAME TO elsewhere").await;
    let mut a = Client::join(running.address, "r").await;
    assert_eq!(a.attempt(&[Add]).await, Err("limited".into()));
    hand.run("ALTER TABLE elsewhere RENAME TO domino_rows").await;
    assert_eq!((a.next().await, a.close_code), (Value::Null, Some(1001)));
    let seen = Client::join(running.address, "r").await.call(&[]).await;
    assert_eq!((seen.count, seen.starts, seen.peers.len(), seen.left.len()), (0, 1, 1, 0));
}
