//! Users, tokens and signing out.

use super::*;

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

#[test]
fn a_write_is_stored_without_its_token_before_it_is_sent() {
    let disk = FakeDatabase::new();
    let mut test = opened(&disk, Some(&["a"]));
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
fn one_users_writes_and_replies_wait_for_that_user() {
    let disk = FakeDatabase::new();
    let mut test = opened(&disk, Some(&["ada's"]));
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
