//! `Persist` beside other tabs. Any value will do as a db.

use std::fmt::Debug;

use leptos_domino::{
    Builder, Replacement,
    http::Remote,
    interceptor::{self, enrich, validate},
    persist::{Persist, PersistError},
    prelude::*,
    recorder::Recorder,
    testing::{FakeStorage, TestStore},
    time::Delay,
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::script::ms;

pub const KEY: Stored = Stored::local("key");

pub trait Data:
    Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static
{
}

impl<T: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static> Data
    for T
{
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Db<T> {
    pub value: T,
    pub trouble: Option<PersistError>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event<T> {
    Set(T),
    Trouble(Option<PersistError>),
}

impl<T: Data> App for Db<T> {
    type Event = Event<T>;

    fn handle(&mut self, event: Event<T>, _: &Coeffects) -> Effects<Event<T>> {
        match event {
            Event::Set(value) => self.value = value,
            Event::Trouble(trouble) => self.trouble = trouble,
        }
        Effects::none()
    }
}

pub fn store<T: Data>(value: T) -> Builder<Db<T>> {
    let persist = Persist::new(KEY, |db: &Db<T>| db.value.clone(), Event::Set);
    Store::builder(Db { value, trouble: None }).with(persist.on_trouble(Event::Trouble))
}

pub fn open<T: Data>(builder: Builder<Db<T>>, storage: &FakeStorage) -> TestStore<Db<T>> {
    let mut test = builder.with(storage.clone()).test();
    test.waive::<Delay>();
    test
}

pub fn holding(text: &str) -> FakeStorage {
    let storage = FakeStorage::new();
    storage.set(&KEY, text);
    storage
}

pub fn edit<T: Data>(test: &mut TestStore<Db<T>>, change: impl FnOnce(&mut T)) {
    let mut value = test.db().value.clone();
    change(&mut value);
    test.send(Event::Set(value));
    test.advance(ms(100));
}

fn copies(storage: &FakeStorage) -> Vec<String> {
    (1..100).filter_map(|number| storage.get(&KEY.child(format!("unreadable-{number}")))).collect()
}

#[test]
fn fifty_saves_of_a_later_version_cost_one_copy_at_most_and_are_never_replaced() {
    let storage = FakeStorage::new();
    let idle = open(store(0), &storage);
    for number in 0..50 {
        let text = format!(r#"{{"$version":2,"$data":{number}}}"#);
        storage.set(&KEY, &*text);
        assert_eq!(copies(&storage).len(), number.min(1));
        edit(&mut open(store(0), &storage), |value| *value = 1);
        assert_eq!(storage.get(&KEY).unwrap(), text);
    }
    assert_eq!(idle.db().trouble, Some(PersistError::Newer { found: 2, supported: 1 }));
}

#[test]
fn copies_of_what_is_unreadable_are_bounded_and_keep_the_first_and_the_last() {
    let storage = FakeStorage::new();
    for number in 0..50 {
        storage.set(&KEY, format!("x{number}"));
        open(store(0), &storage);
    }
    assert_eq!(copies(&storage), ["x0", "x1", "x2", "x3", "x49"]);
}

#[test]
fn another_tabs_value_that_is_refused_here_is_copied_before_it_is_replaced() {
    let storage = FakeStorage::new();
    let check = |db: &Db<u8>| if db.value > 9 { Err("too large") } else { Ok(()) };
    let mut test = open(store(0).intercept(validate(check)), &storage);
    storage.set(&KEY, "10");
    assert!(
        test.take_errors().len() == 1 && test.db().trouble.is_some() && copies(&storage).is_empty()
    );
    edit(&mut test, |value| *value = 1);
    assert_eq!((copies(&storage), storage.get(&KEY).unwrap()), (vec!["10".into()], "1".into()));
    assert_eq!(test.db().trouble, None);
}

#[test]
fn a_tab_that_only_listens_never_writes_whatever_its_handler_makes_of_a_load() {
    let storage = FakeStorage::new();
    let mut test = open(store(0).intercept(enrich(|db: &mut Db<u8>| db.value += 100)), &storage);
    ["1", "2"].into_iter().for_each(|text| storage.set(&KEY, text));
    test.advance(ms(1000));
    assert_eq!(test.db().value, 102);
    drop(test);
    assert_eq!(storage.write_count(), 0);
}

#[test]
fn a_change_that_overtakes_a_queued_load_is_not_taken_back_by_it() {
    let storage = FakeStorage::new();
    let mut test = open(store(0), &storage);
    let store = test.store().clone();
    storage.set(&KEY, "1");
    store.dispatch_sync(Event::Set(2));
    test.advance(ms(1000));
    assert_eq!((test.db().value, storage.get(&KEY).unwrap()), (2, "2".into()));
}

#[test]
fn dropping_an_expired_session_is_no_trouble_and_leaves_no_copy() {
    let storage = holding(r#""expired""#);
    let expire = |db: &mut Db<Option<String>>| drop(db.value.take_if(|token| token == "expired"));
    let test = open(store(None).intercept(enrich(expire)), &storage);
    assert_eq!((test.db().value.clone(), test.db().trouble.clone()), (None, None));
    assert_eq!(storage.write_count(), 0);
}

#[test]
fn a_new_option_starts_as_the_db_has_it_and_a_none_that_was_saved_stays() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Settings {
        limit: Option<u8>,
        #[serde(skip_serializing_if = "Option::is_none")]
        inner: Option<Box<Settings>>,
    }
    let with = |limit, inner: Option<Settings>| Settings { limit, inner: inner.map(Box::new) };
    for (text, expected) in [
        (r#"{"dark":true}"#, with(Some(5), None)),
        (r#"{"limit":null}"#, with(None, None)),
        (r#"{"limit":1,"inner":{}}"#, with(Some(1), Some(with(Some(6), None)))),
    ] {
        let first = with(Some(5), Some(with(Some(6), None)));
        assert_eq!(open(store(first), &holding(text)).db().value, expected, "{text}");
    }
}

#[test]
fn floats_are_saved_and_recorded_bit_for_bit() {
    let mut rng = fastrand::Rng::with_seed(1);
    let any = (0..500).map(|_| f64::from_bits(rng.u64(..))).filter(|float| float.is_finite());
    let floats: Vec<f64> = any.chain([1.0 / 11.0]).collect();
    let (storage, recorder, blank) =
        (FakeStorage::new(), Recorder::new(), || store(Vec::<f64>::new()));
    open(blank().with(recorder.clone()), &storage).send(Event::Set(floats.clone()));
    assert_eq!(open(blank(), &storage).db().value, floats);
    assert_eq!(blank().replay(recorder.export()).unwrap().db().value, floats);
}

#[test]
fn a_tab_that_listens_does_not_save_its_repair_over_what_runs_in_another() {
    let storage = FakeStorage::new();
    let repair = |now: &Replacement<'_, Db<Remote<u8>>>| {
        now.db.value.is_loading().then(|| Effects::dispatch(Event::Set(Remote::Idle)))
    };
    let mut listening = open(store(Remote::Idle).on_replace(repair), &storage);
    storage.set(&KEY, r#"{"Loading":null}"#);
    listening.advance(ms(1000));
    assert_eq!((listening.db().value.clone(), storage.write_count()), (Remote::Idle, 0));
}

#[test]
fn nor_what_a_load_dispatches() {
    let round =
        |db: &Db<u8>| (db.value % 2 == 1).then(|| Effects::dispatch(Event::Set(db.value + 1)));
    let storage = FakeStorage::new();
    let mut test = open(store(0).intercept(interceptor::after(round)), &storage);
    storage.set(&KEY, "1");
    test.advance(ms(1000));
    assert_eq!((test.db().value, storage.write_count()), (2, 0));
}
