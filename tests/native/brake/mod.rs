//! A hook holds the store at a failure.

mod held;
mod kept;
mod order;
mod together;

use leptos_domino::{
    Builder, StoreError,
    brake::{Brake, Halt},
    flow,
    http::{Remote, Response},
    interceptor,
    prelude::*,
    testing::{
        TestStore,
        simulator::{Backend, Simulation},
    },
};
use serde::{Deserialize, Serialize};

use self::kept::{Kept, held};
use crate::script::ms;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Db {
    notes: String,
    stock: i32,
    reply: Remote<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Event {
    Note(char),
    Checkout,
    Keyed,
    Take(i32),
    Restock,
    Send,
    Load,
    LoadBoth,
    Stream,
    Loaded(Result<String, HttpError>),
}

/// It fails as it starts.
#[derive(Debug)]
struct Pay;

impl Fx for Pay {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.fail("declined");
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(Self)
    }
}

/// It gives no copy.
#[derive(Debug)]
struct Letters;

impl Fx for Letters {
    type Output = char;

    async fn run(self, reply: Reply<char>) {
        "a!b".chars().for_each(|it| reply.send(it));
    }

    fn failure(output: &char) -> Option<String> {
        (*output == '!').then(|| "no letter".into())
    }
}

fn note(letter: char) -> Effects<Event> {
    Effects::dispatch(Event::Note(letter))
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Note(letter) => self.notes.push(letter),
            Event::Checkout => return note('a').and(Pay).and(note('b')).and(note('c')),
            Event::Keyed => return Effects::from(Pay).and(Http::post("/mail")).latest("order"),
            Event::Take(count) => {
                self.stock -= count;
                return note('t');
            }
            Event::Restock => self.stock += 5,
            Event::Send => {
                return Effects::from(Http::post("/a"))
                    .and(Http::post("/b"))
                    .and(Http::post("/c"))
                    .and(note('d').delay(ms(10)));
            }
            Event::Load => return self.reply.load(Http::get("/a").text(Event::Loaded)),
            Event::LoadBoth => {
                let get = |url| Http::get(url).text(|result| result);
                let joined = |both: Result<(String, String), _>| both.map(|(a, b)| a + &b);
                let both = flow::all((get("/a"), get("/b"))).map(joined);
                return self.reply.load(both.map(Event::Loaded));
            }
            Event::Stream => return Letters.then(Event::Note),
            Event::Loaded(result) => return self.reply.settle(result),
        }
        Effects::none()
    }
}

fn store() -> Builder<Db> {
    let check = |db: &Db| if db.stock < 0 { Err("out of stock") } else { Ok(()) };
    let builder = Store::builder(Db::default()).intercept(interceptor::validate(check));
    builder.run_in_tests::<Pay>().run_in_tests::<Letters>()
}

fn held_after(event: Event) -> (TestStore<Db>, Kept<Db>) {
    let (mut test, kept) = held(store());
    test.send(event);
    (test, kept)
}

fn notes(test: &mut TestStore<Db>) -> String {
    test.advance(ms(0));
    test.db().notes.clone()
}

fn request(test: &mut TestStore<Db>, url: &str) -> leptos_domino::testing::Expected<Http> {
    test.advance(ms(0));
    test.expect_where(|http: &Http| http.url() == url)
}

#[test]
fn the_hook_sees_the_event_and_what_is_done_failed_and_waiting() {
    let (mut test, kept) = held_after(Event::Checkout);
    let mut halt = kept.take();
    assert_eq!(halt.error().to_string(), "`Pay` failed: declined");
    assert_eq!((halt.event(), halt.attempts()), (Some(&Event::Checkout), 1));
    assert_eq!(halt.done(), ["dispatch(Note('a'))"]);
    assert!(halt.failed().find::<Pay>().is_some());
    assert_eq!(format!("{:?}", halt.waiting()), "[[dispatch(Note('b'))], [dispatch(Note('c'))]]");
    assert_eq!((notes(&mut test), test.take_errors()), (String::new(), vec![]));
    halt.resume();
    assert_eq!((notes(&mut test), test.take_errors().len()), ("abc".into(), 1));
}

#[test]
fn events_that_come_meanwhile_are_kept_and_follow_those_that_waited() {
    let (mut test, kept) = held_after(Event::Checkout);
    test.store().dispatch(Event::Note('x'));
    test.store().dispatch_sync(Event::Note('y'));
    assert_eq!(notes(&mut test), "");
    kept.take().skip();
    assert_eq!((notes(&mut test), test.take_errors()), ("abcxy".into(), vec![]));
}

#[test]
fn the_waiting_can_be_reordered_and_replaced() {
    let (mut test, kept) = held_after(Event::Checkout);
    let mut halt = kept.take();
    halt.waiting().swap(0, 1);
    halt.waiting()[1] = note('z');
    halt.replace(|_| note('p'));
    assert_eq!(notes(&mut test), "apcz");
}

#[test]
fn a_retry_that_fails_holds_the_store_again_and_is_counted() {
    let (mut test, kept) = held_after(Event::Checkout);
    for attempt in 1..1000 {
        let mut halt = kept.take();
        assert_eq!((halt.attempts(), halt.done().len(), halt.waiting().len()), (attempt, 1, 2));
        halt.retry();
        assert_eq!(notes(&mut test), "");
    }
    kept.take().skip();
    assert_eq!(notes(&mut test), "abc");
}

#[test]
fn what_waits_keeps_its_key() {
    let (mut test, kept) = held_after(Event::Keyed);
    assert!(test.get(is_pending("order")));
    kept.take().skip();
    let mail = request(&mut test, "/mail");
    test.store().run(Effects::cancel("order"));
    assert!(mail.is_cancelled());

    test.send(Event::Keyed);
    test.store().run(Effects::cancel("order"));
    kept.take().retry();
    test.advance(ms(0));
    assert!(kept.0.borrow().is_none() && !test.get(is_pending("order")));
}

#[test]
fn an_event_that_was_rolled_back_is_tried_again_after_another() {
    let (mut test, kept) = held_after(Event::Take(7));
    for attempt in [1, 2] {
        let halt = kept.take();
        assert_eq!((halt.attempts(), halt.event()), (attempt, Some(&Event::Take(7))));
        halt.replace(|again| Effects::dispatch_first(Event::Restock).and(again));
        test.advance(ms(0));
    }
    assert_eq!((test.db().stock, &*test.db().notes), (3, "t"));
}

#[test]
fn a_late_failure_finds_some_done_some_running_and_what_has_come_due_waiting() {
    let (mut test, kept) = held_after(Event::Send);
    request(&mut test, "/a").respond(200, "");
    request(&mut test, "/b").respond(500, "");
    let (mut halt, slow) = (kept.take(), request(&mut test, "/c"));
    assert_eq!(halt.failed().find::<Http>().map(Http::url), Some("/b"));
    assert_eq!(halt.done(), ["Http(POST /a)"]);
    assert_eq!(halt.running(), ["Http(POST /c)", "Delay(10ms)"]);
    test.advance(ms(10));
    assert_eq!(format!("{:?}", halt.waiting()), "[[dispatch(Note('d'))]]");
    halt.cancel_running();
    assert!(slow.is_cancelled());
    halt.retry();
    request(&mut test, "/b").respond(200, "");
    assert_eq!(notes(&mut test), "d");
}

#[test]
fn two_failures_are_shown_one_after_the_other() {
    let (mut test, kept) = held_after(Event::Send);
    for (url, status) in [("/b", 500), ("/a", 500), ("/c", 200)] {
        request(&mut test, url).respond(status, "");
    }
    for url in ["/b", "/a"] {
        let halt = kept.take();
        assert!(halt.error().to_string().contains(url));
        halt.skip();
        test.advance(ms(10));
    }
    assert_eq!(notes(&mut test), "d");
}

#[test]
fn a_part_of_a_flow_is_changed_and_retried_later_and_the_flow_goes_on() {
    let (mut test, kept) = held_after(Event::LoadBoth);
    request(&mut test, "/a").respond(401, "");
    request(&mut test, "/b").respond(200, "B");
    let halt = kept.take();
    assert!(halt.is_handled());
    halt.replace(|mut again| {
        again.retain(|http: &mut Http| {
            *http = Http::get("/other");
            true
        });
        again.delay(ms(50))
    });
    test.advance(ms(0));
    test.send(Event::Note('x'));
    test.advance(ms(50));
    request(&mut test, "/other").respond(200, "A");
    assert_eq!((&test.db().reply, &*test.db().notes), (&Remote::Ready("AB".into()), "x"));
}

#[test]
fn the_app_is_asked_for_repairs_when_a_reply_is_skipped_and_not_when_it_is_retried() {
    let (mut test, kept) = held(store().on_replace(|_| note('r')));
    test.send(Event::Load);
    for (end, expected) in [(Halt::retry as fn(_), ""), (Halt::skip, "r")] {
        request(&mut test, "/a").respond(500, "");
        end(kept.take());
        assert_eq!(notes(&mut test), expected);
    }
}

#[test]
fn outputs_keep_their_order_and_an_effect_without_a_copy_takes_its_course() {
    for (end, expected) in [(Halt::resume as fn(_), "a!b"), (Halt::retry, "a!b"), (Halt::skip, "a")]
    {
        let (mut test, kept) = held_after(Event::Stream);
        assert_eq!(format!("{:?}", kept.0.borrow().as_ref().unwrap().failed()), "[Letters]");
        end(kept.take());
        assert_eq!(notes(&mut test), expected);
    }
}

#[test]
fn a_brake_that_lets_go_changes_no_order_and_the_next_brake_sees_it() {
    let run = |builder: Builder<Db>| {
        let mut test = builder.test();
        let events = [Event::Checkout, Event::Stream, Event::Take(1), Event::Note('x')];
        events.into_iter().for_each(|event| test.store().dispatch(event));
        test.advance(ms(0));
        (test.take_events(), test.take_errors())
    };
    let lets_go = || Brake::new(|_, _: &Db| ()).even_if_handled();
    assert_eq!(run(store().with(lets_go())), run(store()));
    let skips = || Brake::new(|halt, _: &Db| halt.skip());
    assert_eq!(run(store().with(lets_go()).with(skips())).1, []);
    let (mut test, kept) = held(store().with(skips()));
    test.send(Event::Checkout);
    assert!(kept.0.borrow().is_none());
}

#[test]
fn the_hooks_own_effects_run_while_it_holds_the_store() {
    let brake = Brake::new(|halt, _: &Db| {
        let mut halt = Some(halt);
        Http::post("/renew").and_then(move |_| halt.take().map(Halt::skip).into())
    });
    let mut test = store().with(brake).test();
    test.send(Event::Checkout);
    assert_eq!(notes(&mut test), "");
    request(&mut test, "/renew").respond(200, "");
    assert_eq!(notes(&mut test), "abc");
}

#[test]
fn a_halt_may_outlive_its_store() {
    let (test, kept) = held_after(Event::Keyed);
    let weak = test.store().downgrade();
    drop(test);
    assert!(weak.upgrade().is_none());
    let halt = kept.take();
    assert!(matches!(halt.error(), StoreError::Failed { .. }));
    halt.retry();
}

#[test]
fn a_simulation_comes_to_rest_with_a_brake_that_retries() {
    let retrying = || {
        let brake = Brake::new(|halt, _: &Db| match halt.attempts() {
            1 | 2 => halt.replace(|again| again.delay(ms(500))),
            _ => halt.resume(),
        });
        store().with(brake.even_if_handled())
    };
    let events = [Event::Load, Event::LoadBoth, Event::Send, Event::Checkout, Event::Take(1)];
    Simulation::new(retrying, move |_, dice| dice.pick(&events).cloned())
        .server(Backend::new(|| ()).http(|(), _| Response::new(200, "hi")))
        .at_rest("nothing is loading", |db, ()| !db.reply.is_loading())
        .run(0..40)
        .unwrap();
}

#[test]
fn a_simulation_says_when_nobody_has_ended_a_halt() {
    let asking = || {
        let kept = Kept::<Db>(Default::default());
        store().with(Brake::new(move |halt, _| drop(kept.0.replace(Some(halt)))))
    };
    let failure = Simulation::new(asking, |_, _| [Event::Checkout]).run(0..5).unwrap_err();
    assert!(failure.to_string().contains("a brake still holds the store"), "{failure}");
}
