//! What other releases, and `Persist`, have stored.

use std::collections::BTreeMap;

use leptos_domino::{
    persist::PersistError,
    prelude::*,
    testing::{FakeDatabase, FakeStorage},
};

use super::app::*;

const OLD: Stored = Stored::local("notes");

fn holding(rows: &[(u32, &str)]) -> FakeDatabase {
    let row = |(id, text): &(u32, &str)| {
        (format!("\"rows/notes\":{id}"), format!("8000000{id}00000000 {text}"))
    };
    let (disk, head) = (FakeDatabase::new(), ("\"rows/notes\"".into(), "[5,1]".into()));
    disk.set_records(DISK, rows.iter().map(row).chain([head]).collect());
    disk
}

fn has(disk: &FakeDatabase, text: &str) -> bool {
    disk.records(DISK).values().any(|it| it.contains(text))
}

fn shout(old: Note) -> Note {
    Note { text: old.text.to_uppercase(), ..old }
}

#[test]
fn the_first_format_opens_whole() {
    let records: BTreeMap<_, _> =
        serde_json::from_str(include_str!("../../fixtures/database-1.json")).unwrap();
    let disk = FakeDatabase::new();
    disk.set_records(DISK, records);
    let storage = FakeStorage::new();
    storage.set(&OLD, r#"[[5,{"text":"removed since","weight":0}]]"#);
    let mut test =
        open(without_rows().with(rows!().migrate(shout).adopt(OLD)).with(storage), &disk);
    test.send(Event::Open);
    assert_eq!(shown(&test), "2SECOND 1é😀");
    assert_eq!(test.db().cache.get(&List).value().unwrap(), &["fetched", "sent", "waiting"]);
    let outbox =
        |it: &leptos_domino::cache::Outgoing| (it.patch::<String>().unwrap(), it.is_refused());
    let outbox: Vec<_> = test.db().cache.outbox().values().map(outbox).collect();
    assert_eq!(outbox, [("refused".into(), true), ("waiting".into(), false)]);
    assert_eq!(test.expect_all::<Http>().len(), 2);
}

#[test]
fn a_row_that_cannot_be_read_is_reported_and_kept_also_when_its_key_is_used_again() {
    let disk = holding(&[(1, r#"{"text":"a","weight":0}"#), (2, r#"{"text":7}"#)]);
    let mut test = tab(&disk);
    let status = test.db().status.clone();
    assert!(
        matches!(status.trouble, Some(PersistError::Unreadable(why)) if why.path == "[2].text")
    );
    assert_eq!((shown(&test), status.unreadable), ("1a".into(), 1));
    test.send(put(2, "b"));
    assert!(has(&disk, r#"{"text":7}"#));
    assert_eq!((shown(&tab(&disk)), test.db().status.unreadable), ("1a 2b".into(), 0));
}

#[test]
fn members_of_a_later_release_stay_through_an_edit_and_an_undone_removal() {
    let disk = holding(&[(1, r#"{"text":"a","weight":0.0,"colour":"red"}"#)]);
    let mut test = tab(&disk);
    for event in [put(1, "b"), Event::Remove(1), Event::Undo] {
        test.send(event);
    }
    assert!(has(&disk, r#"{"text":"b","weight":0.0,"colour":"red"}"#));
}

#[test]
fn an_older_tab_stops_saving_once_a_later_version_has_written() {
    let disk = FakeDatabase::new();
    let mut old = tab(&disk);
    old.send(put(1, "a"));
    open(without_rows().with(rows!().migrate(shout)), &disk).send(Event::Weigh(1, 2.0));
    assert_eq!(old.db().status.trouble, Some(PersistError::Newer { found: 2, supported: 1 }));
    let before = disk.records(DISK);
    old.send(put(1, "b"));
    assert!(has(&disk, r#"{"$version":2,"$data":{"text":"A""#) && disk.records(DISK) == before);
}

#[test]
fn what_persist_has_saved_is_adopted_and_removed_only_after_the_commit() {
    let pairs = r#"[[2,{"text":"b","weight":0}],[1,{"text":"a","weight":0}]]"#;
    let list = r#"[{"id":2,"text":"b","weight":0},{"id":1,"text":"a","weight":0}]"#;
    for text in [pairs, list] {
        let (disk, storage) = (FakeDatabase::new(), FakeStorage::new());
        storage.set(&OLD, text);
        disk.set_quota(Some(0));
        let mut test = open(without_rows().with(rows!().adopt(OLD)).with(storage.clone()), &disk);
        assert!(storage.get(&OLD).is_some() && !test.db().status.is_loaded);
        disk.set_quota(None);
        test.send(put(3, "c"));
        assert_eq!((storage.get(&OLD), shown(&tab(&disk))), (None, "3c 2b 1a".into()));
    }
}
