//! Shutting down, and what is logged.

use std::{io, sync::Mutex};

use leptos_domino::prelude::*;
use serde_json::json;
use tokio::time::sleep;

use crate::app::{Handler, Place, ms};

#[tokio::test]
async fn a_call_that_waits_behind_a_subscription_is_answered_on_shutdown() {
    let handler: Handler = |db, word, _, _| match word {
        "pay" | "slow" => db.note(word),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let running = place.serve(handler).await;
    let (mut peer, hand) = (running.join().await, place.hand());
    peer.say("").await;
    hand.execute_batch("BEGIN IMMEDIATE").unwrap();
    peer.post("slow").await;
    sleep(ms(200)).await;
    peer.post("").await;
    peer.send(json!({ "subscribe": [8, "Cards null"] })).await;
    peer.send(json!({ "call": [2, "Say", "pay"] })).await;
    sleep(ms(200)).await;
    let read = async {
        sleep(ms(200)).await;
        hand.execute_batch("ROLLBACK").unwrap();
        let mut frames = Vec::new();
        while let Some(frame) = peer.within(ms(5000)).await {
            frames.push(frame);
        }
        frames
    };
    let ((), frames) = tokio::join!(running.node.shutdown(), read);
    let notes = "SELECT value FROM domino_rows WHERE part = 'notes'";
    let notes: String = hand.query_row(notes, [], |row| row.get(0)).unwrap();
    let is_answered = frames.iter().any(|frame| frame["reply"][0] == 2);
    assert!(is_answered, "{notes} is stored, and the peer got {}", json!(frames));
}

static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Log;

impl io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Debug)]
struct Mail;

impl Fx for Mail {
    type Output = ();

    async fn run(self, _: Reply<()>) {
        sleep(ms(1)).await;
        panic!("the mailer is broken");
    }
}

/// The manual: "an event for each failure, with its reason".
#[tokio::test]
async fn each_failure_is_traced_with_its_reason() {
    tracing_subscriber::fmt().with_writer(|| Log).init();
    let handler: Handler = |_, word, _, _| match word {
        "handler" => panic!("the sum is wrong"),
        "effect" => Mail.into(),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let running = place.serve(handler).await;
    let mut peer = running.join().await;
    for word in ["handler", "effect"] {
        peer.say(word).await;
    }
    while running.node.counters().failures < 2 {
        sleep(ms(10)).await;
    }
    peer.say("").await;
    let log = String::from_utf8(LOG.lock().unwrap().clone()).unwrap();
    let mut missing = vec!["the sum is wrong", "the mailer is broken"];
    missing.retain(|reason| !log.contains(reason));
    assert!(missing.is_empty(), "the log lacks {missing:?}");
}
