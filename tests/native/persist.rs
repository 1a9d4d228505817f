use std::collections::BTreeMap;

use leptos_domino::{
    page::PageEvent,
    persist::{Persist, PersistError},
    prelude::*,
    storage::StorageError,
    testing::{FakeStorage, TestStore},
    time::Delay,
};
use serde::{Deserialize, Serialize};

use crate::script::ms;

const KEY: Stored = Stored::local("settings");
const VERSION_1: &str = include_str!("../fixtures/persist-version-1.json");
const VERSION_3: &str = include_str!("../fixtures/persist-version-3.json");

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Settings {
    name: String,
    look: Look,
    keys: BTreeMap<String, f32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Look {
    theme: String,
    size: u8,
}

#[derive(Clone)]
struct Db {
    settings: Settings,
    name_at_start: String,
    troubles: Vec<Option<PersistError>>,
}

#[derive(Debug)]
enum Event {
    Loaded(Settings),
    Trouble(Option<PersistError>),
    Rename(&'static str),
    Bind(f32),
    Unrelated,
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        self.name_at_start = self.settings.name.clone();
        Effects::none()
    }

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Loaded(settings) => self.settings = settings,
            Event::Trouble(trouble) => self.troubles.push(trouble),
            Event::Rename(name) => self.settings.name = name.into(),
            Event::Bind(value) => drop(self.settings.keys.insert("new".into(), value)),
            Event::Unrelated => {}
        }
        Effects::none()
    }
}

fn settings(db: &Db) -> &Settings {
    &db.settings
}

fn initial() -> Db {
    let look = Look { theme: "light".into(), size: 14 };
    let settings = Settings { name: "nobody".into(), look, keys: [("quit".into(), 1.0)].into() };
    Db { settings, name_at_start: String::new(), troubles: Vec::new() }
}

fn open(storage: &FakeStorage) -> TestStore<Db> {
    let persist = Persist::new(KEY, settings, Event::Loaded).on_trouble(Event::Trouble);
    let mut test = Store::builder(initial()).with(persist).with(storage.clone()).test();
    test.waive::<Delay>();
    test
}

fn holding(text: &str) -> FakeStorage {
    let storage = FakeStorage::new();
    storage.set(&KEY, text);
    storage
}

fn name(test: &TestStore<Db>) -> String {
    test.get(settings).name
}

fn saved_name(storage: &FakeStorage) -> String {
    serde_json::from_str::<Settings>(&storage.get(&KEY).unwrap()).unwrap().name
}

#[test]
fn it_loads_before_the_app_starts_and_writes_nothing_until_a_change() {
    let storage = holding(VERSION_1);
    let mut test = open(&storage);
    test.send(Event::Unrelated);
    test.page(PageEvent::Hidden);
    assert_eq!((test.db().name_at_start.as_str(), storage.write_count()), ("A", 0));
}

#[test]
fn new_fields_get_their_defaults_but_removed_entries_stay_removed() {
    assert_eq!(
        open(&holding(VERSION_1)).get(settings),
        Settings { name: "A".into(), ..initial().settings }
    );
    let loaded =
        open(&holding("\u{feff} {\"look\": { \"size\": 9 }, \"keys\": {}}\r\n")).get(settings);
    assert_eq!((loaded.look, loaded.keys.len()), (Look { theme: "light".into(), size: 9 }, 0));
}

#[test]
fn every_stored_version_is_migrated_to_the_current_one() {
    #[derive(Deserialize)]
    struct One {
        name: String,
    }
    #[derive(Serialize, Deserialize)]
    struct Two {
        name: String,
        dark: bool,
    }
    let version_2 = r#"{"$version":2,"$data":{"name":"A","dark":true}}"#;
    for text in [VERSION_1, version_2, VERSION_3] {
        let storage = holding(text);
        let persist = Persist::new(KEY, settings, Event::Loaded)
            .migrate(|old: One| Two { name: old.name, dark: true })
            .migrate(|old: Two| {
                let theme = if old.dark { "dark" } else { "light" };
                serde_json::json!({ "name": old.name, "look": { "theme": theme }, "keys": {} })
            });
        let mut test = Store::builder(initial()).with(persist).with(storage.clone()).test();
        assert_eq!(name(&test), "A");
        test.send(Event::Rename("B"));
        test.advance(ms(100));
        assert_eq!(storage.get(&KEY).unwrap(), VERSION_3.replace('A', "B"));
    }
}

#[test]
fn a_burst_is_written_at_its_start_and_its_end() {
    let storage = FakeStorage::new();
    let mut test = open(&storage);
    ["a", "b", "c", "d"].into_iter().for_each(|name| test.send(Event::Rename(name)));
    assert_eq!(saved_name(&storage), "a");
    test.advance(ms(1000));
    assert_eq!((saved_name(&storage).as_str(), storage.write_count()), ("d", 2));
}

#[test]
fn hiding_the_page_or_stopping_the_store_writes_what_is_due() {
    let storage = FakeStorage::new();
    let mut test = open(&storage);
    ["a", "b"].into_iter().for_each(|name| test.send(Event::Rename(name)));
    test.page(PageEvent::Hidden);
    assert_eq!(saved_name(&storage), "b");
    test.send(Event::Rename("c"));
    drop(test);
    assert_eq!(saved_name(&storage), "c");
}

#[test]
fn tabs_keep_in_step_without_echoing() {
    let storage = FakeStorage::new();
    let (mut a, mut b) = (open(&storage), open(&storage));
    b.send(Event::Rename("from b"));
    a.send(Event::Unrelated);
    a.advance(ms(1000));
    assert_eq!((name(&a).as_str(), storage.write_count()), ("from b", 1));
    storage.remove(&KEY);
    assert_eq!([name(&a), name(&b)], ["nobody", "nobody"]);
}

#[test]
fn when_two_tabs_change_it_at_once_both_end_with_the_last_write() {
    let storage = FakeStorage::new();
    let (mut a, mut b) = (open(&storage), open(&storage));
    ["a1", "a2"].into_iter().for_each(|name| a.send(Event::Rename(name)));
    b.send(Event::Rename("b"));
    a.advance(ms(1000));
    b.advance(ms(1000));
    assert_eq!([name(&a), name(&b), saved_name(&storage)], ["a2", "a2", "a2"]);
}

#[test]
fn over_quota_the_last_good_save_stays_and_the_app_hears_once() {
    let storage = holding(VERSION_1);
    storage.set_quota(Some(20));
    let mut test = open(&storage);
    for name in ["a", "b"] {
        test.send(Event::Rename(name));
        test.advance(ms(1000));
    }
    assert_eq!(storage.get(&KEY).unwrap(), VERSION_1);
    storage.set_quota(None);
    test.send(Event::Rename("c"));
    assert_eq!(test.db().troubles, [Some(PersistError::Storage(StorageError::Full)), None]);
}

#[test]
fn what_could_not_be_read_at_the_start_is_not_overwritten_without_a_copy_either() {
    let storage = holding(VERSION_1);
    storage.set_blocked(true);
    let mut test = open(&storage);
    storage.set_blocked(false);
    test.send(Event::Rename("a"));
    assert!(matches!(
        test.db().troubles[0],
        Some(PersistError::Storage(StorageError::Unavailable(_)))
    ));
    assert_eq!(storage.get(&KEY.child("unreadable-1")).unwrap(), VERSION_1);
}

#[test]
fn each_unreadable_text_gets_one_copy_of_its_own() {
    let storage = FakeStorage::new();
    let texts =
        [&VERSION_1[..8], "", r#"{"name":5}"#, VERSION_3, r#"{"$version":0,"$data":{},"look":[]}"#];
    for (index, text) in texts.into_iter().enumerate() {
        storage.set(&KEY, text);
        drop(open(&storage));
        let test = open(&storage);
        assert!(
            matches!(
                test.db().troubles[..],
                [Some(PersistError::Unreadable(_) | PersistError::Newer { .. })]
            ),
            "{text}"
        );
        assert_eq!(storage.get(&KEY.child(format!("unreadable-{}", index + 1))).unwrap(), text);
    }
    assert_eq!(storage.write_count(), texts.len());
}

#[test]
fn without_room_for_the_copy_nothing_is_overwritten() {
    let text = "x".repeat(100);
    let storage = holding(&text);
    storage.set_quota(Some(150));
    open(&storage).send(Event::Rename("a"));
    assert_eq!(storage.get(&KEY).unwrap(), text);
}

#[test]
fn a_tab_stops_saving_when_a_newer_one_writes() {
    let storage = FakeStorage::new();
    let mut old = open(&storage);
    storage.set(&KEY, VERSION_3);
    old.send(Event::Rename("a"));
    assert_eq!(storage.get(&KEY).unwrap(), VERSION_3);
    assert_eq!(old.db().troubles, [Some(PersistError::Newer { found: 3, supported: 1 })]);
}

#[test]
fn a_value_that_could_not_be_read_back_is_not_written() {
    let storage = holding(VERSION_1);
    let mut test = open(&storage);
    test.send(Event::Bind(f32::NAN));
    assert_eq!(storage.get(&KEY).unwrap(), VERSION_1);
    assert!(matches!(
        test.db().troubles[..],
        [Some(PersistError::Storage(StorageError::Encode(_)))]
    ));
}

#[test]
fn replacing_the_db_saves_nothing() {
    let storage = holding(VERSION_1);
    let mut test = open(&storage);
    assert!(test.store().replace_db(initial()).is_ok());
    test.page(PageEvent::Hidden);
    assert_eq!(storage.write_count(), 0);
}

#[test]
fn without_an_event_for_it_trouble_goes_to_the_error_sink() {
    let mut test = Store::builder(initial())
        .with(Persist::new(KEY, settings, Event::Loaded))
        .with(holding("{"))
        .test();
    assert!(test.take_errors()[0].to_string().contains("cannot be read"));
}

#[test]
fn a_save_that_failed_does_not_later_overwrite_another_tabs_work() {
    let storage = FakeStorage::new();
    let (mut a, mut b) = (open(&storage), open(&storage));
    storage.set_quota(Some(1));
    a.send(Event::Rename("a"));
    storage.set_quota(None);
    b.send(Event::Rename("b"));
    a.page(PageEvent::Hidden);
    assert_eq!([name(&a), saved_name(&storage)], ["b", "b"]);
}

#[test]
fn data_that_the_db_refuses_is_kept_aside() {
    let storage = holding(VERSION_1);
    let check = |db: &Db| if db.settings.name == "A" { Err("no A") } else { Ok(()) };
    let mut test = Store::builder(initial())
        .intercept(leptos_domino::interceptor::validate(check))
        .with(Persist::new(KEY, settings, Event::Loaded))
        .with(storage.clone())
        .test();
    assert_eq!((name(&test).as_str(), test.take_errors().len()), ("nobody", 2));
    assert_eq!(storage.get(&KEY.child("unreadable-1")).unwrap(), VERSION_1);
}

#[test]
fn what_the_app_changes_as_it_starts_is_saved() {
    struct Launches(u8);
    impl App for Launches {
        type Event = u8;

        fn start(&mut self, _: &Coeffects) -> Effects<u8> {
            self.0 += 1;
            Effects::none()
        }

        fn handle(&mut self, loaded: u8, _: &Coeffects) -> Effects<u8> {
            self.0 = loaded;
            Effects::none()
        }
    }
    let storage = holding("4");
    let persist = Persist::new(KEY, |db: &Launches| db.0, |count| count);
    Store::builder(Launches(0)).with(persist).with(storage.clone()).test().advance(ms(100));
    assert_eq!(storage.get(&KEY).unwrap(), "5");
}
