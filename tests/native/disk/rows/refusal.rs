//! Loads that `validate` refuses, or that a handler repairs or filters.

use super::*;

fn strict(disk: &FakeDatabase) -> TestStore<Db> {
    let check = |db: &Db| match db.notes.values().any(|it| it.text == "bad") {
        true => Err("a bad note"),
        false => Ok(()),
    };
    open(store().intercept(validate(check)), disk)
}

fn without_drafts(db: &Db) -> Notes {
    db.eval(notes.filter(|note: &Note| note.text != "draft"))
}

#[test]
fn a_tab_that_has_refused_a_load_moves_a_row_without_taking_back_anothers_edit() {
    let disk = three_rows();
    let mut test = strict(&disk);
    send_all(&mut tab(&disk), [put(4, "bad"), put(1, "new")]);
    settle(&[&test]);
    test.send(Event::Move(1, Some(3)));
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "2b 1new 3c 4bad");
}

#[test]
fn a_tab_that_has_refused_a_load_does_not_bring_back_a_row_that_another_has_removed() {
    let disk = three_rows();
    let mut test = strict(&disk);
    send_all(&mut tab(&disk), [put(4, "bad"), Event::Remove(1)]);
    settle(&[&test]);
    test.send(put(1, "edited"));
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "2b 3c 4bad");
}

#[test]
fn moving_a_repaired_row_does_not_write_the_repair() {
    let disk = three_rows();
    let repairing = store().on_replace(|now| {
        let claims = now.db.notes.get(&1).is_some_and(|it| it.text == "a");
        claims.then(|| Effects::dispatch(put(1, "repaired")))
    });
    open(repairing, &disk).send(Event::Move(1, None));
    assert_eq!(shown(&tab(&disk)), "2b 3c 1a");
}

#[test]
fn a_tab_that_has_refused_a_load_does_not_empty_the_others_after_an_eviction() {
    let disk = three_rows();
    let mut other = tab(&disk);
    other.send(put(4, "bad"));
    let mut test = strict(&disk);
    evict(&disk);
    test.send(put(5, "e"));
    settle(&[&test, &other]);
    test.take_errors();
    other.take_errors();
    assert_eq!(other.db().notes.len(), 5, "it shows {}", shown(&other));
}

#[test]
fn undo_brings_back_no_row_from_before_an_erasure_that_validate_refused_at_first() {
    let disk = three_rows();
    let check = |db: &Db| match db.status.is_loaded && db.notes.is_empty() {
        true => Err("the open note is gone"),
        false => Ok(()),
    };
    let edit = |event: &Event| matches!(event, Event::Remove(_)).then(|| Edit::new("Remove"));
    let builder = Store::builder(Db::default())
        .intercept(validate(check))
        .intercept(undo::record_rows(|db: &mut Db| &mut db.notes, edit));
    let mut test = open(builder.with(rows!()), &disk);
    test.send(Event::Remove(1));
    tab(&disk).send(Event::Erase);
    settle(&[&test]);
    tab(&disk).send(put(9, "next"));
    assert_eq!(shown(&test), "9next");
    test.send(Event::Undo);
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "9next");
}

#[test]
fn a_row_that_another_tab_moves_behind_one_that_is_left_out_moves_here_too() {
    let disk = three_rows();
    tab(&disk).send(put(4, "d"));
    let leaving_out = || {
        let repair = store().on_replace(|now| {
            now.db.notes.contains_key(&2).then(|| Effects::dispatch(Event::Remove(2)))
        });
        open(repair, &disk)
    };
    let test = leaving_out();
    tab(&disk).send(Event::Move(4, Some(3)));
    assert_eq!([shown(&test), shown(&leaving_out())], ["1a 4d 3c"; 2]);
}

#[test]
fn a_row_of_a_refused_load_is_copied_aside_when_its_key_is_used_again() {
    let disk = holding([put(1, "bad")]);
    let mut test = strict(&disk);
    test.send(put(1, "new"));
    test.take_errors();
    assert!(disk.records(DISK).values().any(|it| it.contains("bad")));
}

#[test]
fn a_refused_load_is_trouble_for_as_long_as_its_rows_are_missing() {
    let disk = holding([put(1, "good"), put(2, "bad")]);
    let mut test = strict(&disk);
    tab(&disk).send(put(3, "c"));
    test.take_errors();
    assert!(test.db().status.trouble.is_some(), "it shows {}", shown(&test));
}

#[test]
fn the_rows_load_once_another_tab_has_removed_the_one_that_validate_refused() {
    let disk = holding([put(1, "good"), put(2, "bad")]);
    let mut test = strict(&disk);
    tab(&disk).send(Event::Remove(2));
    test.take_errors();
    assert_eq!(shown(&test), "1good");
}

#[test]
fn rows_whose_erasure_validate_refuses_are_not_written_again() {
    let disk = holding([put(1, "secret")]);
    let check = |db: &Db| match db.status.is_loaded && db.notes.is_empty() {
        true => Err("the open note is gone"),
        false => Ok(()),
    };
    let mut test = open(store().intercept(validate(check)), &disk);
    tab(&disk).send(Event::Erase);
    settle(&[&test]);
    test.send(put(2, "next"));
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "2next");
}

#[test]
fn the_repair_of_a_loaded_row_is_not_written_over_the_tab_that_is_at_work() {
    let disk = holding([put(1, "uploading")]);
    let repairing = store().on_replace(|now| {
        let claims = now.db.notes.get(&1).is_some_and(|it| it.text == "uploading");
        claims.then(|| Effects::dispatch(put(1, "interrupted")))
    });
    assert_eq!(shown(&open(repairing, &disk)), "1interrupted");
    assert_eq!(shown(&tab(&disk)), "1uploading");
}

#[test]
fn a_load_of_any_size_leaves_the_rows_that_a_filter_keeps_from_the_disk() {
    for count in [5, 600] {
        let disk = FakeDatabase::new();
        let rows = PersistRows::new(DISK, "notes", without_drafts, Event::Loaded);
        let mut test = open(without_rows().with(rows), &disk);
        test.send(put(9000, "draft"));
        tab(&disk).send(Event::Fill(count));
        assert!(test.db().notes.contains_key(&9000), "after {count} rows");
    }
}
