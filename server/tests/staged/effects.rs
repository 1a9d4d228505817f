//! Keys, scopes, children, timers and hooks in a durable room.

use leptos_domino::prelude::*;
use leptos_domino_server::ChangePeer;
use tokio::time::sleep;

use crate::app::{ALARMS, Alarm, Db, Event, Handler, Place, fail, ms};

const ALARM: Handler = |db, word, _, cx| match word {
    "start child" => {
        db.alarms.push(1, Alarm);
        ALARMS.start(db, 1, cx)
    }
    "add child" => {
        db.alarms.push(1, Alarm);
        ALARMS.update(db, 1, |alarm| alarm.start(cx))
    }
    "remove, then fail" => {
        db.alarms.remove(&1);
        Effects::dispatch(Event::Word("fail"))
    }
    "remove" => {
        db.alarms.remove(&1);
        Effects::none()
    }
    "fail" => fail(),
    _ => Effects::none(),
};

#[tokio::test]
async fn a_child_that_is_started_runs_its_effects() {
    for place in Place::both() {
        let mut peer = place.serve(ALARM).await.join().await;
        peer.say("start child").await;
        assert_eq!(peer.first_notes().await, "rang", "{}", place.name());
    }
}

#[tokio::test]
async fn a_child_whose_removal_is_taken_back_keeps_its_effects() {
    let place = Place::sqlite();
    let mut peer = place.serve(ALARM).await.join().await;
    peer.post("add child").await;
    peer.reply().await;
    assert_eq!(peer.say("remove, then fail").await, "[failed]");
    assert_eq!(peer.first_notes().await, "rang");
}

#[tokio::test]
async fn a_child_whose_removal_is_not_committed_keeps_its_effects() {
    let place = Place::sqlite();
    let mut peer = place.serve(ALARM).await.join().await;
    place.run_sql(
        "CREATE TRIGGER fail BEFORE DELETE ON domino_rows WHEN old.part = 'alarms'
        BEGIN SELECT raise(ABORT, 'no'); END",
    );
    peer.say("add child").await;
    assert_eq!(peer.say("remove").await, "[limited]");
    assert_eq!(peer.first_notes().await, "rang");
}

/// Gives three outputs at once, as a stream does after a pause.
#[derive(Debug)]
struct Burst;

impl Fx for Burst {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        (0..3).for_each(|_| reply.send(()));
    }
}

#[tokio::test]
async fn cancelling_a_key_drops_its_events_that_are_queued() {
    let handler: Handler = |db, word, _, _| match word {
        "listen" => Burst.then(|()| Event::Word("heard")).keyed("stream"),
        "heard" => db.note("heard").and(Effects::cancel("stream")),
        _ => Effects::none(),
    };
    for place in Place::both() {
        let mut peer = place.serve(handler).await.join().await;
        peer.say("listen").await;
        assert_eq!(peer.first_notes().await, "heard", "{}", place.name());
    }
}

#[tokio::test]
async fn an_event_that_is_dispatched_under_a_key_is_a_part_of_its_message() {
    let handler: Handler = |db, word, _, _| match word {
        "pay" => db.note("debited").and(Effects::dispatch(Event::Word("credit")).keyed("pay")),
        "credit" => fail(),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let mut peer = place.serve(handler).await.join().await;
    assert_eq!([peer.say("pay").await, peer.say("").await], ["[failed]", ""]);
}

#[tokio::test]
async fn a_right_that_is_taken_away_under_a_key_is_gone_for_the_next_call() {
    let handler: Handler = |db, word, peer, _| match word {
        "bar" => Effects::from(ChangePeer::AddTag(peer, "barred".to_owned())).latest("rights"),
        "write" => db.note("written"),
        _ => Effects::none(),
    };
    for place in Place::both() {
        let mut peer = place.serve(handler).await.join().await;
        for word in ["block", "bar", "write"] {
            peer.post(word).await;
        }
        let replies = [peer.reply().await, peer.reply().await, peer.reply().await];
        assert_eq!(replies[2], "[denied]", "{}", place.name());
    }
}

/// The manual's recipe: the deadline is in the db, and `start` and the hooks set the timer.
#[tokio::test]
async fn a_stored_deadline_is_met_after_a_commit_has_failed() {
    fn timer(is_due: bool) -> Effects<Event> {
        is_due.then(|| Effects::dispatch(Event::Word("close")).delay(ms(50))).into()
    }
    let handler: Handler = |db, word, _, _| match word {
        "start" => timer(db.is_due),
        "open" => {
            db.is_due = true;
            Effects::none()
        }
        "close" if std::mem::take(&mut db.is_due) => db.note("sold"),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let running = place
        .serve_with(handler, |it| {
            it.on_change(|db: &Db| db.is_due, |it, _| timer(**it))
                .on_replace(|it| timer(it.db.is_due))
        })
        .await;
    let mut peer = running.join().await;
    place.run_sql(
        "CREATE TRIGGER fail BEFORE INSERT ON domino_rows WHEN new.value LIKE '%sold%'
        BEGIN SELECT raise(ABORT, 'no'); END",
    );
    peer.say("open").await;
    while running.node.counters().database_errors == 0 {
        sleep(ms(10)).await;
    }
    place.run_sql("DROP TRIGGER fail");
    assert_eq!(peer.first_notes().await, "sold");
}

/// `Builder::on_replace`: "If one of them is rolled back too, the hook is not asked again."
#[tokio::test]
async fn a_repair_that_fails_does_not_fail_every_later_message() {
    let handler: Handler = |_, word, _, _| match word {
        "fail" => fail(),
        "later" => Effects::dispatch(Event::Word("fail")).delay(ms(1)),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let running = place
        .serve_with(handler, |it| it.on_replace(|_| Effects::dispatch(Event::Word("fail"))))
        .await;
    let mut peer = running.join().await;
    assert_eq!([peer.say("fail").await, peer.say("later").await], ["[failed]", ""]);
    while running.node.counters().failures < 3 {
        sleep(ms(10)).await;
    }
    let (reply, failures) = (peer.say("").await, running.node.counters().failures);
    running.node.shutdown().await;
    assert!(reply.is_empty() && failures == 3, "{reply} after {failures} failures");
}

#[tokio::test]
async fn many_events_of_one_message_are_not_taken_for_an_endless_chain() {
    let handler: Handler = |_, word, _, _| match word {
        "import" => Effects::dispatch_all((0..100_000).map(|_| Event::Word("row"))),
        _ => Effects::none(),
    };
    for place in Place::both() {
        let mut peer = place.serve(handler).await.join().await;
        assert_eq!(peer.say("import").await, "", "{}", place.name());
    }
}

#[tokio::test]
async fn a_message_whose_events_do_not_fit_the_queue_is_all_or_nothing() {
    let handler: Handler = |_, word, _, _| match word {
        "three" => Effects::dispatch_all(["a", "b", "c"].map(Event::Note)),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let mut peer = place.serve_with(handler, |it| it.queue_limit(2)).await.join().await;
    let (reply, notes) = (peer.say("three").await, peer.say("").await);
    assert!(["", "a b c"].contains(&&*notes), "the reply was {reply:?}, and {notes:?} is stored");
}

#[tokio::test]
async fn a_child_that_is_started_anew_finds_its_own_keys_free() {
    let handler: Handler = |_, word, _, _| {
        let later = |note, millis| Effects::dispatch(Event::Note(note)).delay(ms(millis));
        match word {
            "first" => later("first", 60_000).unless_pending("timer").scoped("child"),
            "anew" => Effects::cancel("child")
                .and(later("anew", 1).unless_pending("timer").scoped("child")),
            _ => Effects::none(),
        }
    };
    for place in Place::both() {
        let mut peer = place.serve(handler).await.join().await;
        peer.say("first").await;
        peer.say("anew").await;
        assert_eq!(peer.first_notes().await, "anew", "{}", place.name());
    }
}

#[tokio::test]
async fn a_message_that_fails_neither_replaces_an_effect_nor_what_waits_for_it() {
    let handler: Handler = |_, word, _, _| {
        let note = |note| Effects::dispatch(Event::Note(note));
        let fails = Effects::dispatch(Event::Word("fail"));
        match word {
            "begin" => {
                note("runs").delay(ms(1000)).keyed("key").and(note("waits").when_idle("key"))
            }
            "wait" => note("no").when_idle("key").and(fails),
            "replace" => note("no").delay(ms(1)).latest("key").and(fails),
            "fail" => fail(),
            _ => Effects::none(),
        }
    };
    let place = Place::sqlite();
    let mut peer = place.serve(handler).await.join().await;
    peer.say("begin").await;
    assert_eq!([peer.say("wait").await, peer.say("replace").await], ["[failed]"; 2]);
    assert_eq!(peer.first_notes().await, "runs waits");
}

#[tokio::test]
async fn a_timer_that_rings_while_its_cancelling_is_being_committed_rings_only_if_that_fails() {
    let handler: Handler = |db, word, _, _| match word {
        "set" => Effects::dispatch(Event::Note("rang")).delay(ms(1000)).keyed("timer"),
        "cancel" => {
            db.is_due = true;
            Effects::cancel("timer")
        }
        _ => Effects::none(),
    };
    for (end, reply, notes) in [("ROLLBACK", "", ""), (NO_DUE, "[limited]", "rang")] {
        let place = Place::sqlite();
        let mut peer = place.serve(handler).await.join().await;
        let hand = place.hand();
        peer.say("set").await;
        hand.execute_batch("BEGIN IMMEDIATE").unwrap();
        peer.post("cancel").await;
        sleep(ms(1200)).await;
        hand.execute_batch(end).unwrap();
        assert_eq!(peer.reply().await, reply);
        assert_eq!(
            if notes.is_empty() { peer.say("").await } else { peer.first_notes().await },
            notes
        );
    }
}

const NO_DUE: &str = "CREATE TRIGGER fail BEFORE INSERT ON domino_rows WHEN new.part = 'is_due'
    BEGIN SELECT raise(ABORT, 'no'); END; COMMIT";
