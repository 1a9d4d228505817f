//! The server's effects that come between two turns.

use leptos_domino::{prelude::*, remote::PeerId};
use leptos_domino_server::{ChangePeer, Push, Recipients};
use tokio::time::sleep;

use crate::app::{Event, Handler, Place, Script, ms};

#[tokio::test]
async fn a_tag_that_is_added_before_an_event_is_there_for_its_handler() {
    let handler: Handler = |_, word, peer, _| match word {
        "join" => Effects::from(ChangePeer::AddTag(peer, "members".to_owned()))
            .and(Effects::dispatch(Event::Word("greet")))
            .delay(ms(10)),
        "greet" => Push(Script, Recipients::Tag("members".to_owned()), "welcome".to_owned()).into(),
        _ => Effects::none(),
    };
    for place in Place::both() {
        let mut peer = place.serve(handler).await.join().await;
        peer.say("join").await;
        let push = peer.within(ms(2000)).await;
        assert_eq!(push, Some(serde_json::json!({ "push": "welcome" })), "{}", place.name());
    }
}

/// Tags a peer after a while, as a check with another service would.
#[derive(Debug)]
struct Check(PeerId);

impl Fx for Check {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        sleep(ms(1000)).await;
        reply.perform(ChangePeer::AddTag(self.0, "barred".to_owned())).next().await;
    }
}

#[tokio::test]
async fn an_effect_changes_no_peer_after_the_message_that_has_cancelled_it() {
    let handler: Handler = |db, word, peer, _| match word {
        "check" => Effects::from(Check(peer)).keyed("check"),
        "clear" => db
            .note("cleared")
            .and(Effects::cancel("check"))
            .and(ChangePeer::RemoveTag(peer, "barred".to_owned())),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let mut peer = place.serve(handler).await.join().await;
    let hand = place.hand();
    peer.say("check").await;
    hand.execute_batch("BEGIN IMMEDIATE").unwrap();
    peer.post("clear").await;
    sleep(ms(1300)).await;
    hand.execute_batch("ROLLBACK").unwrap();
    assert_eq!([peer.reply().await, peer.say("").await], ["cleared"; 2]);
}
