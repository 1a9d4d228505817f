use leptos_domino::{
    Builder,
    cache::Invalidate,
    http::{HttpDefaults, Response, Retry},
    interceptor::{Flow, Interceptor, Turn, validate},
    prelude::*,
    testing::{
        Expected, TestStore,
        simulator::{Backend, Simulation},
    },
};

use super::app::*;

fn ask(test: &mut TestStore<Db>, http: Http) {
    test.store().run(http.text(Event::Answered).keyed("asked"));
}

fn sent(test: &mut TestStore<Db>) -> Vec<String> {
    test.expect_all::<Http>().iter().map(|http| line(http)).collect()
}

/// Has `http` refused, and gives the renewal that follows.
fn refused(test: &mut TestStore<Db>, http: Http) -> Expected<Http> {
    ask(test, http);
    test.expect::<Http>().respond(401, "");
    test.expect_where(|http: &Http| http.url().ends_with("/token"))
}

fn with_cookie() -> TestStore<Db> {
    let renew = |db: &Db| db.token.as_ref().map(|_| Http::post("/token"));
    store_with(HttpDefaults::new().renew(renew, Event::Renewed)).test()
}

/// The handler of a new token returns these effects too.
fn on_renewal(defaults: HttpDefaults<Db>, more: fn() -> Effects<Event>) -> Builder<Db> {
    struct More(fn() -> Effects<Event>, bool);

    impl Interceptor<Db> for More {
        fn before(&mut self, event: &Event, _: &mut Turn<'_, Db>) -> Flow {
            self.1 = matches!(event, Event::Renewed(Ok(_)));
            Flow::Continue
        }

        fn after(&mut self, turn: &mut Turn<'_, Db>) {
            self.1.then(|| turn.effects.push(self.0()));
        }
    }
    store_with(defaults).intercept(More(more, false))
}

#[test]
fn a_thousand_refusals_share_one_renewal_however_late_they_come() {
    let mut test = store().test();
    (0..1000).for_each(|id| ask(&mut test, Http::post("/a").segment(id)));
    let mut early = test.expect_all::<Http>();
    let late = early.split_off(500);
    early.into_iter().for_each(|it| it.respond(401, ""));
    test.expect::<Http>().respond_json("new");
    late.into_iter().for_each(|it| it.respond(401, ""));

    for (id, again) in test.expect_all::<Http>().into_iter().enumerate() {
        assert_eq!(line(&again), format!("POST /a/{id} new"));
        again.respond(200, "fine");
    }
    assert_eq!(test.db().answers, vec![Ok("fine".into()); 1000]);
}

#[test]
fn a_refused_renewal_signs_out_once_and_each_caller_gets_its_401() {
    let mut test = store().test();
    ask(&mut test, Http::get("/late"));
    let late = test.expect::<Http>();
    let renewal = refused(&mut test, Http::get("/a"));
    ask(&mut test, Http::get("/waits"));
    assert!(sent(&mut test).is_empty());

    renewal.respond(401, "");
    late.respond(401, "");
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(401, ""));
    assert_eq!((test.db().sign_outs, &test.db().answers), (1, &vec![Err(Some(401)); 3]));
}

#[test]
fn a_renewed_token_that_is_refused_too_ends_it_also_with_retries() {
    let mut test = store().test();
    ask(&mut test, Http::get("/a").retry(Retry::times(3)));
    test.expect::<Http>().run();
    test.expect::<Http>().respond(503, "");
    test.advance(Duration::from_secs(1));
    test.expect::<Http>().respond(401, "");
    test.expect::<Http>().respond_json("new");
    test.expect::<Http>().run();

    let again = test.expect::<Http>();
    assert_eq!(line(&again), "GET /a new");
    again.respond(401, "");
    assert_eq!((test.db().sign_outs, &test.db().answers), (1, &vec![Err(Some(401))]));
}

#[test]
fn after_a_renewal_that_was_cut_off_the_next_refusal_tries_again() {
    let mut test = store().test();
    refused(&mut test, Http::get("/a")).answer(Err(HttpError::Timeout));
    refused(&mut test, Http::get("/b")).respond_json("new");
    assert_eq!((sent(&mut test), test.db().sign_outs), (vec!["GET /b new".into()], 0));
}

#[test]
fn a_cancelled_request_is_not_sent_again_and_the_token_is_still_kept() {
    let mut test = store().test();
    let renewal = refused(&mut test, Http::post("/a"));
    test.store().run(Effects::cancel("asked"));
    renewal.respond_json("new");
    assert_eq!((sent(&mut test).len(), test.db().token.as_deref()), (0, Some("new")));
}

#[test]
fn signing_out_cancels_the_renewal() {
    let mut test = store().test();
    let renewal = refused(&mut test, Http::get("/a"));
    test.send(Event::SignedOut);
    renewal.respond_json("new");
    assert_eq!((&test.db().token, &test.db().answers), (&None, &vec![Err(Some(401))]));
}

#[test]
fn another_user_gets_the_reads_of_the_last_but_not_the_writes() {
    let mut test = store().test();
    ask(&mut test, Http::get("/read"));
    let read = test.expect::<Http>();
    let renewal = refused(&mut test, Http::put("/write"));
    read.respond(401, "");
    test.send(Event::SignedIn("other".into()));
    assert!(renewal.is_cancelled());
    assert_eq!((sent(&mut test), test.db().sign_outs), (vec!["GET /read other".into()], 0));
}

#[test]
fn a_write_is_not_sent_again_with_another_users_cookie() {
    let mut test = with_cookie();
    ask(&mut test, Http::post("/order"));
    let order = test.expect::<Http>();
    test.send(Event::SignedOut);
    test.send(Event::SignedIn("other".into()));

    order.respond(401, "");
    for renewal in test.expect_all::<Http>() {
        renewal.respond_json("other");
    }
    assert_eq!(sent(&mut test), [""; 0]);
}

#[test]
fn a_write_that_has_waited_is_not_sent_once_its_user_has_gone() {
    let mut test = with_cookie();
    let _renewal = refused(&mut test, Http::get("/a"));
    ask(&mut test, Http::post("/order"));
    test.store().dispatch(Event::SignedOut);
    test.send(Event::SignedIn("other".into()));
    assert!(!sent(&mut test).contains(&"POST /order -".into()));
}

#[test]
fn refreshing_after_each_renewal_does_not_renew_without_end() {
    let renew = HttpDefaults::new()
        .authorization(|db: &Db| db.token.clone())
        .renew(|_| Some(Http::post("/token")), Event::Renewed);
    let mut test = on_renewal(renew, || Invalidate("news".into()).into()).test();
    test.send(Event::Open(News::ByCursor));
    let mut renewals = 0;
    while let Some(request) = test.expect_all::<Http>().pop().filter(|_| renewals < 100) {
        if request.url() == "/token" {
            renewals += 1;
            request.respond_json(&format!("token {renewals}"));
        } else {
            request.respond(401, "");
        }
    }
    assert!(renewals <= 2, "{renewals} renewals");
}

#[test]
fn a_request_that_a_renewal_has_put_off_until_later_may_renew_again() {
    let later = || Http::get("/later").text(Event::Answered).delay(Duration::from_secs(600));
    let mut test = on_renewal(defaults(), later).test();
    test.waive_all();
    refused(&mut test, Http::get("/a")).respond_json("new");
    test.expect::<Http>().respond(200, "");
    test.advance(Duration::from_secs(600));
    test.expect::<Http>().respond(401, "");
    assert_eq!(sent(&mut test), ["POST /token new"]);
}

#[test]
fn the_token_of_one_server_does_not_go_to_the_last_users_server() {
    let base = |db: &Db| format!("https://{}.example", db.token.as_deref().unwrap_or("www"));
    let mut test = store_with(defaults().base_url(base)).test();
    let _renewal = refused(&mut test, Http::get("/a"));
    test.send(Event::SignedIn("other".into()));
    let sent = sent(&mut test);
    assert!(!sent.contains(&"GET https://old.example/a other".into()), "{sent:?}");
}

#[test]
fn another_origin_and_a_request_with_its_own_token_are_left_alone() {
    let mut test = store().test();
    let _renewal = refused(&mut test, Http::get("/a"));
    ask(&mut test, Http::get("https://other.example/b"));
    ask(&mut test, Http::get("/c").header("Authorization", "own"));
    assert_eq!(sent(&mut test), ["GET https://other.example/b -", "GET /c own"]);
}

#[test]
fn a_renewal_that_validate_refuses_still_answers_the_caller() {
    let check = |db: &Db| if db.token.as_deref() == Some("") { Err("blank") } else { Ok(()) };
    let mut test = store().intercept(validate(check)).test();
    refused(&mut test, Http::post("/a")).respond_json("");
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(401, ""));
    assert_eq!(test.take_errors().len(), 1);
    assert_eq!(test.db().answers, [Err(Some(401))]);
}

#[test]
fn a_mutation_keeps_its_patch_while_it_waits_for_the_token() {
    let mut test = Server::with(1).open(store(), News::ByCursor, 1);
    test.send(Event::Rename(story(1, "mine")));
    test.expect::<Http>().respond(401, "");
    assert_eq!(stories(&test.db(), News::ByCursor), [story(1, "mine")]);
    test.expect::<Http>().respond_json("new");
    test.expect::<Http>().respond_json(&story(1, "Mine"));
    assert_eq!(stories(&test.db(), News::ByCursor), [story(1, "Mine")]);
}

#[test]
fn nobody_is_signed_out_in_a_simulation_where_the_first_token_has_expired() {
    let server = Backend::new(|| Server::with(9)).http(|server, http| {
        match (http.url(), http.header_value("authorization")) {
            ("/token", _) => Response::new(200, r#""new""#),
            (_, Some("new")) => server.page(http),
            _ => Response::new(401, ""),
        }
    });
    let all = [News::ByCursor, News::ByNumber];
    Simulation::new(store, move |_, dice| {
        let news = dice.one_of(all);
        [dice.one_of([Event::Open(news), Event::Next(news), Event::Refresh])]
    })
    .server(server)
    .always("nobody is signed out", |db| db.sign_outs == 0)
    .run(0..10)
    .unwrap();
}
