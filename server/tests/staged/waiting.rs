//! What waits for a key, beside an event that fails.

use leptos_domino::prelude::*;
use tokio::time::sleep;

use crate::app::{Event, Handler, Place, fail, ms};

const KEY: Handler = |db, word, _, _| {
    let say = |word| Effects::dispatch(Event::Word(word));
    match word {
        "work that fails" => say("nearly").delay(ms(300)).keyed("key"),
        "nearly" => say("fail"),
        "work" => say("done").delay(ms(300)).keyed("key"),
        "wait" => say("done").delay(ms(1)).when_idle("key"),
        "wait and fail" => say("fail").when_idle("key"),
        "done" => db.note("done"),
        "fail" => fail(),
        _ => Effects::none(),
    }
};

async fn notes_after(place: &Place, words: [&str; 2]) -> String {
    let mut peer = place.serve(KEY).await.join().await;
    for word in words {
        assert_eq!(peer.say(word).await, "");
    }
    peer.first_notes().await
}

#[tokio::test]
async fn what_waits_for_a_key_runs_though_the_last_event_under_it_fails() {
    for place in Place::both() {
        let notes = notes_after(&place, ["work that fails", "wait"]).await;
        assert_eq!(notes, "done", "{}", place.name());
    }
}

#[tokio::test]
async fn the_last_event_under_a_key_is_kept_though_what_waits_for_it_fails() {
    for place in Place::both() {
        let notes = notes_after(&place, ["work", "wait and fail"]).await;
        assert_eq!(notes, "done", "{}", place.name());
    }
}

/// Taking back the second wait finds that its key has ended, and must go on to the cancelling.
#[tokio::test]
async fn a_timer_keeps_its_key_after_a_failed_message_that_has_waited_twice() {
    let handler: Handler = |_, word, _, _| {
        let say = |word| Effects::dispatch(Event::Word(word));
        match word {
            "set" => Effects::dispatch(Event::Note("rang")).delay(ms(1000)).keyed("timer"),
            "cancel" => Effects::cancel("timer"),
            "doomed" => Effects::cancel("timer")
                .and(say("").keyed("key"))
                .and(say("").when_idle("key").keyed("job"))
                .and(say("").when_idle("key"))
                .and(say("fail")),
            "fail" => fail(),
            _ => Effects::none(),
        }
    };
    let place = Place::sqlite();
    let mut peer = place.serve(handler).await.join().await;
    peer.say("set").await;
    assert_eq!([peer.say("doomed").await, peer.say("cancel").await], ["[failed]", ""]);
    sleep(ms(1300)).await;
    assert_eq!(peer.say("").await, "");
}
