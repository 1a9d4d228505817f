//! Rows and keys whose JSON is not all that there is to them.

use leptos_domino::prelude::*;
use serde_json::json;

use crate::app::{Card, Handler, Name, Place, ms};

#[tokio::test]
async fn a_row_whose_key_was_spelled_anew_stays_deleted_after_a_restart() {
    let handler: Handler = |db, word, _, _| {
        match word {
            "ann" => db.scores.push(Name(word.to_owned()), 1),
            "Ann" => db.scores.push(Name(word.to_owned()), 2),
            "delete" => db.scores.clear(),
            "list" => db.notes = vec![format!("{:?}", db.scores)],
            _ => {}
        }
        Effects::none()
    };
    let place = Place::sqlite();
    let running = place.serve(handler).await;
    let mut peer = running.join().await;
    for word in ["ann", "Ann", "delete"] {
        peer.say(word).await;
    }
    assert_eq!(peer.say("list").await, "{}");
    running.node.shutdown().await;
    assert_eq!(place.serve(handler).await.join().await.say("list").await, "{}");
}

/// A topic "is sent only when it changes", and in format 1 nothing is sent here.
#[tokio::test]
async fn a_change_to_a_field_that_is_not_serialised_sends_no_patch() {
    let handler: Handler = |db, word, _, _| {
        match word {
            "start" => db.cards.push(1, Card::default()),
            "view" => drop(db.cards.update(&1, |card| card.views += 1)),
            _ => {}
        }
        Effects::none()
    };
    let mut peer = Place::Memory.serve(handler).await.join().await;
    peer.send(json!({ "subscribe": [7, "Cards null"] })).await;
    assert!(peer.next().await["value"].is_array());
    peer.say("view").await;
    assert_eq!(peer.within(ms(500)).await, None);
}
