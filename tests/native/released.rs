//! What an earlier release wrote still opens: see tests/fixtures/README.md.

mod app;
mod link;
mod names;

use leptos_domino::{
    form::{Form, FormEvent},
    notifications::{NotificationEvent, Notifications},
    persist::Persist,
    prelude::*,
    testing::FakeStorage,
    undo::Undoable,
};
use serde::{Serialize, de::DeserializeOwned};

use self::app::{Db, Event, Member, Notes, Stock, builder};

macro_rules! fixture {
    ($name:literal) => {
        include_str!(concat!("../fixtures/0.1.0/", $name))
    };
}

/// An app whose whole db is one persisted value.
struct Kept<T>(T);

impl<T: std::fmt::Debug + 'static> App for Kept<T> {
    type Event = T;

    fn handle(&mut self, loaded: T, _: &Coeffects) -> Effects<T> {
        self.0 = loaded;
        Effects::none()
    }
}

fn kept<T>(db: &Kept<T>) -> &T {
    &db.0
}

/// What `Persist` loads from `text`. The test store fails if it reports any trouble.
fn load<T>(text: &str) -> T
where
    T: leptos_domino::Value + std::fmt::Debug + Clone + Default + Serialize + DeserializeOwned,
{
    let (storage, key) = (FakeStorage::new(), Stored::local("kept"));
    storage.set(&key, text);
    let persist = Persist::new(key, kept::<T>, |loaded| loaded);
    let mut test = Store::builder(Kept(T::default())).with(storage).with(persist).test();
    test.waive_all();
    test.db().0.clone()
}

fn texts(form: &Form<Member>) -> Vec<String> {
    let phones = form.rows(Member::PHONES).into_iter().map(|row| form.text(row));
    [form.text(Member::NAME), form.text(Member::AGE)].into_iter().chain(phones).collect()
}

fn values<K>(table: &Table<K, String>) -> Vec<&str> {
    table.values().map(String::as_str).collect()
}

#[test]
fn a_recording_of_a_cache_a_form_undo_and_notifications_replays() {
    let test = builder().replay(fixture!("recording.json")).unwrap();
    let db = test.db();
    assert_eq!(db.cache.get(&Stock(1)).value(), Some(&14));
    assert_eq!(db.written, [true, false]);
    assert_eq!(db.submitted, ["Ada", "Ada"]);
    assert_eq!(texts(&db.member), ["Ada", "37", "333"]);
    assert_eq!(values(&db.notes), ["milk, tea", "café", "from another tab"]);
    assert_eq!(values(db.toasts.all()), ["Offline"]);
}

#[test]
fn a_recording_that_starts_with_work_under_way_replays() {
    let test = builder().replay(fixture!("recording-in-flight.json")).unwrap();
    let db = test.db();
    assert_eq!(db.cache.get(&Stock(1)).value(), Some(&12));
    assert_eq!(db.written, [true]);
    assert_eq!(db.submitted, ["Ada", "Bob"], "the second Submit of Ada was ignored");
    assert!(!db.member.is_submitting() && !db.member.is_dirty());
    assert_eq!(values(&db.notes), ["milk"]);
    assert!(db.toasts.all().is_empty());
}

#[test]
fn a_persisted_draft_opens_with_its_texts_and_messages_and_can_be_finished() {
    let member: Form<Member> = load(fixture!("form-draft.json"));
    assert_eq!(texts(&member), ["Ada", "3x", "111"]);
    assert!(member.is_dirty() && member.is_touched(Member::AGE) && !member.is_valid());
    assert_eq!(member.messages(Member::AGE).len(), 1);

    let mut test = Store::builder(Db { member, ..Db::default() }).test();
    test.send(Event::Member(Member::AGE.input("36")));
    test.send(Event::Member(FormEvent::Submit));
    assert_eq!(test.expect::<Http>().url(), "/members");
}

#[test]
fn a_form_that_was_persisted_while_submitting_opens_with_its_texts() {
    assert_eq!(texts(&load(fixture!("form-submitting.json"))), ["Ada", "36", "111"]);
}

#[test]
fn a_persisted_undoable_opens_with_its_past_and_its_future() {
    let mut notes: Undoable<Notes> = load(fixture!("undoable.json"));
    assert_eq!(values(&notes), ["milk"]);
    assert_eq!((notes.undo_label(), notes.redo_label()), (Some("Typing"), Some("Add")));
    notes.redo();
    assert_eq!(values(&notes), ["milk", ""]);
    for earlier in [&["milk"][..], &[""], &[]] {
        notes.undo();
        assert_eq!(values(&notes), earlier);
    }
    assert!(!notes.can_undo());
}

#[test]
fn persisted_notifications_open_and_use_no_id_again() {
    let toasts: Notifications<String> = load(fixture!("notifications.json"));
    let mut test = Store::builder(toasts).test();
    test.send(NotificationEvent::Show("New".into()));
    assert_eq!(values(test.db().all()), ["Welcome", "Offline", "New"]);
    assert_eq!(serde_json::to_string(&test.db().ids()).unwrap(), "[1,2,4]");
}
