//! The outbox and the kept replies on a disk that is slow, full or damaged.

use leptos_domino::{
    cache::*,
    page::PageEvent,
    prelude::*,
    testing::{Expected, FakeDatabase, TestStore},
};

use super::app::*;

pub fn read<A: App>(test: &mut TestStore<A>) -> Expected<Http> {
    test.expect_where(|http: &Http| http.method() == "GET")
}

pub fn write<A: App>(test: &mut TestStore<A>) -> Expected<Http> {
    test.expect_where(|http: &Http| http.method() == "POST")
}

pub fn cut_off(request: Expected<Http>) {
    request.answer(Err(HttpError::Network("offline".into())));
}

pub fn list(test: &TestStore<Db>) -> String {
    test.db().cache.get(&List).value().map_or("nothing".into(), |list| list.join(" "))
}

pub fn first(test: &TestStore<Db>) -> Uuid {
    *test.db().cache.outbox().keys().next().unwrap()
}

pub fn add_all(test: &mut TestStore<Db>, items: &[&str]) {
    items.iter().for_each(|item| test.send(Event::Add((*item).into())));
}

/// Is a server that refuses `bad` for some minutes, and gives the items in the order of their first
/// arrival. It forgives the errors that the tab reports.
pub fn serve(test: &mut TestStore<Db>) -> String {
    let mut arrived = Vec::new();
    for _ in 0..20 {
        for request in test.expect_all::<Http>() {
            let item = request.url().strip_prefix("/list/").map(str::to_owned);
            let status = if item.as_deref() == Some("bad") { 422 } else { 200 };
            arrived.extend(item.filter(|item| !arrived.contains(item)));
            request.respond(status, "[]");
        }
        test.advance(Duration::from_secs(30));
    }
    test.waive::<Http>();
    test.take_errors();
    arrived.join(" ")
}

fn damage(disk: &FakeDatabase, is_hit: impl Fn(&str, &str) -> bool, new: &str) {
    let mut records = disk.records(DISK);
    let (_, text) = records.iter_mut().find(|(key, text)| is_hit(key, text)).unwrap();
    *text = new.to_owned();
    disk.set_records(DISK, records);
}

fn left_waiting(items: &[&str]) -> FakeDatabase {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    add_all(&mut test, items);
    cut_off(write(&mut test));
    disk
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
fn a_write_that_is_discarded_just_before_signing_out_is_not_sent_later() {
    let disk = left_waiting(&["a"]);
    let mut test = tab(&disk);
    cut_off(write(&mut test));
    disk.set_paused(true);
    test.send(Event::Add("b".into()));
    test.send(Event::Discard(first(&test)));
    test.send(Event::SignIn(None));
    disk.set_paused(false);
    settle(&[&test]);
    test.send(Event::SignIn(Some("ada".into())));
    assert_eq!(serve(&mut test), "b");
}

#[test]
fn clearing_the_cache_on_signing_out_removes_a_reply_that_was_being_stored() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Open);
    let request = read(&mut test);
    disk.set_paused(true);
    request.respond_json(&["private"]);
    settle(&[&test]);
    test.store().run(Effects::from(ClearCache).and(Effects::dispatch(Event::SignIn(None))));
    test.waive::<Http>();
    settle(&[&test]);
    disk.set_paused(false);
    settle(&[&test]);
    assert!(!format!("{:?}", disk.records(DISK)).contains("private"));
}

#[test]
fn an_erasure_right_after_signing_out_leaves_nothing_of_what_was_under_way() {
    let disk = left_waiting(&["a"]);
    let mut test = tab(&disk);
    test.send(Event::Open);
    let (fetch, sent) = (read(&mut test), write(&mut test));
    disk.set_paused(true);
    sent.respond(201, "");
    fetch.respond_json(&["private"]);
    test.send(Event::Add("b".into()));
    test.store().run(Effects::dispatch_all([Event::SignIn(None), Event::Erase]));
    test.waive::<Http>();
    settle(&[&test]);
    disk.set_paused(false);
    settle(&[&test]);
    assert_eq!(disk.records(DISK).into_keys().collect::<Vec<_>>(), ["erasure"]);
}

#[test]
fn a_tab_that_opens_while_a_write_lands_does_not_lose_it_to_an_earlier_reply() {
    let disk = FakeDatabase::new();
    let mut one = tab(&disk);
    one.send(Event::Add("a".into()));
    let request = write(&mut one);
    disk.set_paused(true);
    // By the clock of the other, that is after it has opened.
    one.advance(Duration::from_millis(1));
    request.respond(201, "");
    settle(&[&one]);
    // It reads before it writes, and only the writing is to be held up.
    [false, true].into_iter().for_each(|is_paused| disk.set_paused(is_paused));
    settle(&[&one]);
    let mut two = tab(&disk);
    two.send(Event::Open);
    let early = read(&mut two);
    disk.set_paused(false);
    settle(&[&one, &two]);
    early.respond_json(&["old"]);
    two.expect_all::<Http>().into_iter().for_each(|it| it.respond_json(&["old", "a"]));
    assert_eq!(list(&two), "old a");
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
fn a_kept_reply_of_an_older_shape_is_no_failure_while_the_query_loads() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Open);
    read(&mut test).respond_json(&[1, 2]);
    settle(&[&test]);
    drop(test);

    let mut test = tab(&disk);
    test.send(Event::Open);
    let request = read(&mut test);
    assert_eq!(test.db().cache.get(&List).error(), None);
    request.respond_json(&["new"]);
    assert_eq!(list(&test), "new");
}

#[test]
fn hundreds_of_writes_of_two_tabs_arrive_once_and_in_order() {
    let disk = FakeDatabase::new();
    let mut tabs = [tab(&disk), tab(&disk)];
    (0..600).for_each(|item| tabs[item / 300].send(Event::Add(item.to_string())));
    cut_off(write(&mut tabs[0]));
    let [one, mut two] = tabs;
    drop(one);
    for item in 0..600 {
        let request = write(&mut two);
        assert_eq!(request.url(), format!("/list/{item}"));
        request.respond(201, "");
    }
    assert!(two.db().cache.outbox().is_empty());
}
