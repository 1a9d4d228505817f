//! Keys, `watch` and `on_change`.

use leptos_domino::{prelude::*, remote::Responder};
use tokio::time::sleep;

use crate::{Database, ms, script::*, until};

fn handler(db: &mut Db, said: &str, _: &mut Option<Responder<Say>>) -> Effects<Event> {
    match said {
        "" => {}
        "up" => db.level += 1,
        "down" => db.level -= 1,
        "up and panic" => {
            db.level += 1;
            return word("wait").and(word("panic"));
        }
        "up and bad" => {
            db.level += 1;
            db.rows.push("bad".into(), 1);
        }
        "wait" => {}
        "panic" => fail(),
        "arm" => {
            let work = word("never").delay(ms(600_000)).keyed("inner").keyed("outer");
            return work.and(word("cancel").delay(ms(300)));
        }
        "cancel" => return db.note("cancelled").and(Effects::cancel("inner")),
        "try" => return db.note("tried").and(word("ran").unless_pending("outer")),
        "tick" => {
            db.level += 1;
            return if db.level == 10 { Effects::cancel("ticks") } else { Effects::none() };
        }
        "ticks" => return Effects::every(ms(20), || Event::Word("tick".into())).latest("ticks"),
        note => return db.note(note),
    }
    Effects::none()
}

fn level(db: &Db) -> u32 {
    db.level
}

const WATCH: Add = |it| it.watch(level, |new: &u32| Event::Word(format!("w{new}")));

#[tokio::test]
async fn a_key_that_a_timer_has_freed_is_idle_for_the_call_that_comes_next() {
    let database = Database::sqlite();
    for place in [None, Some(database.place())] {
        let (_node, address) = serve(place.as_deref(), handler, |it| it).await;
        let (mut a, hand) = (peer(address).await, database.hand().await);
        a.say("arm").await;
        // A slow commit, after which the timer's event and the call are both there.
        hand.hold_commits().await;
        a.tell(2, "slow").await;
        sleep(ms(500)).await;
        a.tell(3, "try").await;
        sleep(ms(50)).await;
        hand.run("ROLLBACK").await;
        let _ = (a.hear().await, a.hear().await);
        sleep(ms(200)).await;
        assert_eq!(a.say("").await, "slow cancelled tried ran", "{place:?}");
    }
}

#[tokio::test]
async fn watch_runs_once_for_each_change_on_two_nodes() {
    let database = Database::postgres();
    let place = database.place();
    let (first, second) =
        (serve(Some(&place), handler, WATCH).await, serve(Some(&place), handler, WATCH).await);
    let (mut a, mut b) = (peer(first.1).await, peer(second.1).await);
    a.say("up").await;
    b.say("").await;
    b.say("down").await;
    a.say("up").await;
    b.say("up").await;
    sleep(ms(300)).await;
    assert_eq!(a.say("").await, "w1 w0 w1 w2");
}

#[tokio::test]
async fn watch_and_on_change_leave_no_trace_of_what_is_taken_back() {
    let both: Add = |it| WATCH(it).on_change(level, |_, _| word("c").delay(ms(30)));
    let database = Database::sqlite();
    let (_node, address) = serve(Some(&database.place()), handler, both).await;
    let mut a = peer(address).await;
    database.hand().await.fail_bad_commits().await;
    assert_eq!(a.say("up and panic").await, "[failed]");
    assert_eq!(a.say("up and bad").await, "[limited]");
    until(async || a.say("up").await != "[limited]").await;
    sleep(ms(500)).await;
    assert_eq!(a.say("").await, "w1 c");
}

#[tokio::test]
async fn an_interval_stops_at_its_count_though_commits_are_slow() {
    let database = Database::sqlite();
    let (_node, address) = serve(Some(&database.place()), handler, |it| it).await;
    let (mut a, hand) = (peer(address).await, database.hand().await);
    a.say("ticks").await;
    hand.hold_commits().await;
    sleep(ms(500)).await;
    hand.run("ROLLBACK").await;
    sleep(ms(2000)).await;
    assert_eq!(a.subscribe("Level").await, 10);
}
