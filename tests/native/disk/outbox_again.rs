//! The outbox when two upsets meet, or when two tabs meet one.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
};

use leptos_domino::{
    http::Response,
    page::PageEvent,
    prelude::*,
    testing::{FakeDatabase, TestStore},
};

use super::{
    app::*,
    outbox_upsets::{add_all, cut_off, first, list, read, serve, write},
};

/// The first tab has tried the first write in vain.
fn two_tabs_waiting(disk: &FakeDatabase, items: &[&str]) -> [TestStore<Db>; 2] {
    let mut tabs = [tab(disk), tab(disk)];
    add_all(&mut tabs[0], items);
    cut_off(write(&mut tabs[0]));
    settle(&tabs.each_ref());
    tabs
}

/// Lets through only the transactions that wait now, as a real disk does.
fn step(disk: &FakeDatabase) {
    [false, true].into_iter().for_each(|is_paused| disk.set_paused(is_paused));
}

fn last(test: &TestStore<Db>) -> Uuid {
    *test.db().cache.outbox().keys().last().unwrap()
}

fn sign_in(user: &str) -> Event {
    Event::SignIn(Some(user.into()))
}

#[test]
fn showing_a_tab_during_an_attempt_does_not_end_the_pause_that_the_server_then_asks_for() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    one.send(Event::Add("a".into()));
    let request = write(&mut one);
    settle(&[&one, &two]);
    two.page(PageEvent::Shown);
    settle(&[&one, &two]);
    request.answer(Response::new(429, "").with_header("retry-after", "90").into_result());
    settle(&[&one, &two]);
    assert_eq!(one.expect_all::<Http>().len() + two.expect_all::<Http>().len(), 0);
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

/// Each item starts with its user. Those that are taken are added to `arrived`.
fn answer(test: &mut TestStore<Db>, status: u16, arrived: &mut Vec<String>) {
    for request in test.expect_all::<Http>() {
        let item = request.url().strip_prefix("/list/").unwrap().to_owned();
        let token = format!("token of {}", &item[..3]);
        assert_eq!(request.header_value("authorization"), Some(&*token));
        arrived.extend((status == 201 && !arrived.contains(&item)).then_some(item));
        let response = Response::new(status, "");
        let asking = || response.clone().with_header("retry-after", "20");
        request.answer(if status == 429 { asking() } else { response.clone() }.into_result());
    }
    settle(&[test]);
}

#[test]
fn each_stored_write_of_three_tabs_and_two_users_arrives_in_order_through_a_bad_disk() {
    for seed in 0..25 {
        let (mut rng, disk) = (fastrand::Rng::with_seed(seed), FakeDatabase::new());
        let (mut tabs, mut arrived) = ([(); 3].map(|()| tab(&disk)), Vec::new());
        let stored = Arc::new(Mutex::new(BTreeSet::new()));
        for step in 0..60 {
            let index = rng.usize(..3);
            let test = &mut tabs[index];
            match rng.u8(..15) {
                0 | 1 => disk.set_paused(rng.bool()),
                2 => disk.set_blocked(rng.u8(..4) == 0),
                3 => disk.set_quota(rng.bool().then_some(0)),
                4 => test.page(PageEvent::Shown),
                5 => test.advance(Duration::from_secs(30)),
                6 => test.send(sign_in(if rng.bool() { "ada" } else { "bob" })),
                7..=10 => {
                    answer(test, [201, 201, 201, 401, 429, 503][rng.usize(..6)], &mut arrived)
                }
                _ => {
                    let item = format!("{}{index}-{step:02}", test.db().user.clone().unwrap());
                    let stored = stored.clone();
                    test.store().run(add(&item).then(move |end| {
                        stored.lock().unwrap().extend(end.is_ok().then(|| item.clone()));
                        Event::Enqueued(end)
                    }));
                    settle(&[test]);
                }
            }
        }
        disk.set_blocked(false);
        disk.set_quota(None);
        disk.set_paused(false);
        for user in ["ada", "bob"] {
            for test in &mut tabs {
                test.send(sign_in(user));
                test.page(PageEvent::Shown);
            }
            settle(&tabs.each_ref());
            for turn in 0.. {
                if tabs.iter().all(|tab| tab.db().cache.outbox().is_empty()) {
                    break;
                }
                assert!(turn < 300, "seed {seed}");
                answer(&mut tabs[turn % 3], 201, &mut arrived);
                tabs[turn % 3].advance(Duration::from_secs(30));
            }
        }
        for test in &mut tabs {
            test.waive::<Http>();
            test.take_errors();
        }
        // By user and tab, and within those as they came.
        arrived.sort_by_key(|item| item[..4].to_owned());
        assert_eq!(arrived, Vec::from_iter(stored.lock().unwrap().clone()), "seed {seed}");
    }
}
