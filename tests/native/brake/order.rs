//! What a brake must not lose, reorder or bring back.

use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
};

use leptos_domino::{Builder, brake::Brake, flow, prelude::*, testing::FakeStorage};

use super::{Letters, Pay, kept::held};
use crate::script::ms;

const DRAFT: Stored = Stored::local("draft");

#[derive(Clone, Default, PartialEq)]
struct Dialog;

#[derive(Clone, Debug)]
enum DialogEvent {
    Pay,
    PayAndTidy,
    PayAndPost,
}

impl App for Dialog {
    type Event = DialogEvent;

    fn handle(&mut self, event: DialogEvent, _: &Coeffects) -> Effects<DialogEvent> {
        let pay: Effects<DialogEvent> = Pay.into();
        match event {
            DialogEvent::Pay => pay,
            DialogEvent::PayAndTidy => pay.and(DRAFT.remove()),
            DialogEvent::PayAndPost => pay.and(Http::post("/a")),
        }
    }
}

#[derive(Clone, Default, Fields)]
struct Db {
    #[fields(child)]
    dialog: Option<Dialog>,
    notes: String,
}

#[derive(Clone, Debug)]
enum Event {
    Dialog(DialogEvent),
    Note(char),
    Run(fn() -> Effects<Event>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            // Either button also closes it.
            Event::Dialog(_) => {
                let effects = self.forward(event, cx);
                self.dialog = None;
                return effects;
            }
            Event::Note(letter) => self.notes.push(letter),
            Event::Run(effects) => return effects(),
        }
        Effects::none()
    }
}

fn store() -> Builder<Db> {
    Store::builder(Db { dialog: Some(Dialog), notes: String::new() }).run_in_tests::<Pay>()
}

/// What `run` gives without a brake, and with one that decides nothing.
fn without_and_with<T>(run: impl Fn(Builder<Db>) -> T) -> [T; 2] {
    [run(store()), run(store().with(Brake::new(|_, _: &Db| ())))]
}

#[test]
fn a_failure_reaches_the_sink_though_its_event_has_removed_the_child() {
    let errors = without_and_with(|builder| {
        let mut test = builder.test();
        test.send(Event::Dialog(DialogEvent::Pay));
        test.take_errors().len()
    });
    assert_eq!(errors, [1, 1]);
}

#[test]
fn the_waiting_start_though_their_event_has_removed_the_child() {
    let drafts = without_and_with(|builder| {
        let storage = FakeStorage::new();
        storage.set(&DRAFT, "1");
        let mut test = builder.with(storage.clone()).test();
        test.send(Event::Dialog(DialogEvent::PayAndTidy));
        test.take_errors();
        storage.get(&DRAFT)
    });
    assert_eq!(drafts, [None, None]);
}

#[test]
fn a_removed_childs_request_is_cancelled_when_the_store_goes_on() {
    let errors = without_and_with(|builder| {
        let mut test = builder.test();
        test.send(Event::Dialog(DialogEvent::PayAndPost));
        test.expect_all::<Http>().into_iter().for_each(|it| it.respond(500, ""));
        test.take_errors().len()
    });
    assert_eq!(errors, [1, 1]);
}

#[test]
fn a_resumed_failure_reaches_the_sink_though_the_next_halt_drops_the_waiting() {
    let (mut test, kept) = held(store());
    test.send(Event::Run(|| (0..3).map(|_| Effects::from(Http::post("/a"))).collect()));
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(500, ""));
    while let Some(mut halt) = kept.0.take() {
        halt.waiting().clear();
        halt.resume();
        test.advance(ms(0));
    }
    assert_eq!(test.take_errors().len(), 3);
}

#[test]
fn a_streams_outputs_keep_their_order_when_it_fails_during_anothers_halt() {
    let (mut test, kept) = held(store());
    test.send(Event::Run(|| Letters.then(Event::Note).and(Http::post("/a"))));
    let letters = test.expect::<Letters>();
    test.expect::<Http>().respond(500, "");
    "a!b".chars().for_each(|it| letters.emit(it));
    letters.finish();
    for _ in 0..2 {
        kept.take().resume();
        test.advance(ms(0));
    }
    test.take_errors();
    assert_eq!(test.db().notes, "a!b");
}

#[test]
fn a_flow_yields_its_first_failure_when_two_are_resumed() {
    let (mut test, kept) = held(store());
    test.send(Event::Run(|| {
        let get = |url, letter: char| Http::get(url).text(move |it| it.map_err(|_| letter));
        flow::all((get("/a", 'a'), get("/b", 'b'))).map(|it| Event::Note(it.err().unwrap_or('-')))
    }));
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(500, ""));
    while let Some(halt) = kept.0.take() {
        halt.resume();
        test.advance(ms(0));
    }
    assert_eq!(test.db().notes, "a");
}

#[test]
fn the_app_is_asked_for_repairs_when_the_hook_drops_a_request_after_one_of_its_own() {
    let (mut test, kept) = held(store().on_replace(|_| Effects::dispatch(Event::Note('r'))));
    test.send(Event::Run(|| Http::get("/a").text(|_| Event::Note('a'))));
    test.expect::<Http>().respond(401, "");
    kept.take().replace(|failed| {
        let failed = Cell::new(Some(failed));
        Http::get("/may-retry").text(|answer| answer).flat_map(move |answer| {
            let is_allowed = answer.is_ok_and(|it| it == "yes");
            failed.take().filter(|_| is_allowed).unwrap_or_else(Effects::none)
        })
    });
    test.expect::<Http>().respond(200, "no");
    test.advance(ms(1000));
    assert_eq!(test.db().notes, "r");
}

#[test]
fn no_event_is_handled_after_the_sink_has_stopped_the_store() {
    let stop = Rc::new(OnceCell::<Box<dyn Fn()>>::new());
    let own = stop.clone();
    let (mut test, kept) = held(store().on_error(move |_| own.get().unwrap()()));
    let weak = test.store().downgrade();
    stop.get_or_init(|| Box::new(move || weak.upgrade().unwrap().stop()));
    test.send(Event::Run(|| Pay.into()));
    test.send(Event::Note('x'));
    kept.take().resume();
    assert!(test.store().is_stopped());
    test.take_errors();
    assert_eq!(test.db().notes, "");
}

#[test]
fn an_effect_that_has_ended_with_its_failure_keeps_no_key_from_the_waiting() {
    let notes = without_and_with(|builder| {
        let mut test = builder.test();
        test.send(Event::Run(|| {
            let pay: Effects<Event> = Pay.into();
            pay.keyed("order").and(Effects::dispatch(Event::Note('a')).unless_pending("order"))
        }));
        test.take_errors();
        test.db().notes.clone()
    });
    assert_eq!(notes, ["a", "a"]);
}
