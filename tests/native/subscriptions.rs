use std::{cell::RefCell, fmt};

use leptos_domino::{Listener, Reader, StoreError, Value, prelude::*};

use crate::script::{Shared, with_errors};

#[derive(Default)]
struct Db {
    a: i32,
    list: Vec<i32>,
    rows: Table<u32, i32>,
    selected: Option<u32>,
    loops: bool,
}

struct Change(Box<dyn FnOnce(&mut Db)>);

impl fmt::Debug for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Change")
    }
}

impl App for Db {
    type Event = Change;

    fn handle(&mut self, Change(change): Change, _: &Coeffects) -> Effects<Change> {
        change(self);
        Effects::none()
    }
}

fn change(store: &Store<Db>, change: impl FnOnce(&mut Db) + 'static) {
    store.dispatch_sync(Change(Box::new(change)));
}

thread_local!(static RUNS: RefCell<Vec<String>> = RefCell::default());

fn ran(what: impl fmt::Display) {
    RUNS.with_borrow_mut(|runs| runs.push(what.to_string()));
}

fn runs() -> Vec<String> {
    let mut runs = RUNS.take();
    runs.sort();
    runs
}

fn listen<T: Value + fmt::Debug>(name: impl fmt::Display + 'static, reader: Reader<T>) -> Listener {
    reader.clone().on_change(move || ran(format!("told {name}={:?}", reader.get())))
}

fn start() -> Store<Db> {
    Store::builder(Db { rows: (0..1000).map(|id| (id, 0)).collect(), ..Db::default() }).start()
}

fn a(db: &Db) -> &i32 {
    &db.a
}

fn b(q: &Query<Db>) -> i32 {
    q.get(a) + 1
}

fn c(q: &Query<Db>) -> i32 {
    q.get(a) * 10
}

fn d(q: &Query<Db>) -> i32 {
    ran(format!("d({}, {})", q.get(b), q.get(c)));
    q.get(b) + q.get(c)
}

fn rows(db: &Db) -> &Table<u32, i32> {
    &db.rows
}

fn selected(db: &Db) -> Option<u32> {
    db.selected
}

fn item(q: &Query<Db>, id: u32) -> Option<i32> {
    ran(format!("item({id})"));
    *q.get(rows.at(id))
}

#[test]
fn a_diamond_runs_once_on_consistent_values() {
    let store = start();
    let _d = listen("d", store.subscribe(d));
    runs();
    change(&store, |db| db.a = 2);
    assert_eq!(runs(), ["d(3, 20)", "told d=23"]);
}

#[test]
fn a_subscription_is_lazy_shared_and_cut_off_by_equality() {
    let store = start();
    let (one, two) = (store.subscribe(d), store.subscribe(d));
    change(&store, |db| db.a = 1);
    assert!(runs().is_empty());
    assert_eq!((*one.get(), *two.get()), (12, 12));
    change(&store, |db| db.list.push(1));
    assert_eq!((*one.get(), runs()), (12, vec!["d(2, 10)".to_owned()]));
}

#[test]
fn listeners_are_told_once_for_a_whole_run_of_the_queue() {
    let store = start();
    let _b = listen("b", store.subscribe(b));
    (0..3).for_each(|_| store.dispatch(Change(Box::new(|db| db.a += 1))));
    store.drain();
    assert_eq!(runs(), ["told b=4"]);
}

#[test]
fn the_second_reader_keeps_updating_and_the_last_frees_everything() {
    let store = start();
    let (first, second) =
        (listen("first", store.subscribe(b)), listen("second", store.subscribe(b)));
    assert_eq!(store.subscription_count(), 2);
    drop(first);
    change(&store, |db| db.a = 4);
    assert_eq!(runs(), ["told second=5"]);
    drop(second);
    assert_eq!(store.subscription_count(), 0);
}

#[test]
fn reading_a_thousand_items_does_not_grow_the_cache() {
    let store = start();
    for id in 1..1000 {
        change(&store, move |db| db.a = db.eval(item.with(id)).unwrap() + 1);
        assert_eq!(*store.subscribe(item.with(id)).get(), Some(0));
    }
    assert_eq!((store.db().a, store.subscription_count()), (1, 0));
}

#[test]
fn an_edit_wakes_only_its_row() {
    let store = start();
    let _rows: Vec<_> = (0..1000).map(|id| listen(id, store.subscribe(item.with(id)))).collect();
    runs();
    let before = store.db().rows.clone();
    change(&store, |db| {
        db.rows.push(500, 7);
        db.rows.push(501, 0);
        db.rows.swap(&1, &998);
        db.rows.remove(&3);
    });
    assert_eq!(runs(), ["item(3)", "item(500)", "told 3=None", "told 500=Some(7)"]);
    change(&store, |db| db.rows = before);
    assert_eq!(runs(), ["item(3)", "item(500)", "told 3=Some(0)", "told 500=Some(0)"]);
}

#[test]
fn selecting_wakes_two_rows() {
    let store = start();
    change(&store, |db| db.selected = Some(1));
    let _rows: Vec<_> =
        (0..1000).map(|id| listen(id, store.subscribe(selected.is(Some(id))))).collect();
    change(&store, |db| db.selected = Some(2));
    assert_eq!(runs(), ["told 1=false", "told 2=true"]);
}

#[test]
fn a_subscription_behind_a_condition_does_not_run_once_that_is_false() {
    fn first(db: &Db) -> i32 {
        db.list[0]
    }
    fn is_empty(db: &Db) -> bool {
        db.list.is_empty()
    }
    fn head(q: &Query<Db>) -> Option<i32> {
        (!q.get(is_empty)).then(|| *q.get(first))
    }
    let store = start();
    change(&store, |db| db.list = vec![5]);
    let older = listen("first", store.subscribe(first));
    let _head = listen("head", store.subscribe(head));
    drop(older);
    change(&store, |db| db.list.clear());
    assert_eq!(runs(), ["told head=None"]);
}

#[test]
fn every_form_takes_an_argument_and_a_query_can_read_many() {
    fn tail(db: &Db, from: usize) -> &[i32] {
        &db.list[from..]
    }
    fn times(db: &Db, factor: i32) -> i32 {
        db.a * factor
    }
    fn total(q: &Query<Db>, up_to: i32) -> i32 {
        let all: Vec<&i32> = (1..=up_to).map(|factor| q.get(times.with(factor))).collect();
        all.into_iter().sum()
    }
    let db = Db { a: 2, list: vec![1, 2, 3], ..Db::default() };
    assert_eq!((db.eval(tail.with(1)), db.eval(total.with(100))), (vec![2, 3], 10_100));
}

#[test]
fn select_may_capture() {
    let (store, offset) = (start(), 10);
    let _sum = listen("sum", store.select(move |db| db.a + offset).map(|sum| sum / 2));
    change(&store, |db| db.a = 1);
    change(&store, |db| db.a = 2);
    assert_eq!(runs(), ["told sum=6"]);
}

#[test]
fn a_watch_dispatches_after_each_event_that_changes_its_value() {
    let note = |value: &i32| {
        let value = *value;
        Change(Box::new(move |db| db.list.push(value)))
    };
    let store = Store::builder(Db::default()).watch(b, note).start();
    [1, 1, 2]
        .into_iter()
        .for_each(|value| store.dispatch(Change(Box::new(move |db| db.a = value))));
    store.drain();
    assert_eq!(store.db().list, [2, 3]);
}

fn ping(q: &Query<Db>) -> i32 {
    if *q.get(|db: &Db| db.loops) { *q.get(pong) } else { *q.get(a) }
}

fn pong(q: &Query<Db>) -> i32 {
    *q.get(ping)
}

#[test]
#[should_panic(
    expected = "reads itself: native::subscriptions::ping -> native::subscriptions::pong -> native::subscriptions::ping"
)]
fn a_cycle_with_no_value_to_fall_back_on_is_named() {
    Db { loops: true, ..Db::default() }.eval(ping);
}

#[test]
fn a_cycle_that_arises_later_is_reported_and_can_be_left_again() {
    let (builder, errors): (_, Shared<_>) = with_errors(Store::builder(Db::default()));
    let store = builder.start();
    let _pong = listen("pong", store.subscribe(pong));
    change(&store, |db| db.loops = true);
    let StoreError::Cycle { path } = errors.borrow()[0].clone() else { panic!("{errors:?}") };
    let path: Vec<_> = path.split(" -> ").collect();
    assert!(path.len() == 3 && path[0] == path[2] && path.concat().contains("ping"), "{path:?}");
    change(&store, |db| (db.loops, db.a) = (false, 9));
    assert_eq!(runs(), ["told pong=9"]);
    drop(_pong);
    assert_eq!(store.subscription_count(), 0);
}

#[test]
fn a_loop_in_the_data_need_not_panic() {
    fn depth(q: &Query<Db>, id: u32) -> Option<u32> {
        let Some(parent) = q.get(rows.at(id)) else { return Some(0) };
        Some((*q.try_get(depth.with(*parent as u32))?)? + 1)
    }
    let db = Db { rows: [(1, 2), (2, 1), (3, 9)].into_iter().collect(), ..Db::default() };
    assert_eq!([db.eval(depth.with(1)), db.eval(depth.with(3))], [None, Some(1)]);
}
