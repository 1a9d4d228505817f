//! Today's link against the frames of a released server.

use std::collections::VecDeque;

use leptos_domino::{prelude::*, remote::*, testing::TestStore};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::script::*;

const CONVERSATION: &str = include_str!("../../fixtures/0.1.0/conversation.txt");

#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    Add(u32),
    Say(String),
    Wipe,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Divide(u32, u32);
/// A call that the server does not have.
#[derive(Debug, Serialize, Deserialize)]
pub struct Guess;
#[derive(Debug, Serialize, Deserialize)]
pub struct Count(u32);
#[derive(Debug, Serialize, Deserialize)]
pub struct Vault;

leptos_domino::protocol! {
    pub struct Tally, version 1;
    events Order;
    pushes String;
    calls TallyCall { Divide -> u32, Guess -> u32 }
    topics TallyTopic { Count -> u32, Vault -> u32 }
}

fn note(what: impl std::fmt::Debug) -> Cue {
    cue(format!("{what:?}").leak())
}

/// A socket whose other end is the conversation.
#[derive(Default)]
struct Wire {
    socket: Option<Reply<SocketEvent>>,
    sent: VecDeque<Value>,
    /// A client numbers its requests as it likes: each number of then, with today's.
    numbers: Vec<(Value, Value)>,
}

impl Wire {
    fn check_sent(&mut self, mut then: Value) {
        let now = self.sent.pop_front().unwrap_or_else(|| panic!("{then} was not sent"));
        for place in ["/call/0", "/subscribe/0"] {
            if let (Some(old), Some(new)) = (then.pointer_mut(place), now.pointer(place)) {
                self.numbers.push((std::mem::replace(old, new.clone()), new.clone()));
            }
        }
        assert_eq!(now, then);
    }

    fn deliver(&self, mut frame: Value) {
        for place in ["/reply/0", "/ended/0"] {
            if let Some(number) = frame.pointer_mut(place) {
                *number = self.numbers.iter().find(|(old, _)| old == number).unwrap().1.clone();
            }
        }
        self.socket.as_ref().unwrap().send(SocketEvent::Text(frame.to_string()));
    }
}

fn start(wire: Shared<Wire>) -> TestStore<Script> {
    let mut test = builder()
        .with(Link::<Tally, _>::new(note).on_push(note))
        .reg_fx(async move |_: Socket, reply| {
            wire.borrow_mut().socket = Some(reply.clone());
            let wire = wire.clone();
            reply.send(SocketEvent::Open(SocketSender::new(move |frame| {
                wire.borrow_mut().sent.push_back(frame.parse().unwrap());
                true
            })));
        })
        .run_in_tests::<Invoke<Divide>>()
        .run_in_tests::<Invoke<Guess>>()
        .run_in_tests::<Subscribe<Count>>()
        .run_in_tests::<Subscribe<Vault>>()
        .run_in_tests::<Dispatch<Tally>>()
        .test();
    test.waive_all();
    test
}

#[test]
fn the_link_sends_what_a_released_server_took_and_understands_its_answers() {
    let wire = Shared::<Wire>::default();
    let mut test = start(wire.clone());
    // One for each frame of the client's but the ping, which comes of waiting.
    let mut causes = VecDeque::<Effects<Cue>>::from([
        Connect::<Tally>::to("/live").into(),
        Subscribe(Vault).then(note),
        Subscribe(Count(0)).then(note).keyed("first"),
        Subscribe(Count(1)).then(note).keyed("second"),
        Effects::cancel("second"),
        Dispatch(Tally, Order::Add(5)).into(),
        Dispatch(Tally, Order::Say("héllo \"all\"".into())).into(),
        Dispatch(Tally, Order::Wipe).into(),
        Invoke::new(Divide(6, 3)).then(note),
        Invoke::new(Divide(7, 2)).then(note),
        Invoke::new(Divide(1, 0)).then(note),
        Invoke::new(Guess).then(note),
        Effects::cancel("first"),
        Dispatch(Tally, Order::Add(1)).into(),
        Connect::<Tally>::to("/live?expired").into(),
    ]);
    for (side, frame) in CONVERSATION.lines().filter_map(|line| line.split_once(' ')) {
        match (side, frame) {
            ("open", _) => continue,
            ("server", _) => wire.borrow().deliver(frame.parse().unwrap()),
            (_, "\"ping\"") => test.advance(Heartbeat::default().interval),
            _ => run(&mut test, causes.pop_front().unwrap()),
        }
        test.store();
        if side == "client" {
            wire.borrow_mut().check_sent(frame.parse().unwrap());
        }
    }

    let is_news = |event: &String| !["", "Connecting", "Disconnected"].contains(&&**event);
    assert_eq!(
        test.take_events().into_iter().filter(is_news).collect::<Vec<_>>(),
        [
            "Connected",
            r#"Err(Refused(Denied("for admins")))"#,
            "Ok(0)",
            r#"Err(Refused(Limited("too many subscriptions: the limit is 1")))"#,
            "Ok(5)",
            r#""héllo \"all\"""#,
            "Ok(2)",
            r#"Err(Refused(Rejected("it leaves a rest")))"#,
            r#"Err(Refused(Failed("the server failed")))"#,
            r#"Err(Refused(Incompatible("there is no such call")))"#,
            r#"Refused(Denied("sign in again"))"#,
        ]
    );
    let errors = test.take_errors();
    assert!(matches!(&errors[..], [it] if it.to_string().contains("for admins")), "{errors:?}");
}
