//! After hydration the db and the effects should be what they would be without a server.

use axum::{Router as Routes, routing::get};
use leptos_domino::{
    browser::TimeZone,
    flow,
    http::{Credentials, HttpDefaults},
    page::{Cookie, CookieWrite},
    prelude::*,
    ssr::Site,
    testing::TestStore,
};

use crate::app::*;

const SECOND: Duration = Duration::from_secs(1);

fn say(text: impl Into<String>) -> Effects<Event> {
    Effects::dispatch(Event::Line(text.into()))
}

/// Takes the requests that are under way.
fn requests(test: &mut TestStore<Db>) -> Vec<String> {
    test.expect_all::<Http>().iter().map(|it| format!("{} {}", it.method(), it.url())).collect()
}

fn lines_of(mut test: TestStore<Db>) -> Vec<String> {
    test.waive_all();
    test.db().lines.clone()
}

/// Its replies come after all the effects of the start have begun.
fn with_a_slow_api(store: impl Fn() -> leptos_domino::Builder<Db> + Send + Sync + 'static) -> Site {
    let wait = async |request: axum::extract::Request, next: axum::middleware::Next| {
        tokio::time::sleep(Duration::from_millis(40)).await;
        next.run(request).await
    };
    Site::new(move |_| store(), view)
        .api(api(Log::default()).layer(axum::middleware::from_fn(wait)))
}

fn signed_in(plan: Plan) -> leptos_domino::Builder<Db> {
    Store::builder(Db { plan: Some(plan), lines: vec!["ada".into()], ..Db::default() })
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
        .with(hydration())
}

#[tokio::test]
async fn a_flow_of_which_one_half_missed_the_deadline_is_finished_by_the_browser() {
    let plan: Plan = |_, _| {
        let get = |url| Http::get(url).text(|it| it);
        flow::all((get("/say/a"), get("/never"))).map(|it| Event::Line(format!("{it:?}")))
    };
    let hasty = move || store(plan).with(hydration().deadline(DEADLINE));
    let page = with_a_slow_api(hasty).get("/", &[]).await;
    let mut test = browser(store(plan), "/", &page);
    for _ in 0..2 {
        for request in test.expect_all::<Http>() {
            let body = if request.url() == "/never" { "b" } else { "a" };
            request.respond(200, body);
        }
    }
    assert_eq!(lines_of(test), [r#"Ok(("a", "b"))"#]);
}

#[tokio::test]
async fn a_flow_of_a_load_and_an_effect_of_the_browser_ends() {
    let plan: Plan = |_, _| {
        let get = |url| Http::get(url).text(|it| it);
        flow::all((get("/say/a"), get("/say/b").delay(Duration::ZERO)))
            .map(|it| Event::Line(format!("{it:?}")))
    };
    let page = with_a_slow_api(move || store(plan)).get("/", &[]).await;
    let mut test = browser(store(plan), "/", &page);
    for _ in 0..3 {
        test.advance(SECOND);
        for request in test.expect_all::<Http>() {
            let body = request.url()[5..].to_owned();
            request.respond(200, body);
        }
    }
    assert_eq!(lines_of(test), [r#"Ok(("a", "b"))"#]);
}

#[tokio::test]
async fn a_user_whom_the_servers_builder_has_signed_in_passes_the_guard_in_the_browser() {
    let plan: Plan = |_, _| {
        let guard: Plan = |db, _| {
            db.lines.is_empty().then(|| Navigate::replace(Page::New("login".into()))).into()
        };
        Effects::dispatch(Event::Do(guard))
    };
    let page = site_of(move || signed_in(plan)).0.get("/new/account", &[]).await;
    assert_eq!(shown(&page), "ada");
    let test = browser(store(plan), "/new/account", &page);
    let db = test.db();
    assert_eq!((&db.page, &*db.lines.concat()), (&Page::New("account".into()), "ada"));
}

#[tokio::test]
async fn what_starts_for_a_user_whom_the_servers_builder_has_signed_in_runs_in_the_browser() {
    let plan: Plan = |db, _| (!db.lines.is_empty()).then(tick).into();
    let page = site_of(move || signed_in(plan)).0.get("/", &[]).await;
    let mut test = browser(store(plan), "/", &page);
    test.advance(SECOND);
    assert_eq!(lines_of(test), ["ada", "tick"]);
}

#[tokio::test]
async fn a_job_that_has_ended_by_the_second_fetch_is_not_shown_as_running_for_ever() {
    fn ask() -> Effects<Event> {
        Http::get("/say/running").and_then(|reply| match &*reply.unwrap().text() {
            "running" => {
                say("It is running").and(Effects::dispatch(Event::Do(|_, _| ask())).delay(SECOND))
            }
            _ => say("It is done"),
        })
    }
    let plan: Plan = |_, _| ask();
    let mut test = browser(store(plan), "/", &site(plan).get("/", &[]).await);
    for _ in 0..10 {
        test.expect_all::<Http>().into_iter().for_each(|it| it.respond(200, "done"));
        test.advance(SECOND);
    }
    assert_eq!(lines_of(test).last().unwrap(), "It is done");
}

#[tokio::test]
async fn a_poll_that_a_replys_header_has_started_runs_in_the_browser() {
    let plan: Plan = |_, _| {
        Http::get("/job").and_then(|reply| {
            let reply = reply.unwrap();
            say(reply.text()).and(reply.header("retry-after").map(|_| tick()))
        })
    };
    let api = Routes::new().route("/job", get(async || ([("retry-after", "1")], "queued")));
    let page = Site::new(move |_| store(plan), view).api(api).get("/", &[]).await;
    let mut test = browser(store(plan), "/", &page);
    for request in test.expect_all::<Http>() {
        request.answer(Ok(
            leptos_domino::http::Response::new(200, "queued").with_header("retry-after", "1")
        ));
    }
    test.advance(SECOND);
    assert_eq!(lines_of(test), ["queued", "tick"]);
}

#[tokio::test]
async fn a_post_with_an_idempotency_key_is_not_sent_twice() {
    let plan: Plan =
        |_, cx| line(Http::post("/say/a").header("idempotency-key", cx.uuid().to_string()));
    let (site, log) = site_of(move || store(plan));
    let mut test = browser(store(plan), "/", &site.get("/", &[]).await);
    let all = [log.lock().unwrap().clone(), requests(&mut test)].concat();
    test.waive_all();
    assert_eq!(all, ["POST /say/a"]);
}

#[tokio::test]
async fn a_post_that_followed_a_reply_is_not_sent_twice_when_that_is_fetched_again() {
    let plan: Plan = |_, _| Http::get("/say/a").and_then(|_| line(Http::post("/say/order")));
    let (site, log) = site_of(move || store(plan));
    let page = site.get("/", &[]).await;
    let defaults = HttpDefaults::new().authorization(|_| Some("token".into()));
    let mut test = browser(store(plan).with(defaults), "/", &page);
    test.expect::<Http>().respond(200, "a");
    let all = [log.lock().unwrap().clone(), requests(&mut test)].concat();
    test.waive_all();
    assert_eq!(all, ["GET /say/a", "POST /say/order"]);
}

#[tokio::test]
async fn a_cookie_that_the_browser_writes_with_another_value_is_written() {
    let plan: Plan = |_, cx| Cookie::new("zone").write(&cx.get(TimeZone)).into();
    let page = site(plan).get("/", &[]).await;
    let in_oslo = store(plan).reg_cofx(|_: &TimeZone| "Oslo".to_owned());
    let mut test = browser(in_oslo, "/", &page);
    let written: Vec<_> = test.expect_all::<CookieWrite>().iter().map(|it| it.header()).collect();
    assert_eq!(written, ["zone=Oslo; Path=/; SameSite=Lax"]);
}

#[tokio::test]
async fn a_request_with_the_users_token_is_sent_though_the_server_had_a_public_one() {
    let plan: Plan = |_, _| line(Http::get("/header/authorization"));
    let with = move |token: &'static str| {
        store(plan).with(HttpDefaults::new().authorization(move |_| Some(token.into())))
    };
    let mut test = browser(with("ada"), "/", &site_of(move || with("anon")).0.get("/", &[]).await);
    assert_eq!(requests(&mut test), ["GET /header/authorization"]);
}

#[tokio::test]
async fn a_request_with_a_default_header_that_only_the_browser_has_is_sent() {
    let plan: Plan = |_, _| line(Http::get("/header/x-token"));
    let defaults = HttpDefaults::new().options(|_, http| http.header("x-token", "ada"));
    let mut test = browser(store(plan).with(defaults), "/", &site(plan).get("/", &[]).await);
    assert_eq!(requests(&mut test), ["GET /header/x-token"]);
}

#[tokio::test]
async fn a_request_that_needs_another_origins_cookies_is_sent_by_the_browser() {
    let origin = listen(api(Log::default())).await;
    let app = move || {
        let me = Http::get(format!("{origin}/header/cookie")).credentials(Credentials::Include);
        store(|_, _| Effects::none()).on_start(move |_, _| line(me.clone()))
    };
    let page = site_of(app.clone()).0.get("/", &[]).await;
    assert_eq!(requests(&mut browser(app(), "/", &page)).len(), 1, "it shows {:?}", shown(&page));
}

#[tokio::test]
async fn a_second_fetch_that_needs_a_renewal_does_not_wait_for_five_seconds() {
    let plan: Plan = |_, _| Http::get("/say/secret").and_then(|_| say("known").and(tick()));
    let app = move || {
        let renewed = |_: Result<(), HttpError>| Event::Secret(String::new());
        store(plan).with(HttpDefaults::new().renew(|_| Some(Http::post("/token")), renewed))
    };
    let mut test = browser(app(), "/", &site_of(app).0.get("/", &[]).await);
    test.expect::<Http>().respond(401, "");
    test.advance(SECOND);
    let sent = requests(&mut test);
    test.waive_all();
    assert_eq!(sent, ["POST /token"]);
}

#[tokio::test]
async fn a_reply_that_is_handed_over_comes_after_the_first_navigation_as_it_did_on_the_server() {
    let plan: Plan = |_, _| {
        let then: Plan = |db, _| (db.page != Page::Home).then(tick).into();
        line(Http::get("/say/a")).flat_map(move |it| Effects::dispatch_all([it, Event::Do(then)]))
    };
    let mut test = browser(store(plan), "/new/a", &site(plan).get("/new/a", &[]).await);
    test.advance(SECOND);
    assert_eq!(lines_of(test), ["a", "tick"]);
}

#[derive(Debug)]
struct Rows;

impl Fx for Rows {
    type Output = String;

    async fn run(self, reply: Reply<String>) {
        reply.send("first".into());
        std::future::pending().await
    }
}

#[tokio::test]
async fn what_a_load_has_yielded_before_the_deadline_is_not_handled_twice() {
    let app = || {
        store(|_, _| Rows.then(Event::Line)).with(hydration().awaits::<Rows>().deadline(DEADLINE))
    };
    let test = browser(app().run_in_tests::<Rows>(), "/", &site_of(app).0.get("/", &[]).await);
    assert_eq!(lines_of(test), ["first"]);
}

#[tokio::test]
async fn what_a_watch_has_loaded_is_not_loaded_again() {
    let app = || {
        let more: Plan = |_, _| Http::get("/say/b").text(|_| Event::Secret(String::new()));
        store(|_, _| line(Http::get("/say/a")))
            .watch(|db: &Db| db.lines.len(), move |_| Event::Do(more))
    };
    let (site, log) = site_of(app);
    let mut test = browser(app(), "/", &site.get("/", &[]).await);
    assert_eq!((log.lock().unwrap().len(), requests(&mut test).len()), (2, 0));
}
