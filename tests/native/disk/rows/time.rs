//! Undo, jumps in time and replay.

use super::*;

#[test]
fn undo_leaves_the_other_tabs_rows_alone() {
    let disk = FakeDatabase::new();
    let mut tabs = two_tabs(&disk);
    at_once(&disk, &mut tabs, [Event::Remove(2), put(4, "b")]);
    tabs[0].send(Event::Undo);
    assert_eq!(shown(&tabs[1]), "1 2 3 4b");
}

#[test]
fn moving_a_row_after_a_jump_takes_back_no_edit_of_another_tab() {
    let disk = three_rows();
    let mut test = tab(&disk);
    let past = test.db().clone();
    tab(&disk).send(put(1, "new"));
    settle(&[&test]);
    assert!(test.store().replace_db(past).is_ok());
    test.send(Event::Move(1, None));
    assert_eq!(shown(&tab(&disk)), "2b 3c 1new");
}

#[test]
fn undo_of_a_whole_value_removes_no_row_of_another_tab() {
    let disk = FakeDatabase::new();
    let edit = |event: &Event| matches!(event, Event::Put(..)).then(|| Edit::new("Edit"));
    let record = undo::record(|db: &mut Db| &mut db.notes, edit);
    let mut test = open(Store::builder(Db::default()).intercept(record).with(rows!()), &disk);
    test.send(put(1, "a"));
    tab(&disk).send(put(2, "b"));
    settle(&[&test]);
    [put(3, "c"), Event::Undo, Event::Undo].into_iter().for_each(|event| test.send(event));
    assert_eq!(shown(&tab(&disk)), "1a 2b");
}

#[test]
fn a_run_with_loads_replays_and_writes_nothing() {
    let (disk, recorder) = (holding([Event::Fill(600)]), Recorder::new());
    let mut test = open(store().with(recorder.clone()), &disk);
    test.send(Event::Remove(1));
    tab(&disk).send(put(700, "theirs"));
    settle(&[&test]);
    test.send(Event::Undo);

    let other = FakeDatabase::new();
    let replayed = store().with(other.clone()).replay(recorder.export()).unwrap();
    assert_eq!((shown(&replayed), other.write_count()), (shown(&test), 0));
}

#[test]
fn an_edit_after_a_jump_removes_no_row_that_the_jump_has_hidden() {
    let disk = holding([put(1, "a")]);
    let mut test = tab(&disk);
    let past = test.db().clone();
    test.send(put(2, "b"));
    assert!(test.store().replace_db(past).is_ok());
    test.send(put(1, "A"));
    assert_eq!(shown(&tab(&disk)), "1A 2b");
}

#[test]
fn an_unsaved_row_that_is_still_there_after_a_jump_is_saved() {
    let disk = holding([put(1, "a")]);
    let mut test = tab(&disk);
    disk.set_quota(Some(0));
    test.send(put(2, "b"));
    let past = test.db().clone();
    test.send(put(3, "c"));
    assert!(test.store().replace_db(past).is_ok());
    disk.set_quota(None);
    test.send(put(4, "d"));
    assert!(test.db().status.is_saved);
    assert_eq!(shown(&tab(&disk)), shown(&test));
}
