use leptos_domino::{prelude::*, remote::*};

use crate::{
    remote::{Game, Score, Test, note},
    script::*,
};

const VALUE: &str = r#"{"value":["Score 1",5]}"#;

fn connect(user: &str) -> Effects<Cue> {
    Connect::<Game>::to(user).into()
}

fn subscribe() -> Effects<Cue> {
    Subscribe(Score(1)).then(note)
}

#[test]
fn the_next_users_subscriptions_wait_for_the_server_and_all_hear_it() {
    let mut test = Test::connected();
    test.run(subscribe());
    test.1.send(VALUE);
    test.heard();
    test.run(Disconnect(Game).into());
    test.run(connect("/other").and(subscribe()).and(subscribe()));
    assert_eq!(test.heard(), ["Disconnected", "Connecting", "Connected"]);
    test.1.send(VALUE);
    assert_eq!(test.heard(), ["Ok(5)"; 3]);
}

#[test]
fn who_subscribes_while_the_link_is_down_gets_the_value_when_it_is_back() {
    let mut test = Test::connected();
    test.run(subscribe());
    test.1.send(VALUE);
    test.heard();
    test.1.set_down(true);
    test.heard();
    test.run(subscribe());
    test.1.set_down(false);
    test.0.advance(ms(250));
    test.1.send(VALUE);
    assert_eq!(test.heard(), ["Connected", "Ok(5)"]);
}

#[test]
fn what_the_last_connection_said_does_not_arrive_after_signing_out() {
    let mut test = Test::connected();
    test.run(subscribe());
    test.0.store().dispatch(cue_with("", Disconnect(Game).into()));
    [VALUE, r#"{"push":"private"}"#].into_iter().for_each(|frame| test.1.send(frame));
    assert_eq!(test.heard(), ["Disconnected"]);
}

#[test]
fn an_event_that_waits_is_delivered_over_a_new_connect_but_not_after_a_disconnect() {
    for (change, outcome) in [
        (connect("/new"), "Ok(())"),
        (connect("/new").latest("link"), "Ok(())"),
        (Effects::from(Disconnect(Game)).and(connect("/new")), "Err(Offline)"),
        (Effects::cancel("link"), "Err(Offline)"),
    ] {
        let mut test = Test::connected();
        test.1.set_down(true);
        test.run(Dispatch(Game, 1).then(note));
        test.1.set_down(false);
        test.run(change);
        assert!(test.heard().contains(&outcome.to_owned()));
        assert_eq!(test.received().len(), usize::from(outcome == "Ok(())"));
    }
}

#[test]
fn after_a_jump_the_db_hears_how_the_link_is() {
    let mut test = Test::connected();
    assert!(test.0.store().replace_db(Script::default()).is_ok());
    assert_eq!(test.heard(), ["Connected"]);
}
