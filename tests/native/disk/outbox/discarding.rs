//! `Discard`, and `Erase`.

use super::*;

fn last(test: &TestStore<Db>) -> Uuid {
    *test.db().cache.outbox().keys().last().unwrap()
}

#[test]
fn a_discarded_write_is_rolled_back_and_the_next_is_sent_at_once() {
    let mut test = opened(&FakeDatabase::new(), Some(&[]));
    ["a", "b"].into_iter().for_each(|item| test.send(Event::Add(item.into())));
    cut_off(write(&mut test));
    test.send(Event::Discard(first(&test)));
    read(&mut test).respond_json(&["x"]);
    assert_eq!((list(&test), write(&mut test).url()), ("x b".into(), "/list/b"));
}

#[test]
fn waiting_writes_outlast_an_eviction_and_not_an_erasure() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Add("a".into()));
    cut_off(write(&mut test));
    disk.set_records(DISK, Default::default());
    test.send(Event::Add("b".into()));
    let other = tab(&disk);
    let urls: Vec<_> =
        other.db().cache.outbox().values().map(|it| it.request().url().to_owned()).collect();
    assert_eq!((urls, test.take_errors().len()), (vec!["/list/a".into(), "/list/b".into()], 1));

    test.send(Event::Erase);
    assert!(test.db().cache.outbox().is_empty() && other.db().cache.outbox().is_empty());
    assert_eq!(disk.records(DISK).len(), 1);
}

#[test]
fn a_write_that_is_discarded_while_the_database_is_blocked_is_not_sent_later() {
    let disk = left_waiting(&["a", "b"]);
    let mut test = tab(&disk);
    cut_off(write(&mut test));
    disk.set_blocked(true);
    test.send(Event::Discard(first(&test)));
    disk.set_blocked(false);
    test.page(PageEvent::Shown);
    assert_eq!(serve(&mut test), "b");
}

#[test]
fn another_tab_does_not_bring_back_a_write_that_is_discarded_after_an_eviction() {
    let disk = FakeDatabase::new();
    let [mut one, mut two] = two_tabs_waiting(&disk, &["a", "b"]);
    disk.set_records(DISK, Default::default());
    one.send(Event::Discard(last(&one)));
    settle(&[&one, &two]);
    two.take_errors();
    assert_eq!(serve(&mut one), "a");
}

#[test]
fn a_write_that_is_discarded_while_the_database_is_blocked_is_not_sent_after_signing_in_again() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Add("a".into()));
    cut_off(write(&mut test));
    settle(&[&test]);
    disk.set_blocked(true);
    test.send(Event::Discard(first(&test)));
    test.send(Event::SignIn(None));
    disk.set_blocked(false);
    test.send(sign_in("ada"));
    assert_eq!(serve(&mut test), "");
}

#[test]
fn a_write_that_is_discarded_while_the_one_before_it_is_noted_as_sent_is_not_sent() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    add_all(&mut test, &["a", "b"]);
    let request = write(&mut test);
    disk.set_paused(true);
    request.respond(201, "");
    test.send(Event::Discard(last(&test)));
    for _ in 0..2 {
        step(&disk);
        settle(&[&test]);
    }
    let sent: Vec<_> = test.expect_all::<Http>().iter().map(|it| it.url().to_owned()).collect();
    assert!(sent.is_empty(), "{sent:?}");
}

#[test]
fn an_erasure_takes_the_write_that_another_tab_has_not_stored_yet() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    disk.set_paused(true);
    add_all(&mut two, &["a", "b"]);
    one.send(Event::Erase);
    disk.set_paused(false);
    settle(&[&one, &two]);
    let sent = [serve(&mut two), serve(&mut one)];
    assert_eq!(sent, [""; 2]);
}

#[test]
fn discarding_a_write_while_the_database_is_blocked_does_not_make_another_tab_send_it() {
    let disk = FakeDatabase::new();
    let [mut one, mut two] = two_tabs_waiting(&disk, &["a"]);
    disk.set_blocked(true);
    one.send(Event::Discard(first(&one)));
    one.take_errors();
    assert_eq!(serve(&mut two), "");
}

#[test]
fn no_write_is_begun_after_the_tab_has_erased_the_database() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    add_all(&mut test, &["a", "b"]);
    let request = write(&mut test);
    disk.set_paused(true);
    request.respond(201, "");
    settle(&[&test]);
    step(&disk);
    test.send(Event::Erase);
    assert!(test.expect_all::<Http>().is_empty());
    step(&disk);
    assert_eq!(disk.records(DISK).len(), 1);
    assert_eq!(test.expect_all::<Http>().len(), 0, "it is sent from an erased outbox");
}
