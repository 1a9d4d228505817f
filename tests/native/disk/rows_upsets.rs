//! Rows through erasures, evictions, damage and adoption, each at an awkward moment.

use leptos_domino::{
    page::PageEvent,
    persist::{Persist, PersistError},
    prelude::*,
    testing::{FakeDatabase, FakeStorage, TestStore},
};

use super::app::*;

const OLD: Stored = Stored::local("notes");
const HEAD: &str = "\"rows/notes\"";

fn three_rows() -> FakeDatabase {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    [put(1, "a"), put(2, "b"), put(3, "c")].into_iter().for_each(|event| test.send(event));
    disk
}

fn damage(disk: &FakeDatabase, key: &str, text: Option<&str>) {
    let mut records = disk.records(DISK);
    records.remove(key);
    records.extend(text.map(|text| (key.to_owned(), text.to_owned())));
    disk.set_records(DISK, records);
}

fn set_row(disk: &FakeDatabase, id: u32, rank: &str, json: &str) {
    damage(disk, &format!("{HEAD}:{id}"), Some(&format!("{rank} {json}")));
}

fn adopting(disk: &FakeDatabase, storage: &FakeStorage) -> TestStore<Db> {
    open(without_rows().with(rows!().adopt(OLD)).with(storage.clone()), disk)
}

/// A tab of the release that had `Persist`, which is still open.
fn persisting(storage: &FakeStorage) -> TestStore<Db> {
    let persist = Persist::new(OLD, notes, |_| Event::Status(Default::default()));
    open(without_rows().with(persist).with(storage.clone()), &FakeDatabase::new())
}

#[test]
fn erasing_while_the_rows_load_leaves_none_of_them() {
    let disk = three_rows();
    disk.set_paused(true);
    let mut test = tab(&disk);
    test.send(Event::Erase);
    disk.set_paused(false);
    settle(&[&test]);
    test.send(put(9, "next"));
    assert_eq!([shown(&test), shown(&tab(&disk))], ["9next"; 2]);
}

#[test]
fn erasing_while_another_tabs_row_is_being_read_takes_that_row_too() {
    let disk = three_rows();
    let mut test = tab(&disk);
    tab(&disk).send(put(4, "secret"));
    disk.set_paused(true);
    settle(&[&test]);
    test.send(Event::Erase);
    disk.set_paused(false);
    settle(&[&test]);
    test.send(put(9, "next"));
    assert_eq!([shown(&test), shown(&tab(&disk))], ["9next"; 2]);
}

/// A tab whose first load has failed, and which has then erased the database.
fn erased_before_any_load(disk: &FakeDatabase, events: Vec<Event>) -> TestStore<Db> {
    disk.set_blocked(true);
    let mut test = tab(disk);
    events.into_iter().for_each(|event| test.send(event));
    disk.set_blocked(false);
    test.send(Event::Erase);
    test.take_errors();
    test
}

#[test]
fn erasing_before_any_load_takes_the_unsaved_rows_too() {
    let disk = FakeDatabase::new();
    let test = erased_before_any_load(&disk, vec![put(1, "secret")]);
    assert_eq!([shown(&test), shown(&tab(&disk))], [""; 2]);
}

#[test]
fn a_tab_that_erased_before_any_load_is_emptied_by_a_later_erasure() {
    let disk = FakeDatabase::new();
    let mut test = erased_before_any_load(&disk, vec![]);
    test.send(put(1, "secret"));
    tab(&disk).send(Event::Erase);
    assert_eq!(shown(&test), "");
}

#[test]
fn undo_brings_back_no_row_from_before_an_erasure() {
    let disk = three_rows();
    let mut test = tab(&disk);
    [Event::Remove(1), Event::Erase, Event::Undo].into_iter().for_each(|event| test.send(event));
    assert_eq!(shown(&tab(&disk)), "");
}

#[test]
fn an_erasure_that_fails_is_reported_and_loses_nothing() {
    let disk = three_rows();
    let mut test = tab(&disk);
    disk.set_blocked(true);
    test.send(Event::Erase);
    assert!(!test.take_errors().is_empty());
    disk.set_blocked(false);
    test.send(put(4, "d"));
    assert_eq!(shown(&tab(&disk)), "1a 2b 3c 4d");
    tab(&disk).send(Event::Erase);
    assert_eq!(shown(&test), "");
}

#[test]
fn a_row_that_is_removed_after_an_eviction_stays_removed() {
    let disk = three_rows();
    let [mut first, second] = [tab(&disk), tab(&disk)];
    disk.set_records(DISK, Default::default());
    first.send(Event::Remove(2));
    settle(&[&first, &second]);
    assert_eq!(shown(&first), "1a 3c");
}

#[test]
fn members_of_a_later_release_are_written_again_after_an_eviction() {
    let disk = three_rows();
    set_row(&disk, 1, "7000000000000000", r#"{"text":"a","weight":0.0,"colour":"red"}"#);
    let mut test = tab(&disk);
    disk.set_records(DISK, Default::default());
    test.send(put(4, "d"));
    assert!(disk.records(DISK)[&format!("{HEAD}:1")].contains("red"));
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
fn a_new_row_without_a_json_form_is_saved_in_its_place_once_it_has_one() {
    let disk = three_rows();
    let mut test = tab(&disk);
    disk.set_blocked(true);
    test.send(put(4, "d"));
    test.send(Event::Weigh(4, f64::NAN));
    disk.set_blocked(false);
    test.send(put(5, "e"));
    test.send(Event::Weigh(4, 1.0));
    assert_eq!(shown(&tab(&disk)), shown(&test));
}

#[test]
fn an_older_tab_goes_on_showing_a_row_that_a_later_version_has_edited() {
    let disk = three_rows();
    let old = tab(&disk);
    open(without_rows().with(rows!().migrate(|old: Note| old)), &disk).send(put(2, "B"));
    assert_eq!(shown(&old), "1a 2b 3c");
}

#[test]
fn a_row_that_was_removed_after_its_adoption_is_not_adopted_again() {
    let (disk, storage) = (FakeDatabase::new(), FakeStorage::new());
    let mut old = persisting(&storage);
    old.send(Event::Fill(2));
    adopting(&disk, &storage).send(Event::Remove(0));
    old.send(put(5, "late"));
    old.advance(Duration::from_secs(1));
    assert_eq!(shown(&adopting(&disk, &storage)), "1 5late");
}

#[test]
fn an_edit_that_persist_saves_after_the_adoption_is_shown_or_reported() {
    let (disk, storage) = (FakeDatabase::new(), FakeStorage::new());
    let mut old = persisting(&storage);
    old.send(put(1, "a"));
    drop(adopting(&disk, &storage));
    old.send(put(1, "late"));
    old.advance(Duration::from_secs(1));
    let test = adopting(&disk, &storage);
    assert!(shown(&test) == "1late" || test.db().status.trouble.is_some(), "{}", shown(&test));
}

#[test]
fn adopting_a_damaged_row_beside_stored_ones_does_not_stop_saving() {
    let (disk, storage) = (three_rows(), FakeStorage::new());
    storage.set(&OLD, r#"[[7,{"text":7}]]"#);
    let mut test = adopting(&disk, &storage);
    test.send(put(4, "d"));
    let trouble = test.db().status.trouble.clone();
    assert!(matches!(trouble, Some(PersistError::Unreadable(_))), "{trouble:?}");
    assert_eq!(shown(&tab(&disk)), "1a 2b 3c 4d");
}

#[test]
fn a_text_that_cannot_be_adopted_is_trouble_also_after_another_tabs_save() {
    let (disk, storage) = (three_rows(), FakeStorage::new());
    storage.set(&OLD, "[[7,");
    let test = adopting(&disk, &storage);
    assert!(test.db().status.trouble.is_some());
    tab(&disk).send(put(4, "d"));
    assert!(test.db().status.trouble.is_some());
}

#[test]
fn two_tabs_that_start_at_once_adopt_each_row_once() {
    let (disk, storage) = (FakeDatabase::new(), FakeStorage::new());
    persisting(&storage).send(Event::Fill(3));
    disk.set_paused(true);
    let [mut first, second] = [(); 2].map(|()| adopting(&disk, &storage));
    disk.set_paused(false);
    first.send(Event::Remove(1));
    settle(&[&first, &second]);
    assert_eq!([shown(&first), shown(&second), shown(&tab(&disk))], ["0 2"; 3]);
}

#[test]
fn a_tab_that_could_not_save_keeps_its_edits_through_a_large_import_by_another() {
    let disk = three_rows();
    let mut test = tab(&disk);
    disk.set_blocked(true);
    [put(9000, "mine"), Event::Remove(2)].into_iter().for_each(|event| test.send(event));
    disk.set_blocked(false);
    tab(&disk).send(Event::Fill(3000));
    test.page(PageEvent::Shown);
    let fresh = tab(&disk);
    assert_eq!(shown(&fresh), shown(&test));
    assert!(shown(&fresh).starts_with("1 3 9000mine 0 4"));
}
