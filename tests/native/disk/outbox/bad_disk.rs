//! A database that is full, blocked, evicted or damaged.

use super::*;

fn damage(disk: &FakeDatabase, is_hit: impl Fn(&str, &str) -> bool, new: &str) {
    let mut records = disk.records(DISK);
    let (_, text) = records.iter_mut().find(|(key, text)| is_hit(key, text)).unwrap();
    *text = new.to_owned();
    disk.set_records(DISK, records);
}

#[test]
fn what_cannot_be_stored_is_rolled_back_and_never_sent() {
    let disk = FakeDatabase::new();
    let mut test = opened(&disk, Some(&[]));
    let file = Http::post("/").file_body(File::new("a", "", "a"));
    for request in [file, Http::post("/").header("Authorization", "secret")] {
        test.store().run(Enqueue(Mutation::new(request)).then(Event::Enqueued));
    }
    disk.set_quota(Some(0));
    test.send(Event::Add("a".into()));
    read(&mut test).respond_json(&["x"]);
    use StorageError::{Full, Unfit};
    assert!(matches!(test.db().enqueued[..], [Err(Unfit(_)), Err(Unfit(_)), Err(Full)]));
    assert_eq!((list(&test), test.take_errors().len()), ("x".into(), 1));
}

#[test]
fn a_full_database_still_lets_the_waiting_writes_out() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    let wordy = |item| Enqueue(Mutation::new(Http::post(item)).updates("list"));
    ["/a", "/b"].into_iter().for_each(|item| test.store().run(wordy(item).into()));
    let request = write(&mut test);
    disk.set_quota(Some(0));
    request.respond(200, "x".repeat(9000));
    assert_eq!((write(&mut test).url(), test.take_errors().len()), ("/b", 1));
}

#[test]
fn a_refusal_on_a_full_disk_does_not_block_the_rest() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    add_all(&mut test, &["bad", "good"]);
    disk.set_quota(Some(0));
    assert_eq!((serve(&mut test), &test.db().refused), ("bad good".into(), &vec!["bad".into()]));
}

#[test]
fn a_write_that_succeeds_on_a_full_disk_is_not_rolled_back() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Open);
    read(&mut test).respond_json(&["old"]);
    test.send(Event::Add("a".into()));
    disk.set_quota(Some(0));
    write(&mut test).respond(201, "");
    cut_off(read(&mut test));
    test.take_errors();
    assert_eq!(list(&test), "old a");
}

#[test]
fn writes_that_were_evicted_for_lack_of_room_are_still_sent() {
    let disk = left_waiting(&["a", "b"]);
    let mut test = tab(&disk);
    assert_eq!(test.db().cache.outbox().len(), 2);
    disk.set_records(DISK, Default::default());
    disk.set_quota(Some(0));
    assert_eq!(serve(&mut test), "a b");
}

#[test]
fn what_was_sent_while_the_database_was_blocked_is_noted_once_it_is_back() {
    let disk = left_waiting(&["a", "b"]);
    let mut test = tab(&disk);
    let request = write(&mut test);
    disk.set_blocked(true);
    request.respond(201, "");
    test.send(Event::Add("lost".into()));
    assert!(test.db().enqueued[0].is_err());
    disk.set_blocked(false);
    assert_eq!(serve(&mut test), "b");
    assert!(tab(&disk).db().cache.outbox().is_empty());
}

#[test]
fn a_new_write_does_not_overtake_the_waiting_ones_after_damage_to_the_head() {
    let disk = left_waiting(&["a", "b", "c"]);
    damage(&disk, |key, _| key == r#""outbox/ada""#, "?");
    let mut test = tab(&disk);
    test.send(Event::Add("d".into()));
    assert_eq!(serve(&mut test), "a b c d");
}

#[test]
fn a_damaged_write_is_reported_and_kept_and_the_others_are_sent() {
    let disk = left_waiting(&["a", "b", "c"]);
    damage(&disk, |_, text| text.contains("/list/b"), "{torn");
    let mut test = tab(&disk);
    assert_eq!((test.take_errors().len(), serve(&mut test)), (1, "a c".into()));
    assert!(disk.records(DISK).values().any(|text| text == "{torn"));
}

#[test]
fn a_write_that_succeeds_on_a_full_disk_is_not_rolled_back_in_another_tab() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    two.send(Event::Open);
    read(&mut two).respond_json(&["old"]);
    one.send(Event::Add("a".into()));
    assert_eq!(list(&two), "old a");
    disk.set_quota(Some(0));
    write(&mut one).respond(201, "");
    settle(&[&one, &two]);
    two.expect_all::<Http>().into_iter().for_each(cut_off);
    one.take_errors();
    assert_eq!(list(&two), "old a");
}

#[test]
fn a_write_that_does_not_fit_takes_no_sent_one_from_the_kept_reply() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Open);
    read(&mut test).respond_json(&["old"]);
    test.send(Event::Add("a".into()));
    write(&mut test).respond(201, "");
    cut_off(read(&mut test));
    settle(&[&test]);
    disk.set_quota(Some(0));
    test.send(Event::Add("b".into()));
    test.waive::<Http>();
    test.take_errors();
    drop(test);

    let mut test = tab(&disk);
    test.send(Event::Open);
    cut_off(read(&mut test));
    assert_eq!(list(&test), "old a");
}

#[test]
fn a_write_that_was_refused_on_a_full_disk_is_not_sent_behind_a_later_one_by_another_tab() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    add_all(&mut one, &["bad", "good"]);
    settle(&[&one, &two]);
    disk.set_quota(Some(0));
    assert_eq!(serve(&mut one), "bad good");
    assert_eq!(serve(&mut two), "");
}

#[test]
fn a_write_is_sent_once_a_database_that_was_blocked_at_the_start_is_back() {
    let disk = FakeDatabase::new();
    for mut test in two_tabs_waiting(&disk, &["a"]) {
        test.waive::<Http>();
    }
    disk.set_blocked(true);
    let mut test = tab(&disk);
    test.take_errors();
    disk.set_blocked(false);
    test.page(PageEvent::Online);
    assert_eq!(serve(&mut test), "a");
}

#[test]
fn a_write_that_could_not_be_read_back_is_not_said_to_be_stored() {
    let mut test = tab(&FakeDatabase::new());
    let tree = (0..64).fold(serde_json::json!(0), |it, _| serde_json::json!({ "children": [it] }));
    test.send(Event::Write(add("deep").0.optimistic(&tree)));
    let db = test.db();
    assert!(
        matches!(&db.enqueued[..], [Err(StorageError::Unfit(why))] if why.contains("read back"))
    );
    assert!(db.cache.outbox().is_empty());
}
