//! The outbox with `validate`, the recorder and hot reload.

use super::*;

/// It gives in after a while, so that a loop fails the test and does not hang it.
fn without_bad(disk: &FakeDatabase) -> (TestStore<Db>, Rc<Cell<u32>>) {
    let refusals = Rc::new(Cell::new(0));
    let count = refusals.clone();
    let rule = move |db: &Db| {
        let has_bad = db.cache.get(&List).value().is_some_and(|it| it.contains(&"bad".into()));
        count.update(|count| count + u32::from(has_bad));
        if has_bad && count.get() < 200 { Err("it is bad".to_owned()) } else { Ok(()) }
    };
    (watching(open(store().intercept(validate(rule)), disk), &["old"]), refusals)
}

#[test]
fn a_write_that_validate_refuses_is_not_stored_and_the_next_is() {
    let (mut test, refusals) = without_bad(&FakeDatabase::new());
    add_all(&mut test, &["bad", "good"]);
    assert_eq!(serve(&mut test), "good");
    assert!(matches!(test.db().enqueued[..], [Err(_), Ok(())]) && refusals.get() < 10);
}

#[test]
fn another_tabs_write_that_validate_refuses_leads_to_no_loop_and_hides_no_other() {
    let disk = FakeDatabase::new();
    let ((mut strict, refusals), mut other) = (without_bad(&disk), tab(&disk));
    add_all(&mut other, &["bad", "good"]);
    cut_off(write(&mut other));
    settle(&[&strict, &other]);
    strict.waive::<Http>();
    strict.take_errors();
    assert!(refusals.get() < 10, "it was refused {} times", refusals.get());
    assert_eq!(list(&strict), "old good");
}

#[test]
fn a_db_that_is_put_back_shows_the_outbox_as_it_is_now() {
    let mut test = watching(tab(&FakeDatabase::new()), &["old"]);
    test.send(Event::Add("dropped".into()));
    cut_off(write(&mut test));
    let earlier = test.db().clone();
    test.send(Event::Discard(first(&test)));
    test.send(Event::Add("later".into()));
    test.waive::<Http>();
    assert!(test.store().replace_db(earlier).is_ok());
    assert_eq!(list(&test), "old later");
}

#[test]
fn a_recording_with_recalled_waiting_and_refused_writes_replays_and_sends_nothing() {
    let (disk, recorder) = (FakeDatabase::new(), Recorder::new());
    drop(watching(tab(&disk), &["old"]));
    let mut test = open(store().with(recorder.clone()), &disk);
    test.send(Event::Open);
    add_all(&mut test, &["bad", "good"]);
    write(&mut test).respond(422, "No.");
    test.waive::<Http>();
    assert_eq!(list(&test), "old good");

    let copy = FakeDatabase::new();
    let replayed = store().with(copy.clone()).replay(recorder.export()).unwrap();
    assert_eq!((list(&replayed), replayed.db().cache.outbox().len()), ("old good".into(), 2));
    assert!(copy.records(DISK).is_empty());
}
