//! Calls that are answered later, or never.

use leptos_domino::{interceptor, prelude::*, remote::Responder};
use leptos_domino_server::Respond;
use tokio::time::sleep;

use crate::{Database, ms, script::*};

fn handler(db: &mut Db, said: &str, responder: &mut Option<Responder<Say>>) -> Effects<Event> {
    let mut late = |word| Event::Late(word, responder.take().unwrap());
    match said {
        "wait" => db.waiting.push(responder.take().unwrap().address()),
        "arm" => return word("ring").delay(ms(300)).latest("timer"),
        "ring" => {
            db.rows.push("bad".into(), 1);
            return word("answer");
        }
        "answer" => {
            let answer =
                |(peer, id)| Respond::to(Responder::<Say>::new(peer, id), Ok("won".into()));
            return db.waiting.drain(..).map(|it| Effects::from(answer(it))).collect();
        }
        "too high" => db.level = 100,
        "panic" => fail(),
        "first" => return Effects::dispatch_first(late("panic")).delay(ms(50)),
        "idle" => {
            let busy = word("").delay(ms(100)).keyed("k");
            return busy.and(Effects::dispatch(late("panic")).when_idle("k"));
        }
        "future" => {
            let event = late("panic");
            return Effects::future(async move { event }, |it| it);
        }
        "broken at once" => {
            let event = late("");
            return Effects::future(async move { if true { fail() } else { event } }, |it| it);
        }
        "broken future" => {
            let event = late("");
            return Effects::future(
                async move {
                    sleep(ms(20)).await;
                    if true { fail() } else { event }
                },
                |it| it,
            );
        }
        _ => {}
    }
    Effects::none()
}

#[tokio::test]
async fn a_call_fails_with_its_event_however_that_comes() {
    let database = Database::sqlite();
    let (_node, address) = serve(Some(&database.place()), handler, |it| it).await;
    let (mut a, mut replies) = (peer(address).await, Vec::new());
    for way in ["first", "idle", "future"] {
        replies.push(a.say(way).await);
    }
    assert_eq!(replies, ["[failed]"; 3]);
}

#[tokio::test]
async fn a_call_fails_if_the_effect_that_holds_its_responder_panics() {
    let database = Database::sqlite();
    let (_node, address) = serve(Some(&database.place()), handler, |it| it).await;
    let mut a = peer(address).await;
    assert_eq!([a.say("broken future").await, a.say("broken at once").await], ["[failed]"; 2]);
}

#[tokio::test]
async fn a_call_whose_change_validate_rolls_back_is_refused() {
    let add: Add = |it| {
        it.intercept(interceptor::validate(|db: &Db| if db.level > 9 { Err("no") } else { Ok(()) }))
    };
    let database = Database::sqlite();
    let (_node, address) = serve(Some(&database.place()), handler, add).await;
    let reply = peer(address).await.say("too high").await;
    assert_eq!(reply, "[failed]");
}

#[tokio::test]
async fn a_call_whose_address_is_in_the_db_gets_one_reply_though_its_timers_commit_fails() {
    let add: Add = |it| {
        it.on_replace(|now| (!now.db.waiting.is_empty()).then(|| word("answer").delay(ms(800))))
    };
    let database = Database::sqlite();
    let (_node, address) = serve(Some(&database.place()), handler, add).await;
    let mut a = peer(address).await;
    database.hand().await.fail_bad_commits().await;
    a.tell(2, "wait").await;
    a.say("arm").await;
    let mut replies = Vec::new();
    while let Some(frame) = a.within(ms(3000)).await {
        replies.push(frame.to_string());
    }
    assert_eq!(replies, [r#"{"reply":[2,{"Ok":"won"}]}"#]);
}

#[tokio::test]
async fn a_call_whose_address_is_in_the_db_is_answered_by_another_node() {
    let database = Database::postgres();
    let place = database.place();
    let (first, second) =
        (serve(Some(&place), handler, |it| it).await, serve(Some(&place), handler, |it| it).await);
    let (mut a, mut b) = (peer(first.1).await, peer(second.1).await);
    a.tell_once(2, "wait").await;
    a.tell(3, "wait").await;
    a.say("").await;
    b.say("answer").await;
    assert_eq!([a.hear().await, a.hear().await], ["won", "won"]);
    b.tell_once(2, "wait").await;
    assert_eq!(b.hear().await, "won");
}
