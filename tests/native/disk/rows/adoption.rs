//! Taking over what `Persist` has saved.

use super::*;

fn adopting(disk: &FakeDatabase, storage: &FakeStorage) -> TestStore<Db> {
    open(without_rows().with(rows!().adopt(OLD)).with(storage.clone()), disk)
}

/// A tab of the release that had `Persist`, which is still open.
fn persisting(storage: &FakeStorage) -> TestStore<Db> {
    let persist = Persist::new(OLD, notes, |_| Event::Status(Default::default()));
    open(without_rows().with(persist).with(storage.clone()), &FakeDatabase::new())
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
fn a_removed_row_is_not_adopted_again_after_an_eviction() {
    let (disk, storage) = (FakeDatabase::new(), FakeStorage::new());
    let mut old = persisting(&storage);
    old.send(Event::Fill(2));
    let mut test = adopting(&disk, &storage);
    evict(&disk);
    test.send(Event::Remove(0));
    old.send(put(5, "late"));
    old.advance(Duration::from_secs(1));
    assert_eq!(shown(&adopting(&disk, &storage)), "1 5late");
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
