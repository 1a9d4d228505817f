//! The outbox and the kept replies together with the other parts.

use std::{cell::Cell, rc::Rc};

use leptos_domino::{
    cache::*,
    http::{HttpDefaults, Response},
    interceptor::validate,
    page::PageEvent,
    prelude::*,
    recorder::Recorder,
    testing::{FakeDatabase, TestStore},
    time::Delay,
};

use super::{
    app::*,
    outbox_upsets::{add_all, cut_off, first, list, read, serve, write},
};

/// Its token changes apart from its user.
#[derive(Default, Fields)]
struct Account {
    user: Option<String>,
    token: Option<String>,
    #[fields(child)]
    cache: Cache,
}

#[derive(Debug)]
enum Step {
    Token(&'static str),
    Renewed(Result<(String, String), HttpError>),
    SignOut,
    Cache(CacheEvent),
}

impl App for Account {
    type Event = Step;

    fn handle(&mut self, event: Step, cx: &Coeffects) -> Effects<Step> {
        match event {
            Step::Token(token) => {
                (self.user, self.token) = (Some("ada".into()), Some(token.into()))
            }
            Step::Renewed(Ok((user, token))) => (self.user, self.token) = (Some(user), Some(token)),
            Step::Renewed(Err(_)) => {}
            Step::SignOut => {
                *self = Self::default();
                return ClearCache.into();
            }
            Step::Cache(_) => return self.forward(event, cx),
        }
        Effects::none()
    }
}

fn account(disk: &FakeDatabase, defaults: HttpDefaults<Account>) -> TestStore<Account> {
    let mut test = Store::builder(Account::default())
        .with(defaults.authorization(|db| db.token.clone()))
        .with(Account::CACHE)
        .with(Offline::new(Account::CACHE, DISK, |db| db.user.clone()))
        .with(disk.clone())
        .test();
    test.waive::<Delay>();
    test.send(Step::Token("old"));
    test
}

fn renewing() -> TestStore<Account> {
    let renew = |db: &Account| db.user.as_ref().map(|_| Http::put("/token"));
    account(&FakeDatabase::new(), HttpDefaults::new().renew(renew, Step::Renewed))
}

fn watching(mut test: TestStore<Db>, items: &[&str]) -> TestStore<Db> {
    test.send(Event::Open);
    read(&mut test).respond_json(items);
    settle(&[&test]);
    test
}

#[test]
fn a_write_keeps_its_key_through_a_renewal_and_stays_behind_if_that_brings_another_user() {
    let mut test = renewing();
    test.store().run(add("a").into());
    let request = write(&mut test);
    let key = request.header_value("idempotency-key").unwrap().to_owned();
    request.respond(401, "");
    test.expect::<Http>().respond_json(&("ada", "new"));
    let again = write(&mut test);
    let headers = ["authorization", "idempotency-key"].map(|name| again.header_value(name));
    assert_eq!(headers, [Some("new"), Some(&*key)]);
    again.respond(201, "");

    test.store().run(add("b").into());
    write(&mut test).respond(401, "");
    test.expect::<Http>().respond_json(&("bob", "bob's"));
    test.advance(Duration::from_secs(60));
    assert!(test.expect_all::<Http>().is_empty());
}

#[test]
fn a_write_that_waits_for_a_renewal_is_not_refused_when_another_tab_brings_the_token() {
    let mut test = renewing();
    test.store().run(Http::get("/other").then(|_| Step::Token("new")));
    read(&mut test).respond(401, "");
    let _renewal = test.expect::<Http>();
    test.store().run(add("a").into());
    assert!(test.expect_all::<Http>().is_empty());
    test.send(Step::Token("new"));
    test.waive::<Http>();
    test.advance(Duration::from_secs(2));
    let errors = test.take_errors();
    assert!(!test.db().cache.outbox().values().any(Outgoing::is_refused), "{errors:?}");
}

#[test]
fn a_write_outlasts_signing_out_for_its_401() {
    let defaults = HttpDefaults::new().on_status(401, |_| Effects::dispatch(Step::SignOut));
    let mut test = account(&FakeDatabase::new(), defaults);
    test.store().run(add("a").into());
    write(&mut test).respond(401, "");
    test.advance(Duration::from_secs(60));
    assert!(test.expect_all::<Http>().is_empty() && test.db().cache.outbox().is_empty());
    test.send(Step::Token("new"));
    assert_eq!(write(&mut test).header_value("authorization"), Some("new"));
}

#[test]
fn a_tab_whose_token_has_expired_lets_one_with_a_good_token_send() {
    let disk = FakeDatabase::new();
    let mut tabs = [(); 2].map(|()| account(&disk, HttpDefaults::new()));
    tabs[0].store().run(add("a").into());
    write(&mut tabs[0]).respond(401, "");
    tabs[1].send(Step::Token("new"));
    for turn in 0..40 {
        tabs[turn % 2].advance(Duration::from_secs(30));
        for request in tabs[turn % 2].expect_all::<Http>() {
            let is_good = request.header_value("authorization") == Some("new");
            request.respond(if is_good { 201 } else { 401 }, "");
        }
    }
    tabs.iter_mut().for_each(TestStore::waive::<Http>);
    assert_eq!(tabs[1].db().cache.outbox().len(), 0);
}

#[test]
fn showing_a_tab_ends_the_pause_of_the_one_that_sends() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    one.send(Event::Add("a".into()));
    cut_off(write(&mut one));
    settle(&[&one, &two]);
    two.page(PageEvent::Shown);
    settle(&[&one, &two]);
    assert_eq!(one.expect_all::<Http>().len() + two.expect_all::<Http>().len(), 1);
}

#[test]
fn a_kept_query_that_is_opened_later_has_a_write_that_still_lies_on_another() {
    let disk = FakeDatabase::new();
    drop(watching(tab(&disk), &["old"]));
    let mut test = tab(&disk);
    test.store().run(Watch::new(Http::get("/count")).tag("list").into());
    read(&mut test).respond_json(&1);
    test.send(Event::Add("a".into()));
    write(&mut test).respond(201, "");
    cut_off(read(&mut test));
    test.send(Event::Open);
    cut_off(read(&mut test));
    assert_eq!(list(&test), "old a");
}

#[test]
fn a_waiting_write_stays_through_a_clearing_and_a_plain_mutation_that_fails() {
    let mut test = watching(tab(&FakeDatabase::new()), &["old"]);
    test.send(Event::Add("a".into()));
    cut_off(write(&mut test));
    test.store().run(ClearCache.into());
    read(&mut test).respond_json(&["new"]);
    test.store().run(add("plain").0.into());
    assert_eq!(list(&test), "new a plain");
    write(&mut test).respond(422, "");
    read(&mut test).respond_json(&["newer"]);
    assert_eq!((list(&test), test.take_errors().len()), ("newer a".into(), 1));
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Feed;

impl Cached for Feed {
    type Data = Vec<(u32, String)>;

    fn watch(&self) -> Watch {
        let pages = Pages::by_number("page", 1).id("/0");
        Watch::new(Http::get("/feed")).pages(pages).tag("feed").offline()
    }

    fn patch(&self, all: &mut Self::Data, patch: &Patch) {
        let Some(new) = patch.get::<(u32, String)>().or_else(|| patch.reply()) else { return };
        all.iter_mut().filter(|it| it.0 == new.0).for_each(|it| *it = new.clone());
    }
}

#[test]
fn an_endless_list_comes_back_with_its_pages_and_the_reply_to_a_write() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.store().run(Feed.watch().into());
    read(&mut test).respond_json(&[(1, "a")]);
    let rename = Mutation::new(Http::post("/feed/1")).updates("feed").optimistic(&(1, "mine"));
    test.store().run(Enqueue(rename).into());
    write(&mut test).respond_json(&(1, "A"));
    test.advance(Duration::from_secs(1));
    test.store().run(LoadPage::next(&Feed).into());
    read(&mut test).respond_json(&[(2, "b")]);
    settle(&[&test]);
    drop(test);

    let mut test = tab(&disk);
    test.store().run(Feed.watch().into());
    cut_off(read(&mut test));
    assert_eq!(test.db().cache.get(&Feed).value().unwrap(), &[(1, "A".into()), (2, "b".into())]);
}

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

#[test]
fn a_tab_that_takes_over_keeps_the_pause_that_the_server_has_asked_for() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    one.send(Event::Add("a".into()));
    write(&mut one).answer(Response::new(429, "").with_header("retry-after", "90").into_result());
    settle(&[&one, &two]);
    drop(one);
    assert_eq!(two.expect_all::<Http>().len(), 0);
    two.advance(Duration::from_secs(91));
    write(&mut two).respond(201, "");
}

#[test]
fn a_write_is_delivered_though_its_effect_is_cancelled_before_it_is_on_disk() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    disk.set_paused(true);
    for item in ["a", "b"] {
        test.store().run(add(item).then(Event::Enqueued).latest("save"));
        settle(&[&test]);
    }
    disk.set_paused(false);
    assert_eq!((serve(&mut test), test.db().enqueued.len()), ("a b".into(), 1));
}

#[test]
fn a_redirect_leaves_a_write_waiting_unless_its_request_follows_them() {
    let mut test = tab(&FakeDatabase::new());
    test.store().run(Enqueue(Mutation::new(Http::post("/a").follow_redirects(true))).into());
    test.send(Event::Add("b".into()));
    let request = write(&mut test);
    assert!(format!("{:?}", *request).contains("follow_redirects: true"));
    request.respond(200, "");
    write(&mut test).respond(302, "");
    let write = test.db().cache.outbox().values().next().cloned().unwrap();
    assert!(matches!(write.error(), Some(HttpError::Redirected(_))) && !write.is_refused());
}
