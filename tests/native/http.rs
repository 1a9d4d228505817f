//! What does not need a network. The rest is in tests/e2e/http.spec.js.

use leptos_domino::{
    http::{HttpDefaults, Remote, Response, Retry},
    prelude::*,
    testing::TestStore,
};

use crate::script::*;

fn outcome(http: Http) -> Effects<Cue> {
    http.empty(|result| cue(if result.is_ok() { "ok" } else { "failed" }))
}

fn retrying(http: Http, retry: Retry) -> TestStore<Script> {
    let mut test = builder().test();
    run(&mut test, outcome(http.retry(retry)).keyed("request"));
    test.expect::<Http>().run();
    test
}

/// Answers an attempt, and returns how many milliseconds pass before the next, if there is one.
fn pause_after(test: &mut TestStore<Script>, answer: Result<Response, HttpError>) -> Option<u64> {
    test.expect::<Http>().answer(answer);
    let waiting = |test: &TestStore<Script>| format!("{test:?}").contains("Delay");
    let mut millis = 0;
    while waiting(test) {
        test.advance(ms(1));
        millis += 1;
    }
    test.get(is_pending("request")).then_some(millis)
}

fn status(code: u16, headers: &[(&str, &str)]) -> Result<Response, HttpError> {
    headers
        .iter()
        .fold(Response::new(code, ""), |it, (name, value)| it.with_header(name, *value))
        .into_result()
}

#[test]
fn pauses_double_up_to_the_longest_with_jitter_and_then_it_gives_up() {
    let mut test = retrying(Http::get("/"), Retry::times(4).pauses(ms(100), ms(400)));
    let failures = [
        status(503, &[]),
        Err(HttpError::Timeout),
        Err(HttpError::Network("down".into())),
        status(429, &[]),
    ];
    let pauses = failures.map(|failure| pause_after(&mut test, failure).unwrap());
    for (pause, full) in pauses.into_iter().zip([100, 200, 400, 400]) {
        assert!((full / 2..=full).contains(&pause), "{pauses:?}");
    }
    assert_ne!(pauses[2], pauses[3]);
    assert_eq!(
        (pause_after(&mut test, status(503, &[])), heard(test.store()).as_str()),
        (None, "failed")
    );
}

#[test]
fn retry_after_is_honoured_as_seconds_or_a_date() {
    let mut test = retrying(Http::put("/"), Retry::times(9).pauses(ms(2), ms(5000)));
    let by_our_clock = [("Retry-After", "Wed, 01 Jan 2025 00:00:03 GMT")];
    let by_its_clock = [
        ("date", "Sun, 06 Nov 1994 08:49:37 GMT"),
        ("retry-after", "Sun, 06 Nov 1994 08:49:41 GMT"),
    ];
    assert_eq!(pause_after(&mut test, status(503, &by_our_clock)), Some(3000));
    assert_eq!(pause_after(&mut test, status(503, &by_its_clock)), Some(4000));
    assert_eq!(pause_after(&mut test, status(429, &[("retry-after", "2")])), Some(2000));
    assert!(pause_after(&mut test, status(429, &[("retry-after", "-soon")])).unwrap() <= 16);
    assert_eq!(pause_after(&mut test, status(429, &[("retry-after", &"9".repeat(30))])), None);
}

#[test]
fn only_idempotent_requests_and_passing_failures_are_repeated_by_default() {
    let once = Retry::times(1);
    for (http, retry, code, is_repeated) in [
        (Http::post("/"), once, 503, false),
        (Http::patch("/"), once, 503, false),
        (Http::post("/"), once.any_method(), 503, true),
        (Http::delete("/"), once, 503, true),
        (Http::get("/"), once, 404, false),
    ] {
        let mut test = retrying(http.clone(), retry);
        assert_eq!(pause_after(&mut test, status(code, &[])).is_some(), is_repeated, "{http:?}");
        test.waive::<Http>();
    }
}

#[test]
fn cancelling_stops_the_retries() {
    let mut test = retrying(Http::get("/"), Retry::times(3));
    test.expect::<Http>().respond(500, "");
    run(&mut test, Effects::cancel("request"));
    test.advance(ms(60_000));
    assert_eq!(heard(test.store()), "");
}

fn with_defaults(base: &'static str) -> TestStore<Script> {
    let defaults = HttpDefaults::new()
        .base_url(move |_| base)
        .authorization(|db: &Script| Some(format!("Token {}", db.0.len())))
        .options(|_, http| http.header("x-app", "domino").timeout(ms(5)))
        .on_status(401, |_| say("signed-out"));
    builder().with(defaults).test()
}

fn sent(test: &mut TestStore<Script>, http: Http) -> Http {
    run(test, outcome(http));
    test.expect::<Http>().clone()
}

#[test]
fn defaults_come_from_the_db_and_a_request_can_override_each() {
    let mut test = with_defaults("https://api.example/v1/");
    let expected = Http::get("https://api.example/v1/user")
        .header("x-app", "domino")
        .header("authorization", "Token 1");
    assert_eq!(sent(&mut test, Http::get("/user")), expected.timeout(ms(5)));

    let own = sent(&mut test, Http::get("user").header("Authorization", "own").timeout(ms(9)));
    assert_eq!((own.header_value("authorization"), own.time_limit()), (Some("own"), ms(9)));
    let bare = Http::get("/logo.svg").without_defaults();
    assert_eq!((sent(&mut test, bare.clone()), bare.time_limit()), (bare, ms(30_000)));
}

#[test]
fn the_authorization_goes_only_where_a_url_parser_finds_the_base_origin() {
    const PIECES: [&str; 17] = [
        "/",
        "//",
        "\\",
        "https:",
        "http:",
        "HTTPS://",
        "api.example",
        "evil.example",
        "@",
        ":443",
        ":80",
        ".",
        "?",
        "#",
        "\t",
        " ",
        "x",
    ];
    let page = url::Url::parse("https://page.example/app/").unwrap();
    let mut rng = fastrand::Rng::with_seed(6);
    for base in
        ["https://api.example", "https://api.example:443/v1", "//api.example/", "/api", "/", ""]
    {
        let (mut test, origin) = (with_defaults(base), page.join(base).unwrap().origin());
        let mut authorised = 0;
        for _ in 0..3000 {
            let url: String = (0..rng.u8(..7)).map(|_| rng.choice(PIECES).unwrap()).collect();
            let request = sent(&mut test, Http::get(&url));
            if let (Some(_), Ok(target)) =
                (request.header_value("authorization"), page.join(request.url()))
            {
                assert_eq!(target.origin(), origin, "{url:?} under {base:?}");
                authorised += 1;
            }
        }
        assert!(authorised > 1000, "{base}: {authorised}");
    }
    let absolute =
        sent(&mut with_defaults("https://api.example/v1"), Http::get("HTTPS://API.example:443/v2"));
    assert!(absolute.header_value("authorization").is_some());
}

#[test]
fn one_place_reacts_to_each_401_of_the_apps_own_api() {
    let mut test = with_defaults("/api");
    for (url, code) in [("/a", 401), ("/b", 403), ("https://other.example/", 401)] {
        run(&mut test, outcome(Http::get(url)));
        test.expect::<Http>().respond(code, "");
    }
    assert_eq!(heard(test.store()), "failed signed-out failed failed");
}

#[test]
fn errors_keep_their_body_and_survive_serialising() {
    let error = Response::new(422, r#"{"name":["is taken"]}"#).into_result().unwrap_err();
    let fields: std::collections::BTreeMap<String, Vec<String>> =
        error.response().unwrap().json().unwrap();
    assert_eq!((error.status(), &fields["name"][0][..]), (Some(422), "is taken"));
    let binary = HttpError::Status(Response::new(500, [0xff, 0]));
    for error in [
        error,
        binary,
        HttpError::Timeout,
        Response::new(200, "[1] x").json::<Vec<u8>>().unwrap_err(),
    ] {
        assert_eq!(
            serde_json::from_str::<HttpError>(&serde_json::to_string(&error).unwrap()).unwrap(),
            error
        );
    }
}

#[test]
fn an_empty_body_suits_an_option_but_not_a_list() {
    assert_eq!(Response::new(204, "").json::<Option<u8>>(), Ok(None));
    assert!(
        Response::new(200, " ")
            .json::<Vec<u8>>()
            .unwrap_err()
            .to_string()
            .ends_with("the body is empty")
    );
}

#[test]
fn a_request_hides_its_authorization_and_refuses_segments_that_would_climb() {
    let http = Http::get("/a?x=1#f").segment("b c").query("y", 2).header("Authorization", "secret");
    assert_eq!(format!("{http:?}"), "Http(GET /a/b%20c?x=1&y=2#f, authorization: …)");
    assert!(matches!(
        Http::delete("/users").segment("..").text_body("").body(),
        Err(HttpError::Invalid(_))
    ));
}

#[test]
fn remote_keeps_the_last_value_while_loading_and_after_a_failure() {
    let mut remote = Remote::<u8>::Idle;
    let mut states = Vec::new();
    for result in [Ok(1), Err(HttpError::Timeout)] {
        let _ = remote.load::<()>(Effects::none());
        states.push(remote.clone());
        let _ = remote.settle::<()>(result);
        states.push(remote.clone());
    }
    let failed = Remote::Failed(HttpError::Timeout, Some(1));
    assert_eq!(states, [Remote::Loading(None), Remote::Ready(1), Remote::Loading(Some(1)), failed]);
}

#[test]
fn a_failure_that_nobody_asked_for_names_its_request() {
    let mut test = builder().with(HttpDefaults::new().base_url(|_| "/api")).test();
    run(&mut test, Http::post("/people").query("name", "Ada").into());
    test.expect::<Http>().answer(Err(HttpError::Timeout));
    assert_eq!(
        test.take_errors()[0].to_string(),
        "`Http` failed: POST /api/people: the server took too long to answer"
    );
}

#[test]
fn refusing_redirects_is_a_default_for_the_own_origin_that_a_request_can_undo() {
    let defaults = HttpDefaults::new().options(|_, http| http.follow_redirects(false));
    let mut test = builder().with(defaults).test();
    for (request, expected) in [
        (Http::get("/"), "Http(GET /, follow_redirects: false)"),
        (Http::get("/").follow_redirects(true), "Http(GET /, follow_redirects: true)"),
        (Http::get("//other/"), "Http(GET //other/)"),
    ] {
        run(&mut test, request.into());
        assert_eq!(format!("{:?}", *test.expect::<Http>()), expected);
    }
}

#[test]
fn a_failure_is_not_reported_once_an_observer_has_stopped_the_store() {
    let own = std::rc::Rc::new(std::cell::OnceCell::<leptos_domino::WeakStore<Script>>::new());
    let stop = leptos_domino::plugin::share!(own, move |_: &Http, _: &_| own
        .get()
        .unwrap()
        .upgrade()
        .unwrap()
        .stop());
    let mut test = builder().after_fx(stop).test();
    own.get_or_init(|| test.store().downgrade());
    run(&mut test, Http::get("/").into());
    test.expect::<Http>().respond(401, "");
    assert_eq!(test.take_errors(), []);
}
