use leptos_domino::{flow, prelude::*, testing::TestStore};

use crate::script::*;

/// Ticks while it is there, and holds a child of its own kind.
#[derive(Clone, Debug, Default, PartialEq)]
struct Ticker {
    ticks: u32,
    inner: Option<Box<Ticker>>,
    rows: Table<u8, Ticker>,
}

#[derive(Debug)]
enum Event {
    Tick,
    Stop,
    Open,
    Close,
    Add(u8),
    Remove(u8),
    Inner(Box<Event>),
    Row(u8, Box<Event>),
}

const INNER: OptionalChild<Ticker, Ticker> =
    OptionalChild::new("inner", |db| db.inner.as_deref(), |db| db.inner.as_deref_mut(), inner);
const ROWS: ChildTable<Ticker, u8, Ticker> =
    ChildTable::new("row", |db| &db.rows, |db| &mut db.rows, row);

fn inner(event: Event) -> Event {
    Event::Inner(Box::new(event))
}

fn row(key: u8, event: Event) -> Event {
    Event::Row(key, Box::new(event))
}

impl App for Ticker {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        Effects::every(ms(10), || Event::Tick).latest("clock")
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Tick => self.ticks += 1,
            Event::Stop => return Effects::cancel("clock"),
            Event::Open => {
                self.inner = Some(Box::default());
                return INNER.start(self, cx);
            }
            Event::Close => self.inner = None,
            Event::Add(key) => {
                self.rows.push(key, Ticker::default());
                return ROWS.start(self, key, cx);
            }
            Event::Remove(key) => drop(self.rows.remove(&key)),
            Event::Inner(event) => return INNER.handle(self, *event, cx),
            Event::Row(key, event) => return ROWS.handle(self, key, *event, cx),
        }
        Effects::none()
    }
}

fn after(events: impl IntoIterator<Item = Event>) -> TestStore<Ticker> {
    let mut test = Store::builder(Ticker::default()).test();
    [Event::Stop].into_iter().chain(events).for_each(|event| test.send(event));
    test
}

fn keys(test: &TestStore<Ticker>) -> String {
    format!("{:?}", test.get(leptos_domino::pending_keys()))
}

#[test]
fn siblings_use_the_same_key_without_colliding() {
    let mut test = after([Event::Add(1), Event::Add(2), row(1, Event::Stop)]);
    test.advance(ms(20));
    assert!(test.db().rows.values().map(|row| row.ticks).eq([0, 2]));
    assert_eq!(keys(&test), "[row(2), row(2)/clock]");
    test.send(Event::Remove(2));
}

#[test]
fn removing_a_child_at_any_depth_cancels_what_it_started() {
    let mut test = after([Event::Open, inner(Event::Add(7)), inner(row(7, Event::Open))]);
    assert!(keys(&test).contains("inner/row(7)/inner/clock"));
    test.send(inner(row(7, Event::Close)));
    assert_eq!(keys(&test), "[inner, inner/clock, inner/row(7), inner/row(7)/clock]");
    test.send(Event::Close);
    assert_eq!(keys(&test), "[]");
}

#[test]
fn a_child_that_takes_anothers_place_starts_afresh() {
    let mut test = after([Event::Open, inner(Event::Add(1)), Event::Open]);
    assert_eq!(keys(&test), "[inner, inner/clock]");
    assert!(test.store().replace_db(Ticker::default()).is_ok());
    test.expect_nothing();
}

#[test]
fn a_late_event_for_a_removed_child_is_dropped() {
    let test = after([Event::Add(1), Event::Remove(1), row(1, Event::Open), inner(Event::Open)]);
    assert_eq!(*test.db(), Ticker::default());
}

type Part = Effects<Result<&'static str, &'static str>>;

fn part(name: &'static str) -> Part {
    Ask(name).then(|answer| if answer == "no" { Err(answer) } else { Ok(answer) })
}

fn flow_test<T: std::fmt::Debug + 'static>(flow: Effects<T>) -> TestStore<Script> {
    let mut test = builder().test();
    run(&mut test, flow.map(|result| cue(format!("{result:?}").leak())).keyed("flow"));
    test
}

#[test]
fn all_yields_the_values_in_order_whenever_they_come() {
    let mut test =
        flow_test(flow::all((part("a"), Effects::dispatch(Ok(7)).delay(ms(5)), part("c"))));
    let [a, c] = [(); 2].map(|()| test.expect::<Ask>());
    c.answer("C");
    a.answer("A");
    assert_eq!(heard(test.store()), "");
    test.advance(ms(5));
    assert_eq!(heard(test.store()), r#"Ok(("A", 7, "C"))"#);
    assert_eq!(heard(flow_test(flow::all(Vec::<Part>::new())).store()), "Ok([])");
}

#[test]
fn the_first_failure_of_all_cancels_the_rest() {
    let mut test = flow_test(flow::all((part("a"), part("b"), part("c"), part("d"))));
    let [a, b, c, d] = [(); 4].map(|()| test.expect::<Ask>());
    b.answer("no");
    assert!(
        a.is_cancelled() && c.is_cancelled() && d.is_cancelled() && !test.get(is_pending("flow"))
    );
    assert_eq!(heard(test.store()), r#"Err("no")"#);
}

#[test]
fn any_yields_the_first_success_or_all_errors() {
    for (answers, expected) in
        [(["no", "B", "C"], r#"Ok("B")"#), (["no"; 3], r#"Err(["no", "no", "no"])"#)]
    {
        let mut test = flow_test(flow::any(["a", "b", "c"].map(part)));
        answers.into_iter().for_each(|answer| test.expect::<Ask>().answer(answer));
        assert_eq!(heard(test.store()), expected);
    }
}

#[test]
fn a_sequence_stops_at_its_first_failure() {
    let mut test = flow_test(part("first").try_then(part).try_then(part));
    test.expect::<Ask>().answer("second");
    test.expect_where(|ask: &Ask| ask.0 == "second").answer("no");
    assert_eq!(heard(test.store()), r#"Err("no")"#);
}
