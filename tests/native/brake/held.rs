//! What goes on while the store is held, and a brake beside undo, recordings and forms.

use std::cell::RefCell;

use leptos_domino::{
    Builder,
    brake::{Brake, Halt},
    flow,
    form::*,
    interceptor,
    persist::Persist,
    prelude::*,
    recorder::Recorder,
    testing::{FakeStorage, TestStore},
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

use super::{
    Letters, Pay,
    kept::{Kept, held},
};
use crate::script::ms;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Db {
    text: Undoable<String>,
    notes: String,
    is_locked: bool,
    is_loading: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Event {
    Type(char),
    Undo,
    Redo,
    Lock(bool),
    Note(char),
    Restored(String),
    Pay,
    PayTwice,
    Listen,
    LoadBoth,
    Loaded,
    Report(char),
}

fn note(letter: char) -> Effects<Event> {
    Effects::dispatch(Event::Note(letter))
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Type(letter) => self.text.push(letter),
            Event::Undo => self.text.undo(),
            Event::Redo => self.text.redo(),
            Event::Lock(is_locked) => self.is_locked = is_locked,
            Event::Note(letter) => self.notes.push(letter),
            Event::Restored(notes) => self.notes = notes,
            Event::Pay => return Pay.into(),
            Event::PayTwice => return note('a').and(Pay).and(note('b')).and(Pay),
            Event::Listen => return Letters.then(Event::Note).and(Http::post("/a")),
            Event::LoadBoth => {
                self.is_loading = true;
                let get = |url| Http::get(url).text(|result| result);
                return flow::all((get("/a"), get("/b"))).map(|_| Event::Loaded).latest("both");
            }
            Event::Loaded => self.is_loading = false,
            Event::Report(letter) => {
                return Effects::from(Http::post(format!("/{letter}"))).when_idle("report");
            }
        }
        Effects::none()
    }
}

fn store() -> Builder<Db> {
    let check =
        |db: &Db| if db.is_locked && db.text.contains('!') { Err("locked") } else { Ok(()) };
    let edit = |event: &Event| matches!(event, Event::Type(_)).then(|| Edit::new("Typing"));
    Store::builder(Db::default())
        .intercept(interceptor::validate(check))
        .intercept(undo::record(|db: &mut Db| &mut db.text, edit))
        .run_in_tests::<Pay>()
}

const NOTES: Stored = Stored::local("notes");

fn notes(db: &Db) -> &String {
    &db.notes
}

fn persisted(storage: &FakeStorage) -> Builder<Db> {
    store().with(Persist::new(NOTES, notes, Event::Restored)).with(storage.clone())
}

#[test]
fn a_change_from_before_a_halt_is_saved_while_the_store_is_held() {
    let storage = FakeStorage::new();
    let (mut test, kept) = held(persisted(&storage));
    test.send(Event::Note('a'));
    test.send(Event::Note('b'));
    test.send(Event::Pay);
    test.advance(Duration::from_secs(60));
    assert_eq!(storage.get(&NOTES).as_deref(), Some(r#""ab""#));
    kept.take().skip();
}

#[test]
fn another_events_effect_that_waits_for_its_key_goes_on_while_the_store_is_held() {
    let (mut test, kept) = held(store());
    test.send(Event::Report('a'));
    test.send(Event::Report('b'));
    test.send(Event::Pay);
    test.expect::<Http>().respond(200, "");
    test.expect::<Http>().respond(200, "");
    kept.take().skip();
}

#[test]
fn a_stream_whose_failure_was_resumed_is_running_and_can_be_cancelled() {
    let (mut test, kept) = held(store());
    test.send(Event::Listen);
    let letters = test.expect::<Letters>();
    letters.emit('!');
    kept.take().resume();
    letters.emit('a');
    assert_eq!(test.db().notes, "!a");

    test.expect::<Http>().respond(500, "");
    let mut halt = kept.take();
    let running = halt.running();
    halt.cancel_running();
    assert_eq!((running, letters.is_cancelled()), (vec!["Letters".to_owned()], true));
    halt.skip();
}

#[test]
fn a_dispatch_that_has_waited_for_one_halt_is_done_at_the_next() {
    let (mut test, kept) = held(store());
    test.send(Event::PayTwice);
    kept.take().skip();
    test.advance(Duration::ZERO);
    let halt = kept.take();
    let done = halt.done();
    halt.skip();
    assert_eq!(done.len(), 2, "{done:?}");
}

#[test]
fn a_flag_is_repaired_when_one_part_of_a_flow_is_skipped_while_another_runs() {
    let (mut test, kept) = held(store().on_replace(|now| {
        (now.db.is_loading && !now.is_pending("both")).then(|| Effects::dispatch(Event::Loaded))
    }));
    test.send(Event::LoadBoth);
    test.expect::<Http>().respond(500, "");
    kept.take().skip();
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(200, ""));
    assert!(!test.db().is_loading);
}

#[test]
fn a_recording_starts_anew_when_an_event_is_handled_at_once_after_replace_db() {
    let recorder = Recorder::new();
    let test = store().with(recorder.clone()).test();
    let running = test.store();
    running.replace_db(Db { notes: "new".into(), ..Db::default() }).unwrap();
    running.dispatch_sync(Event::Note('a'));
    assert_eq!(test.db().notes, "newa");
    assert_eq!(store().replay(recorder.export()).unwrap().db().notes, "newa");
}

#[test]
fn a_recording_starts_anew_when_the_db_is_replaced_while_the_store_is_held() {
    let recorder = Recorder::new();
    let (mut test, kept) = held(store().with(recorder.clone()));
    test.send(Event::Pay);
    test.store().replace_db(Db { notes: "new".into(), ..Db::default() }).unwrap();
    test.send(Event::Note('a'));
    kept.take().skip();
    assert_eq!(test.db().notes, "newa");
    assert_eq!(store().replay(recorder.export()).unwrap().db().notes, "newa");
}

#[test]
fn an_edit_that_is_retried_is_one_step_and_an_undo_that_came_meanwhile_takes_it_back() {
    let (mut test, kept) = held(store());
    test.send(Event::Lock(true));
    test.send(Event::Type('a'));
    test.send(Event::Type('!'));
    test.send(Event::Undo);
    kept.take().replace(|again| Effects::dispatch_first(Event::Lock(false)).and(again));
    assert_eq!(*test.db().text, "a");
    test.send(Event::Redo);
    assert_eq!(*test.db().text, "a!");
    test.send(Event::Undo);
    test.send(Event::Undo);
    assert!(!test.db().text.can_undo());
}

#[test]
fn a_run_with_a_retry_and_a_skip_replays_without_a_halt() {
    let recorder = Recorder::new();
    let (mut test, kept) = held(store().with(recorder.clone()));
    for event in [Event::Lock(true), Event::Type('!'), Event::Pay, Event::Type('a'), Event::Undo] {
        test.send(event);
    }
    kept.take().replace(|again| Effects::dispatch_first(Event::Lock(false)).and(again));
    test.advance(Duration::ZERO);
    kept.take().skip();
    assert_eq!(*test.db().text, "!");
    let brake = Brake::new(|halt, _: &Db| assert!(!halt.can_retry(), "{halt:?}"));
    assert_eq!(store().with(brake).replay(recorder.export()).unwrap().db().text, test.db().text);
}

#[test]
fn another_tabs_write_is_loaded_ahead_of_the_events_that_came_while_the_store_was_held() {
    let storage = FakeStorage::new();
    let (mut test, kept) = held(persisted(&storage));
    test.send(Event::Pay);
    test.send(Event::Note('b'));
    storage.set(&NOTES, r#""a""#);
    assert_eq!(test.db().notes, "");
    kept.take().skip();
    test.advance(ms(200));
    assert_eq!(storage.get(&NOTES).as_deref(), Some(r#""ab""#));
}

#[test]
fn a_halt_does_not_cost_another_tab_an_edit_that_it_makes_a_minute_later() {
    let storage = FakeStorage::new();
    let (mut test, kept) = held(persisted(&storage));
    for event in [Event::Note('a'), Event::Note('b'), Event::Pay] {
        test.send(event);
    }
    test.advance(Duration::from_secs(60));
    let mut other = persisted(&storage).test();
    other.send(Event::Note('c'));
    other.advance(ms(200));
    kept.take().skip();
    test.advance(ms(200));
    other.advance(ms(200));
    assert_eq!((&*test.db().notes, &*other.db().notes), ("abc", "abc"));
}

#[derive(Debug, PartialEq, FormValue)]
struct Order {
    item: String,
}

impl FormRules for Order {
    fn check(rules: &mut Rules<Self>) {
        rules.ask_server(Self::ITEM, |item| Http::get("/free").segment(item).text(|_| Ok(())));
    }
}

#[derive(Clone, Default)]
struct Shop {
    form: Form<Order>,
}

/// `None` is the server's reply to an order.
const FORM: Child<Shop, Form<Order>> = child!(form, Some);

impl App for Shop {
    type Event = Option<FormEvent>;

    fn handle(&mut self, event: Self::Event, cx: &Coeffects) -> Effects<Self::Event> {
        let Some(event) = event else {
            self.form.accept();
            return Effects::none();
        };
        let effects = FORM.handle(self, event, cx);
        effects.and(self.form.take_submission().map(|_| Http::post("/order").text(|_| None)))
    }
}

fn held_at_a_check() -> (TestStore<Shop>, Kept<Shop>) {
    let (mut test, kept) = held(Store::builder(Shop::default()));
    test.send(Some(Order::ITEM.input("a")));
    test.send(Some(FormEvent::Submit));
    test.advance(ms(300));
    test.expect::<Http>().respond(500, "");
    (test, kept)
}

#[test]
fn a_form_stops_waiting_for_a_check_that_was_replaced_by_another_request() {
    let (mut test, kept) = held_at_a_check();
    kept.take().replace(|_| Http::post("/log"));
    test.expect::<Http>().respond(200, "");
    assert!(!test.db().form.is_checking(Order::ITEM));
    assert!(!test.db().form.is_submitting());
}

#[test]
fn a_form_is_submitted_after_its_check_is_retried_and_is_editable_after_that_is_skipped() {
    let (mut test, kept) = held_at_a_check();
    kept.take().retry();
    test.expect::<Http>().respond(200, "");
    test.expect::<Http>().respond(500, "");
    assert!(test.db().form.is_submitting());
    kept.take().skip();
    assert!(!test.db().form.is_submitting());
}

#[test]
fn a_hook_can_wait_for_its_own_throttled_request() {
    let brake = Brake::new(|halt, _: &Db| {
        let halt = RefCell::new(Some(halt));
        let report = Http::post("/log").and_then(move |_| {
            halt.take().into_iter().for_each(Halt::skip);
            Effects::none()
        });
        report.throttle("log", ms(100))
    });
    let mut test = store().with(brake).test();
    test.send(Event::PayTwice);
    test.expect::<Http>().respond(200, "");
    test.advance(Duration::from_secs(60));
    test.expect::<Http>().respond(200, "");
    test.advance(ms(100));
    assert_eq!(test.db().notes, "ab");
}
