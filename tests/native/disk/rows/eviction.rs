//! A database that the browser has removed.

use super::*;

#[test]
fn after_an_eviction_the_next_change_writes_all_rows_again() {
    let disk = FakeDatabase::new();
    let [mut first, second] = two_tabs(&disk);
    disk.set_records(DISK, Default::default());
    first.page(leptos_domino::page::PageEvent::Shown);
    assert_eq!(first.db().status.trouble, Some(PersistError::Storage(StorageError::Evicted)));
    tab(&disk).send(put(9, "fresh"));
    settle(&[&first, &second]);
    assert_eq!([shown(&first), shown(&second), shown(&tab(&disk))], ["1 2 3 9fresh"; 3]);
    assert_eq!(first.db().status.trouble, None);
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
fn rows_that_a_jump_has_hidden_outlast_an_eviction() {
    let disk = three_rows();
    let mut test = tab(&disk);
    let past = test.db().clone();
    test.send(put(4, "d"));
    let mut other = tab(&disk);
    assert!(test.store().replace_db(past).is_ok());
    evict(&disk);
    test.send(put(1, "A"));
    settle(&[&test, &other]);
    other.take_errors();
    assert_eq!(shown(&other), "1A 2b 3c 4d");
}

#[test]
fn a_removal_stays_when_a_new_tab_was_the_first_to_write_after_an_eviction() {
    let disk = three_rows();
    let [mut test, asleep] = [tab(&disk), tab(&disk)];
    evict(&disk);
    tab(&disk).send(put(4, "d"));
    settle(&[&test]);
    test.send(Event::Remove(2));
    settle(&[&asleep, &test]);
    assert!(!test.db().notes.contains_key(&2), "it shows {}", shown(&test));
}

#[test]
fn an_older_tab_takes_no_row_from_a_later_version_after_an_eviction() {
    let disk = three_rows();
    let mut old = tab(&disk);
    let mut new = open(without_rows().with(rows!().migrate(|old: Note| old)), &disk);
    send_all(&mut new, [put(2, "B"), put(4, "d")]);
    settle(&[&old]);
    evict(&disk);
    old.page(PageEvent::Shown);
    old.send(put(1, "A"));
    settle(&[&old, &new]);
    old.take_errors();
    assert!(shown(&new).ends_with("2B 3c 4d"), "it shows {}", shown(&new));
}

#[test]
fn a_row_without_a_json_form_keeps_its_last_save_through_an_eviction() {
    let disk = three_rows();
    let [mut test, other] = [tab(&disk), tab(&disk)];
    test.send(Event::Weigh(1, f64::NAN));
    evict(&disk);
    test.send(put(4, "d"));
    settle(&[&test, &other]);
    assert_eq!(shown(&other), "1a 2b 3c 4d");
}
