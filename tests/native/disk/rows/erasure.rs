//! `Erase`, also at awkward moments.

use super::*;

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
fn erasing_empties_every_tab_and_keeps_what_is_added_afterwards() {
    let disk = FakeDatabase::new();
    let [mut first, mut second] = two_tabs(&disk);
    disk.set_paused(true);
    first.send(Event::Erase);
    first.send(put(7, "later"));
    second.send(put(1, "secret"));
    disk.set_paused(false);
    settle(&[&first, &second]);
    assert_eq!([shown(&first), shown(&second)], ["7later"; 2]);
    assert!(!format!("{:?}", disk.records(DISK)).contains("secret"));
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
fn undo_while_an_erasure_is_under_way_brings_back_no_row() {
    let disk = three_rows();
    let mut test = tab(&disk);
    test.send(Event::Remove(1));
    disk.set_paused(true);
    send_all(&mut test, [Event::Erase, Event::Undo]);
    disk.set_paused(false);
    settle(&[&test]);
    assert_eq!(shown(&tab(&disk)), "");
}

#[test]
fn a_row_that_is_added_after_two_erasures_is_kept() {
    let disk = three_rows();
    let mut test = tab(&disk);
    disk.set_paused(true);
    send_all(&mut test, [Event::Erase, put(8, "between"), Event::Erase, put(9, "next")]);
    disk.set_paused(false);
    settle(&[&test]);
    assert_eq!(shown(&test), "9next");
}

#[test]
fn a_tab_whose_first_load_has_failed_is_emptied_by_anothers_erasure() {
    let disk = three_rows();
    let mut other = tab(&disk);
    disk.set_blocked(true);
    let mut test = tab(&disk);
    test.send(put(4, "secret"));
    disk.set_blocked(false);
    other.send(Event::Erase);
    settle(&[&test, &other]);
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "");
}
