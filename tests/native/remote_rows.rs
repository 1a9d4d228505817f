//! Topics that come as patches, and calls that are sent again.

use std::{cell::RefCell, rc::Rc};

use leptos_domino::{Builder, prelude::*, remote::*, testing::TestStore, time::Delay};
use serde::{Deserialize, Serialize};

use crate::script::ms;

#[derive(Debug, Serialize, Deserialize)]
pub struct Pay(u8);

#[derive(Debug, Serialize, Deserialize)]
pub struct Names;

leptos_domino::protocol! {
    pub struct Shop, version 1;
    events ();
    pushes ();
    calls ShopCall { Pay -> u8 }
    topics ShopTopic { Names -> Table<u8, String>, People -> Table<u8, Person> }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct People;

/// Equal by its id, as entities often are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Person(u8, String);

impl PartialEq for Person {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

#[derive(Default)]
struct Db {
    names: Table<u8, String>,
    paid: Vec<Result<u8, RemoteError>>,
}

#[derive(Debug)]
enum Event {
    Link,
    Connect,
    Watch,
    WatchPeople,
    Names(Result<Table<u8, String>, RemoteError>),
    Pay(u8),
    Paid(Result<u8, RemoteError>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Link => {}
            Event::Connect => return Connect::<Shop>::to("/").into(),
            Event::Watch => return Subscribe(Names).then(Event::Names),
            Event::WatchPeople => {
                let name = |(key, Person(_, name)): (&u8, &Person)| (*key, name.clone());
                return Subscribe(People)
                    .then(move |it| Event::Names(it.map(|it| it.iter().map(name).collect())));
            }
            Event::Names(names) => self.names = names.unwrap(),
            Event::Pay(sum) => {
                return Invoke::new(Pay(sum)).resend().timeout(ms(60_000)).then(Event::Paid);
            }
            Event::Paid(result) => self.paid.push(result),
        }
        Effects::none()
    }
}

fn test_with(transport: impl FnOnce(Builder<Db>) -> Builder<Db>) -> TestStore<Db> {
    let builder = Store::builder(Db::default()).with(Link::<Shop, _>::new(|_| Event::Link));
    let builder =
        transport(builder).run_in_tests::<Invoke<Pay>>().run_in_tests::<Subscribe<Names>>();
    let mut test = builder.run_in_tests::<Subscribe<People>>().test();
    test.waive::<Delay>();
    test.send(Event::Connect);
    test
}

fn connected() -> (TestStore<Db>, FakeServer) {
    let server = FakeServer::new();
    (test_with(|builder| builder.with(server.clone())), server)
}

fn names(db: &Db) -> &Table<u8, String> {
    &db.names
}

#[test]
fn a_patch_wakes_only_what_reads_its_rows() {
    thread_local!(static RUNS: RefCell<Vec<String>> = RefCell::default());
    let (mut test, server) = connected();
    test.send(Event::Watch);
    server.send(r#"{"value":["Names null",[[1,"a"],[2,"b"],[3,"c"]]]}"#);
    let lengths = leptos_domino::live::Collection::map(names, |name: &String| {
        RUNS.with_borrow_mut(|runs| runs.push(name.clone()));
        name.len()
    });
    let reader = test.store().subscribe(lengths);
    assert_eq!((reader.get().len(), RUNS.take().len()), (3, 3));
    let untouched: *const String = test.db().names.get(&3).unwrap();

    server.send(r#"{"rows":["Names null",[{"set":[[2,"bb"]]},{"gone":[1],"put":[[2,4,"d"]]}]]}"#);
    assert_eq!(test.db().names.values().cloned().collect::<String>(), "bbcd");
    assert_eq!((reader.get().len(), RUNS.take()), (3, vec!["bb".into(), "d".into()]));
    assert!(std::ptr::eq(untouched, test.db().names.get(&3).unwrap()));
}

#[test]
fn after_a_patch_that_does_not_fit_the_whole_is_asked_for_again() {
    let (mut test, server) = connected();
    test.send(Event::Watch);
    server.send(r#"{"value":["Names null",[[1,"a"]]]}"#);
    server.send(r#"{"rows":["Names null",[{"set":[[1,"half"],[9,"x"]]}]]}"#);
    server.send(r#"{"rows":["Names null",[{"set":[[1,"lost"]]}]]}"#);
    assert_eq!(test.db().names.get(&1).unwrap(), "a");
    assert_eq!(server.take_received().last().unwrap(), r#"{"subscribe":[3,"Names null"]}"#);
    server.send(r#"{"value":["Names null",[[1,"b"]]]}"#);
    assert_eq!(test.db().names.get(&1).unwrap(), "b");
}

#[test]
fn a_server_that_knows_only_the_first_format_is_spoken_to_in_that() {
    let hellos = Rc::new(RefCell::new(Vec::new()));
    let said = hellos.clone();
    let mut test = test_with(|builder| {
        builder.reg_fx(async move |_: Socket, reply| {
            let (said, socket) = (said.clone(), reply.clone());
            reply.send(SocketEvent::Open(SocketSender::new(move |frame| {
                said.borrow_mut().push(frame.to_owned());
                socket.send(SocketEvent::Text(match frame {
                    r#"{"hello":[1,"Shop",1]}"# => r#"{"welcome":1000}"#.to_owned(),
                    _ if frame.contains("hello") => {
                        r#"{"refused":{"incompatible":"no"}}"#.to_owned()
                    }
                    _ => r#"{"value":["Names null",[[1,"a"]]]}"#.to_owned(),
                }));
                true
            })));
        })
    });
    test.send(Event::Watch);
    assert_eq!(test.db().names.len(), 1);
    assert_eq!(hellos.borrow()[..2], [r#"{"hello":[2,"Shop",1]}"#, r#"{"hello":[1,"Shop",1]}"#]);
}

fn cut(test: &mut TestStore<Db>, server: &FakeServer) {
    server.set_down(true);
    test.store();
    server.set_down(false);
    test.advance(ms(300));
}

#[test]
fn a_call_is_sent_again_as_it_was_until_it_has_an_answer_that_settles_it() {
    let (mut test, server) = connected();
    test.send(Event::Pay(5));
    let first = server.take_received();
    assert!(first[0].starts_with(r#"{"once":[1,"Pay",5,""#), "{first:?}");
    cut(&mut test, &server);
    assert_eq!(server.take_received(), first);
    // This would say that nothing was done, which the server cannot know of the first time.
    server.send(r#"{"reply":[1,{"Err":{"limited":"away"}}]}"#);
    test.advance(ms(5000));
    assert_eq!(server.take_received(), first);
    server.send(r#"{"reply":[1,{"Ok":5}]}"#);
    cut(&mut test, &server);
    assert_eq!((&*test.db().paid, server.take_received().len()), (&[Ok(5)][..], 0));
}

#[test]
fn a_call_that_is_put_off_goes_before_a_later_one() {
    let (mut test, server) = connected();
    test.send(Event::Pay(1));
    cut(&mut test, &server);
    server.take_received();
    server.send(r#"{"reply":[1,{"Err":{"limited":"away"}}]}"#);
    test.send(Event::Pay(2));
    let sent = server.take_received();
    assert!(sent[0].contains(r#""Pay",1,"#) && sent[1].contains(r#""Pay",2,"#), "{sent:?}");
}

#[test]
fn a_refusal_of_a_copy_does_not_say_that_nothing_was_done() {
    let (mut test, server) = connected();
    test.send(Event::Pay(1));
    cut(&mut test, &server);
    server.send(r#"{"reply":[1,{"Err":{"denied":"who are you?"}}]}"#);
    assert_eq!(test.db().paid, [Err(RemoteError::Interrupted)]);
}

#[test]
fn a_call_is_not_sent_again_to_where_the_link_is_pointed_next() {
    let (mut test, server) = connected();
    test.send(Event::Pay(5));
    server.take_received();
    test.send(Event::Connect);
    test.advance(ms(1000));
    assert_eq!(test.db().paid, [Err(RemoteError::Interrupted)]);
    assert!(server.take_received().is_empty());
}

#[test]
fn a_table_whose_text_differs_after_a_reconnect_is_news() {
    let (mut test, server) = connected();
    test.send(Event::WatchPeople);
    server.send(r#"{"value":["People null",[[1,[1,"Ada"]]]]}"#);
    cut(&mut test, &server);
    server.send(r#"{"value":["People null",[[1,[1,"Grace"]]]]}"#);
    assert_eq!(test.db().names.get(&1).unwrap(), "Grace");
}
