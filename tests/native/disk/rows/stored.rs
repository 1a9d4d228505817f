//! What other releases have stored, and what is damaged.

use super::*;

fn with_texts(rows: &[(u32, &str)]) -> FakeDatabase {
    let row = |(id, text): &(u32, &str)| {
        (format!("\"rows/notes\":{id}"), format!("8000000{id}00000000 {text}"))
    };
    let (disk, head) = (FakeDatabase::new(), ("\"rows/notes\"".into(), "[5,1]".into()));
    disk.set_records(DISK, rows.iter().map(row).chain([head]).collect());
    disk
}

fn shout(old: Note) -> Note {
    Note { text: old.text.to_uppercase(), ..old }
}

#[test]
fn a_removal_is_saved_when_the_shelf_has_lost_its_head() {
    let disk = three_rows();
    damage(&disk, HEAD, None);
    tab(&disk).send(Event::Remove(2));
    assert_eq!(shown(&tab(&disk)), "1a 3c");
}

#[test]
fn a_row_that_is_added_behind_the_highest_rank_can_be_read() {
    let disk = three_rows();
    set_row(&disk, 3, "efffffffffffffff", r#"{"text":"c","weight":0.0}"#);
    tab(&disk).send(put(4, "d"));
    assert!(shown(&tab(&disk)).ends_with("4d"));
}

// A release that cannot read a row gives its rank to another, and a later one reads both.
#[test]
fn tabs_agree_on_the_order_of_rows_that_were_stored_with_one_rank() {
    for seed in 0..40 {
        let (mut rng, disk) = (fastrand::Rng::with_seed(seed), three_rows());
        (1..4).for_each(|id| set_row(&disk, id, "8000000000000000", r#"{"text":"","weight":0.0}"#));
        let mut test = tab(&disk);
        for _ in 0..4 {
            let (id, next) = (rng.u32(1..5), rng.u32(1..5));
            test.send(match rng.u8(..3) {
                0 => Event::Remove(id),
                1 => Event::Move(id, Some(next)),
                _ => put(id, "x"),
            });
            assert_eq!(shown(&tab(&disk)), shown(&test), "seed {seed}");
        }
    }
}

#[test]
fn no_damage_to_a_record_causes_a_panic_or_hides_another_row() {
    let texts = ["", "é", "[0,0]", "[1,4294967295]", "[\"1\",\"1\",\"é\"]", "18446744073709551615"];
    let deep = format!("8000000000000000 {}", "[".repeat(5000));
    for key in three_rows().records(DISK).into_keys().chain(["erasure".to_owned()]) {
        for text in texts.into_iter().chain([&*deep]) {
            let disk = three_rows();
            let before = tab(&disk);
            damage(&disk, &key, Some(text));
            let mut test = tab(&disk);
            [put(4, "d"), put(5, "e")].into_iter().for_each(|event| test.send(event));
            settle(&[&before, &test]);
            let mut fresh = tab(&disk);
            let found = fresh.db().notes.len() + fresh.db().status.unreadable;
            assert_eq!(found, 5, "{key} as {text:.20}");
            [before, test].iter_mut().chain([&mut fresh]).for_each(|it| drop(it.take_errors()));
        }
    }
}

#[test]
fn an_older_tab_goes_on_showing_a_row_that_a_later_version_has_edited() {
    let disk = three_rows();
    let old = tab(&disk);
    open(without_rows().with(rows!().migrate(|old: Note| old)), &disk).send(put(2, "B"));
    assert_eq!(shown(&old), "1a 2b 3c");
}

#[test]
fn the_first_format_opens_whole() {
    let records: BTreeMap<_, _> =
        serde_json::from_str(include_str!("../../../fixtures/database-1.json")).unwrap();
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
    let disk = with_texts(&[(1, r#"{"text":"a","weight":0}"#), (2, r#"{"text":7}"#)]);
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
    let disk = with_texts(&[(1, r#"{"text":"a","weight":0.0,"colour":"red"}"#)]);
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
