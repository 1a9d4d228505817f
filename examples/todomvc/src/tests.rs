use leptos_domino::{
    history::{History, MemoryHistory},
    prelude::*,
    testing::{FakeStorage, TestStore},
};

use crate::{STORAGE, app, db::Db, events::Event, subs};

fn open(storage: &FakeStorage, history: &MemoryHistory) -> TestStore<Db> {
    app().with(storage.clone()).with(history.clone()).test()
}

fn add(test: &mut TestStore<Db>, title: &str) -> Uuid {
    test.send(Event::Draft(title.into()));
    test.send(Event::Add);
    test.advance(Duration::from_secs(1));
    *test.db().todos.keys().next_back().unwrap()
}

fn titles(test: &TestStore<Db>) -> Vec<String> {
    test.get(subs::visible).values().map(|todo| todo.title.clone()).collect()
}

#[test]
fn todos_are_trimmed_saved_and_there_after_a_reload() {
    let (storage, history) = (FakeStorage::new(), MemoryHistory::at("/"));
    let mut test = open(&storage, &history);
    add(&mut test, " milk ");
    add(&mut test, "  ");
    drop(test);
    assert_eq!(titles(&open(&storage, &history)), ["milk"]);
}

#[test]
fn the_address_chooses_the_filter() {
    let (storage, history) = (FakeStorage::new(), MemoryHistory::at("/#/completed"));
    storage.set(&STORAGE, r#"[{"title":"a","completed":true},{"title":"b","completed":false}]"#);
    let mut test = open(&storage, &history);
    assert_eq!(titles(&test), ["a"]);
    history.apply(History::Push("#/active".into()));
    assert_eq!(titles(&test), ["b"]);
    test.advance(Duration::from_secs(1));
}

#[test]
fn the_blur_that_follows_escape_saves_nothing() {
    let mut test = open(&FakeStorage::new(), &MemoryHistory::at("/"));
    let id = add(&mut test, "milk");
    for event in
        [Event::Edit(id), Event::EditText("oops".into()), Event::DiscardEdit, Event::FinishEdit(id)]
    {
        test.send(event);
    }
    assert_eq!(titles(&test), ["milk"]);
}

#[test]
fn a_recording_that_was_exported_from_chromium_replays() {
    let test = app()
        .with(MemoryHistory::at("/"))
        .with(FakeStorage::new())
        .replay(include_bytes!("recording.json"))
        .unwrap();
    assert_eq!((titles(&test), test.db().todos.len()), (vec!["eggs".to_owned()], 2));
}
