//! Events come in the order that they have without a database.

use leptos_domino::prelude::*;

use crate::app::{Event, Handler, Place, ms};

const ORDER: Handler = |db, word, _, _| {
    let (say, note) =
        (|word| Effects::dispatch(Event::Word(word)), |note| Effects::dispatch(Event::Note(note)));
    let work = || note("never").delay(ms(600_000));
    match word {
        "two later" => say("parent").and(note("second")).delay(ms(1)),
        "parent" => db.note("first").and(note("child")),
        "inner" => work().keyed("key").keyed("other"),
        "outer" => work().keyed("other").keyed("key"),
        "wait" => note("waited").when_idle("key"),
        "cancel" => Effects::cancel("other"),
        "try" => note("tried").unless_pending("key"),
        _ => Effects::none(),
    }
};

#[tokio::test]
async fn the_events_of_one_output_come_before_what_they_dispatch() {
    for place in Place::both() {
        let mut peer = place.serve(ORDER).await.join().await;
        peer.say("two later").await;
        assert_eq!(peer.first_notes().await, "first second child", "{}", place.name());
    }
}

#[tokio::test]
async fn a_key_whose_work_was_cancelled_by_another_is_idle_for_the_next_message() {
    for nesting in ["inner", "outer"] {
        for (before, expected) in [("wait", "waited tried"), ("", "tried")] {
            for place in Place::both() {
                let mut peer = place.serve(ORDER).await.join().await;
                // So that the rest wait together.
                let words = [nesting, before, "block", "cancel", "try", ""];
                for word in words {
                    peer.post(word).await;
                }
                let mut notes = String::new();
                for _ in words {
                    notes = peer.reply().await;
                }
                assert_eq!(notes, expected, "{nesting}, {}", place.name());
            }
        }
    }
}
