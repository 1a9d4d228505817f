use leptos_domino::{prelude::*, remote::*, testing::TestStore, time::Delay};
use serde::{Deserialize, Serialize};

use crate::script::*;

#[derive(Debug, Serialize, Deserialize)]
pub struct Double(u8);

#[derive(Debug, Serialize, Deserialize)]
pub struct Score(pub u8);

leptos_domino::protocol! {
    pub struct Game, version 1;
    events u8;
    pushes String;
    calls GameCall { Double -> u8 }
    topics GameTopic { Score -> u8 }
}

pub fn note(what: impl std::fmt::Debug) -> Cue {
    cue(format!("{what:?}").leak())
}

pub struct Test(pub TestStore<Script>, pub FakeServer);

impl Test {
    pub fn connected() -> Self {
        let server = FakeServer::new();
        let link = Link::<Game, _>::new(note).on_push(note).buffer(2);
        let builder = builder().with(link).with(server.clone());
        let builder = builder
            .run_in_tests::<Invoke<Double>>()
            .run_in_tests::<Subscribe<Score>>()
            .run_in_tests::<Dispatch<Game>>();
        let mut test = Self(builder.test(), server);
        test.0.waive::<Delay>();
        test.run(Effects::from(Connect::<Game>::to("/")).keyed("link"));
        assert_eq!(test.heard(), ["Connecting", "Connected"]);
        test
    }

    pub fn run(&mut self, effects: Effects<Cue>) {
        run(&mut self.0, effects);
    }

    pub fn heard(&mut self) -> Vec<String> {
        self.0.take_events().into_iter().filter(|event| !event.is_empty()).collect()
    }

    pub fn received(&mut self) -> Vec<String> {
        self.0.store();
        self.1.take_received()
    }
}

fn call(number: u8) -> Effects<Cue> {
    Invoke::new(Double(number)).then(note)
}

#[test]
fn a_call_ends_in_a_reply_a_refusal_a_wrong_type_or_a_time_out() {
    let mut test = Test::connected();
    test.run((1..=4).map(call).collect());
    assert_eq!(test.received()[0], r#"{"call":[1,"Double",1]}"#);
    for frame in [
        r#"{"reply":[2,{"Err":{"rejected":"no"}}]}"#,
        r#"{"reply":[1,{"Ok":2}]}"#,
        r#"{"reply":[1,{"Ok":2}]}"#,
        r#"{"reply":[3,{"Ok":"x"}]}"#,
    ] {
        test.1.send(frame);
    }
    test.0.advance(ms(10_000));
    let heard = test.heard();
    assert_eq!(
        [&heard[0], &heard[1], &heard[3]],
        [r#"Err(Refused(Rejected("no")))"#, "Ok(2)", "Err(Timeout)"]
    );
    assert!(heard[2].starts_with("Err(Decode") && heard.len() == 4);
}

#[test]
fn a_call_under_way_fails_with_the_link_and_is_never_sent_again() {
    let mut test = Test::connected();
    test.run(call(1));
    test.received();
    test.1.set_down(true);
    test.1.set_down(false);
    test.0.advance(ms(20_000));
    assert_eq!(test.heard(), ["Reconnecting(1)", "Err(Interrupted)", "Connected"]);
    assert!(test.received().is_empty());
}

#[test]
fn while_offline_a_bounded_number_wait_and_are_sent_in_order_unless_they_were_given_up() {
    let mut test = Test::connected();
    test.1.set_down(true);
    let send = |number| Dispatch(Game, number).then(note);
    test.run(Invoke::new(Double(9)).timeout(ms(1)).then(note).and(send(1)).and(send(2)));
    test.0.advance(ms(1));
    test.run(send(3));
    test.1.set_down(false);
    test.0.advance(ms(250));
    assert_eq!(test.received(), [r#"{"event":1}"#, r#"{"event":3}"#]);
    assert_eq!(
        test.heard(),
        ["Reconnecting(1)", "Err(Offline)", "Err(Timeout)", "Connected", "Ok(())", "Ok(())"]
    );
}

#[test]
fn identical_subscriptions_are_shared_renewed_and_ended_with_their_last_user() {
    let mut test = Test::connected();
    let (subscribe, value) =
        (|id| format!(r#"{{"subscribe":[{id},"Score 1"]}}"#), r#"{"value":["Score 1",5]}"#);
    test.run(Subscribe(Score(1)).then(note).keyed("a"));
    test.1.send(value);
    test.0.store();
    test.run(Subscribe(Score(1)).then(note).keyed("b"));
    assert_eq!((test.received(), test.heard()), (vec![subscribe(2)], vec!["Ok(5)".to_owned(); 2]));

    test.1.set_down(true);
    test.1.set_down(false);
    test.0.advance(ms(250));
    test.1.send(value);
    test.run(Effects::cancel("a"));
    assert_eq!((test.received(), test.heard().len()), (vec![subscribe(4)], 2));
    test.run(Effects::cancel("b"));
    assert_eq!(test.received(), [r#"{"unsubscribe":"Score 1"}"#]);
}

#[test]
fn a_subscription_that_the_server_ends_is_over() {
    let mut test = Test::connected();
    test.run(Subscribe(Score(1)).then(note).keyed("score"));
    test.1.send(r#"{"ended":[2,{"denied":"not yours"}]}"#);
    assert_eq!(
        (test.heard(), test.0.get(is_pending("score"))),
        (vec![r#"Err(Refused(Denied("not yours")))"#.to_owned()], false)
    );
}

#[test]
fn silence_is_noticed_after_the_set_number_of_missed_heartbeats() {
    let mut test = Test::connected();
    test.0.advance(ms(60_000));
    test.1.set_silent(true);
    test.0.advance(ms(10_999));
    assert!(test.heard().is_empty());
    test.0.advance(ms(1));
    assert_eq!(test.heard(), ["Reconnecting(1)"]);
}

#[test]
fn attempts_back_off_up_to_the_longest_pause() {
    let mut test = Test::connected();
    test.1.set_down(true);
    let pauses = [250, 500, 1000, 2000, 4000, 5000, 5000].map(|full| {
        let (before, mut millis) = (test.1.attempts(), 0);
        while test.1.attempts() == before {
            test.0.advance(ms(1));
            millis += 1;
        }
        assert!((full / 2..=full).contains(&millis), "{millis} of {full}");
        millis
    });
    assert_ne!(pauses[5], pauses[6]);
}

#[test]
fn disconnecting_cancelling_and_a_refusal_each_stop_the_link_for_good() {
    type End = fn(&mut Test);
    let endings: [(End, &str); 3] = [
        (|test| test.run(Disconnect(Game).into()), "Disconnected"),
        (|test| test.run(Effects::cancel("link")), "Disconnected"),
        (
            |test| test.1.send(r#"{"refused":{"incompatible":"too old"}}"#),
            r#"Refused(Incompatible("too old"))"#,
        ),
    ];
    for (end, state) in endings {
        let mut test = Test::connected();
        end(&mut test);
        test.0.advance(ms(60_000));
        test.run(call(1));
        assert_eq!(
            (test.heard(), test.1.attempts()),
            (vec![state.to_owned(), "Err(Offline)".to_owned()], 1)
        );
    }
}

#[test]
fn pushes_are_events_and_what_cannot_be_read_is_reported() {
    let mut test = Test::connected();
    for frame in
        ["{oops", r#"{"push":7}"#, r#"{"error":{"limited":"slow down"}}"#, r#"{"push":"hi"}"#]
    {
        test.1.send(frame);
    }
    assert_eq!((test.heard(), test.0.take_errors().len()), (vec![r#""hi""#.to_owned()], 3));
}

#[test]
fn the_late_refusal_of_an_earlier_subscription_leaves_the_next_alone() {
    let mut test = Test::connected();
    test.run(Subscribe(Score(1)).then(note).latest("score"));
    test.run(Subscribe(Score(1)).then(note).latest("score"));
    test.1.send(r#"{"ended":[2,{"denied":"not yet"}]}"#);
    test.1.send(r#"{"value":["Score 1",5]}"#);
    assert_eq!(test.heard(), ["Ok(5)"]);
}

#[test]
fn a_subscription_that_met_a_limit_says_so_and_asks_again() {
    let mut test = Test::connected();
    test.run(Subscribe(Score(1)).then(note));
    test.1.send(r#"{"ended":[2,{"limited":"slow down"}]}"#);
    test.0.advance(ms(5000));
    test.1.send(r#"{"value":["Score 1",5]}"#);
    assert_eq!(
        test.received(),
        [r#"{"subscribe":[2,"Score 1"]}"#, r#"{"subscribe":[3,"Score 1"]}"#]
    );
    assert_eq!(test.heard(), [r#"Err(Refused(Limited("slow down")))"#, "Ok(5)"]);
}

#[test]
fn what_the_app_sends_on_connecting_goes_before_what_has_waited() {
    struct SignsIn;

    impl App for SignsIn {
        type Event = LinkState;

        fn start(&mut self, _: &Coeffects) -> Effects<LinkState> {
            Effects::from(Connect::<Game>::to("/")).and(Subscribe(Score(1))).and(Dispatch(Game, 2))
        }

        fn handle(&mut self, state: LinkState, _: &Coeffects) -> Effects<LinkState> {
            state.is_connected().then_some(Dispatch(Game, 1)).into()
        }
    }

    let server = FakeServer::new();
    server.set_down(true);
    let builder =
        Store::builder(SignsIn).with(Link::<Game, _>::new(|state| state)).with(server.clone());
    let mut test =
        builder.run_in_tests::<Subscribe<Score>>().run_in_tests::<Dispatch<Game>>().test();
    test.waive_all();
    server.set_down(false);
    test.advance(ms(250));
    assert_eq!(
        server.take_received(),
        [r#"{"event":1}"#, r#"{"subscribe":[4,"Score 1"]}"#, r#"{"event":2}"#]
    );
}

#[test]
fn what_is_sent_while_the_link_comes_up_keeps_its_order_behind_the_sign_in() {
    #[derive(Debug)]
    enum Event {
        Link(LinkState),
        Send(u8),
    }

    struct Sender;

    impl App for Sender {
        type Event = Event;

        fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
            match event {
                Event::Link(state) => {
                    state.is_connected().then(|| Effects::dispatch(Event::Send(0))).into()
                }
                Event::Send(number) => Dispatch(Game, number).into(),
            }
        }
    }

    // The handshake ends just before, or just after, the next event is queued.
    for is_queued_first in [true, false] {
        let (server, host) = (FakeServer::new(), leptos_domino::ManualHost::default());
        server.set_silent(true);
        let timers = std::rc::Rc::new(std::cell::RefCell::new(Vec::new()));
        let waiting = timers.clone();
        let store = Store::builder(Sender)
            .with(Link::<Game, _>::new(Event::Link))
            .with(server.clone())
            .host(host.clone())
            .reg_fx(async move |Delay(time), reply| waiting.borrow_mut().push((time, reply)))
            .start();
        store.run(Connect::<Game>::to("/").into());
        store.dispatch(Event::Send(1));
        host.run_until_idle();

        store.set_paused(true);
        let send = |number| store.run(Effects::dispatch(Event::Send(number)));
        is_queued_first.then(|| send(2));
        server.set_silent(false);
        server.send(r#"{"welcome":100}"#);
        host.run_until_idle();
        (!is_queued_first).then(|| send(2));
        store.set_paused(false);
        host.run_until_idle();
        send(3);
        host.run_until_idle();
        timers.take().iter().filter(|(time, _)| time.is_zero()).for_each(|(_, it)| it.send(()));
        send(4);
        host.run_until_idle();
        let expected = [0, 1, 2, 3, 4].map(|number| format!(r#"{{"event":{number}}}"#));
        assert_eq!(server.take_received(), expected);
    }
}

#[test]
fn a_value_that_takes_longer_than_the_heartbeat_allows_arrives_at_the_second_attempt() {
    let mut test = Test::connected();
    test.run(Subscribe(Score(1)).then(note));
    test.1.set_silent(true);
    test.0.advance(ms(11_000));
    test.1.set_silent(false);
    test.0.advance(ms(250));
    test.1.set_silent(true);
    test.0.advance(ms(14_000));
    test.1.set_silent(false);
    test.1.send(r#"{"value":["Score 1",5]}"#);
    assert_eq!(test.heard(), ["Reconnecting(1)", "Connected", "Ok(5)"]);
}

#[test]
fn a_handshake_may_take_ten_seconds_and_twice_as_long_the_next_time() {
    let mut test = Test::connected();
    test.1.set_silent(true);
    test.run(Connect::<Game>::to("/").into());
    test.0.advance(ms(29_000));
    test.1.set_silent(false);
    test.1.send(r#"{"welcome":100}"#);
    assert_eq!(test.heard(), ["Disconnected", "Connecting", "Reconnecting(1)", "Connected"]);
}
