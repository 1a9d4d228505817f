use leptos_domino::{
    browser::File,
    cache::{Enqueue, Mutation},
    http::Response,
    page::PageEvent,
    prelude::*,
    storage::StorageError,
    testing::{Expected, FakeDatabase, TestStore},
};

use super::app::*;

fn watching(disk: &FakeDatabase, list: Option<&[&str]>) -> TestStore<Db> {
    let mut test = tab(disk);
    test.send(Event::Open);
    match (read(&mut test), list) {
        (request, Some(list)) => request.respond_json(list),
        (request, None) => cut_off(request),
    }
    test
}

fn read(test: &mut TestStore<Db>) -> Expected<Http> {
    test.expect_where(|http: &Http| http.method() == "GET")
}

fn write(test: &mut TestStore<Db>) -> Expected<Http> {
    test.expect_where(|http: &Http| http.method() == "POST")
}

fn cut_off(request: Expected<Http>) {
    request.answer(Err(HttpError::Network("offline".into())));
}

fn list(test: &TestStore<Db>) -> String {
    test.db().cache.get(&List).value().map_or("nothing".into(), |list| list.join(" "))
}

fn first(test: &TestStore<Db>) -> Uuid {
    *test.db().cache.outbox().keys().next().unwrap()
}

fn key(request: &Http) -> String {
    request.header_value("idempotency-key").unwrap().to_owned()
}

#[test]
fn a_write_is_stored_without_its_token_before_it_is_sent() {
    let disk = FakeDatabase::new();
    let mut test = watching(&disk, Some(&["a"]));
    disk.set_paused(true);
    test.send(Event::Add("b".into()));
    assert_eq!(
        (list(&test), test.expect_all::<Http>().len(), test.db().enqueued.len()),
        ("a b".into(), 0, 0)
    );
    disk.set_paused(false);
    assert_eq!(write(&mut test).header_value("authorization"), Some("token of ada"));
    assert_eq!(test.db().enqueued, [Ok(())]);
    assert!(!format!("{:?}", disk.records(DISK)).contains("token"));
}

#[test]
fn one_tab_sends_in_order_and_another_takes_over_with_the_same_key() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (watching(&disk, Some(&[])), watching(&disk, Some(&[])));
    one.send(Event::Add("a".into()));
    two.send(Event::Add("b".into()));
    assert_eq!([list(&one), list(&two)], ["a b"; 2]);
    let (lost, rest) = (write(&mut one), [one.expect_all::<Http>(), two.expect_all::<Http>()]);
    assert!(rest.iter().all(Vec::is_empty));
    drop(one);

    let again = write(&mut two);
    assert_eq!((again.url(), key(&again)), ("/list/a", key(&lost)));
    again.respond(201, "");
    write(&mut two).respond(201, "");
    read(&mut two).respond_json(&["a"]);
    assert_eq!(list(&two), "a b");
    read(&mut two).respond_json(&["a", "b"]);
    assert!(two.db().cache.outbox().is_empty());
}

#[test]
fn a_later_visit_starts_with_the_last_reply_and_all_writes_since() {
    let disk = FakeDatabase::new();
    let mut test = watching(&disk, Some(&["fetched"]));
    test.send(Event::Add("sent".into()));
    write(&mut test).respond(201, "");
    cut_off(read(&mut test));
    test.advance(Duration::from_secs(3600));
    test.send(Event::Add("waiting".into()));
    cut_off(write(&mut test));
    drop(test);

    let mut test = watching(&disk, None);
    assert_eq!(
        (list(&test), write(&mut test).url()),
        ("fetched sent waiting".into(), "/list/waiting")
    );
}

#[test]
fn the_pauses_grow_and_end_when_the_network_is_back_or_the_app_asks() {
    let mut test = tab(&FakeDatabase::new());
    test.send(Event::Add("a".into()));
    let mut attempts = 0;
    for _ in 0..600 {
        attempts += test.expect_all::<Http>().into_iter().map(|it| it.respond(503, "")).count();
        test.advance(Duration::from_millis(100));
    }
    assert!((6..10).contains(&attempts), "{attempts}");
    test.page(PageEvent::Online);
    write(&mut test).answer(Response::new(429, "").with_header("retry-after", "90").into_result());
    test.page(PageEvent::Online);
    test.advance(Duration::from_secs(89));
    assert!(test.expect_all::<Http>().is_empty());
    test.send(Event::Resend(first(&test)));
    write(&mut test).respond(200, "");
}

#[test]
fn a_refused_write_is_rolled_back_everywhere_and_can_be_sent_again() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (watching(&disk, Some(&[])), watching(&disk, Some(&[])));
    ["bad", "good"].into_iter().for_each(|item| one.send(Event::Add(item.into())));
    let bad = write(&mut one);
    let bad_key = key(&bad);
    bad.respond(422, "No.");
    for tab in [&mut one, &mut two] {
        assert_eq!((list(tab), tab.db().refused.clone()), ("good".into(), vec!["bad".into()]));
        tab.waive::<Http>();
    }
    two.send(Event::Resend(first(&two)));
    assert_eq!([list(&one), list(&two)], ["good bad"; 2]);
    write(&mut one).respond(200, "");
    assert_eq!(key(&write(&mut one)), bad_key);
}

#[test]
fn a_discarded_write_is_rolled_back_and_the_next_is_sent_at_once() {
    let mut test = watching(&FakeDatabase::new(), Some(&[]));
    ["a", "b"].into_iter().for_each(|item| test.send(Event::Add(item.into())));
    cut_off(write(&mut test));
    test.send(Event::Discard(first(&test)));
    read(&mut test).respond_json(&["x"]);
    assert_eq!((list(&test), write(&mut test).url()), ("x b".into(), "/list/b"));
}

#[test]
fn one_users_writes_and_replies_wait_for_that_user() {
    let disk = FakeDatabase::new();
    let mut test = watching(&disk, Some(&["ada's"]));
    test.store()
        .run(Effects::dispatch_all([Event::Add("a".into()), Event::SignIn(Some("bob".into()))]));
    cut_off(read(&mut test));
    test.advance(Duration::from_secs(60));
    assert!(test.expect_all::<Http>().is_empty() && test.db().cache.outbox().is_empty());
    assert_eq!((list(&test), &test.db().enqueued), ("nothing".into(), &vec![Ok(())]));

    test.send(Event::SignIn(Some("ada".into())));
    cut_off(read(&mut test));
    assert_eq!(
        (list(&test), write(&mut test).header_value("authorization")),
        ("ada's a".into(), Some("token of ada"))
    );
}

#[test]
fn what_cannot_be_stored_is_rolled_back_and_never_sent() {
    let disk = FakeDatabase::new();
    let mut test = watching(&disk, Some(&[]));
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
