//! What runs in the browser after the server. A test store fails on any effect that is not expected.

use leptos_domino::{flow, history::History, http::HttpDefaults, page::Meta, prelude::*};

use crate::app::*;

const SECOND: Duration = Duration::from_secs(1);

#[tokio::test]
async fn what_the_server_has_done_is_not_done_again_and_standing_effects_start() {
    let plan: Plan = |_, _| {
        let last = || line(Http::get("/say/b")).and(Meta::name("a", "b"));
        let first = Http::get("/say/a").and_then(move |_| last());
        History::SetTitle("Loading".into())
            .and(Meta::name("a", ""))
            .and(first.keyed("busy"))
            .and(tick())
    };
    let mut test = browser(store(plan), "/", &site(plan).get("/", &[]).await);
    assert!(!test.get(is_pending("busy")));
    test.advance(SECOND);
    assert_eq!(test.db().lines, ["b", "tick"]);
    test.send(Event::Do(|_, _| Effects::cancel("tick").and(line(Http::get("/say/a")))));
    test.expect::<Http>().respond(200, "anew");
}

#[tokio::test]
async fn the_browser_finishes_what_missed_the_deadline() {
    let plan: Plan = |_, _| line(Http::get("/say/a")).and(line(Http::get("/never")).keyed("busy"));
    let mut test = browser(store(plan), "/", &hasty_site(plan).0.get("/", &[]).await);
    assert!(test.get(is_pending("busy")));
    let request = test.expect::<Http>();
    assert_eq!(request.url(), "/never");
    request.respond(200, "b");
    assert_eq!(test.db().lines, ["a", "b"]);
}

#[tokio::test]
async fn a_write_that_the_server_has_sent_is_never_sent_again() {
    let plan: Plan = |_, _| line(Http::post("/never"));
    let test = browser(store(plan), "/", &hasty_site(plan).0.get("/", &[]).await);
    assert!(test.db().lines[0].contains("has sent it"));

    let plan: Plan = |_, _| line(Http::post("/say/a"));
    let test = browser(store(plan), "/new/elsewhere", &site(plan).get("/", &[]).await);
    assert!(test.db().lines[0].contains("has sent it"));
}

#[tokio::test]
async fn what_a_reply_has_started_goes_on_without_a_fetch_if_the_reply_is_in_the_db() {
    let plan: Plan = |_, _| {
        line(Http::get("/say/a"))
            .flat_map(|it| Effects::dispatch(it).and(tick()).and(line(Http::get("/never"))))
    };
    let mut test = browser(store(plan), "/", &hasty_site(plan).0.get("/", &[]).await);
    test.expect_where(|http: &Http| http.url() == "/never").respond(200, "b");
    test.advance(SECOND);
    assert_eq!(test.db().lines, ["a", "b", "tick"]);
    test.send(Event::Do(|_, _| Effects::cancel("tick")));
}

const AFTER_A_SECRET: Plan = |_, _| {
    let then = |_| Effects::dispatch(Event::Line("known".into())).and(tick());
    Http::get("/say/secret").and_then(then).and(line(Http::get("/say/other")).delay(SECOND * 9))
};

#[tokio::test]
async fn any_other_such_reply_is_fetched_again_and_handled_once() {
    let mut test = browser(store(AFTER_A_SECRET), "/", &site(AFTER_A_SECRET).get("/", &[]).await);
    test.expect::<Http>().respond(200, "secret");
    test.advance(SECOND);
    assert_eq!(test.db().lines, ["known", "tick"]);
    test.waive_all();
}

#[tokio::test]
async fn if_that_takes_too_long_the_browser_goes_on_by_itself() {
    let mut test = browser(store(AFTER_A_SECRET), "/", &site(AFTER_A_SECRET).get("/", &[]).await);
    let request = test.expect::<Http>();
    test.advance(SECOND * 5);
    request.respond(200, "secret");
    test.advance(SECOND);
    assert_eq!(test.db().lines, ["known", "tick"]);
    test.waive_all();
}

#[tokio::test]
async fn what_a_reply_has_cancelled_stays_cancelled() {
    let plan: Plan = |_, _| {
        let slow = Effects::dispatch(Event::Line("slow".into())).delay(SECOND);
        let other = Effects::dispatch(Event::Line("other".into())).delay(SECOND);
        other
            .keyed("other")
            .and(slow.keyed("slow"))
            .and(Http::get("/say/a").and_then(|_| Effects::cancel("slow")))
    };
    let mut test = browser(store(plan), "/", &site(plan).get("/", &[]).await);
    test.advance(SECOND);
    assert_eq!(test.db().lines, ["other"]);
}

#[tokio::test]
async fn flows_and_effects_that_wait_for_a_key_are_not_repeated() {
    let plan: Plan = |_, _| {
        let get = |url| Http::get(url).text(|it| it);
        let both =
            flow::all((get("/say/a"), get("/say/b"))).map(|it| Event::Line(format!("{it:?}")));
        both.keyed("busy").and(line(Http::get("/say/c")).when_idle("busy"))
    };
    let test = browser(store(plan), "/", &site(plan).get("/", &[]).await);
    assert_eq!(test.db().lines, [r#"Ok(("a", "b"))"#, "c"]);
}

#[tokio::test]
async fn in_another_page_than_the_servers_the_app_loads_for_itself() {
    let plan: Plan = |_, _| line(Http::get("/say/a"));
    let mut test = browser(store(plan), "/new/b", &site(plan).get("/", &[]).await);
    test.expect::<Http>().respond(200, "own");
    assert_eq!((&test.db().page, &*test.db().lines.concat()), (&Page::New("b".into()), "own"));
}

#[tokio::test]
async fn a_request_with_a_token_that_the_server_lacked_is_sent() {
    let plan: Plan = |_, _| line(Http::get("/header/authorization"));
    let signed_in =
        move || store(plan).with(HttpDefaults::new().authorization(|_| Some("token".into())));
    let mut test = browser(signed_in(), "/", &site(plan).get("/", &[]).await);
    assert_eq!(test.expect::<Http>().header_value("authorization"), Some("token"));

    let test = browser(signed_in(), "/", &site_of(signed_in).0.get("/", &[]).await);
    assert_eq!(test.db().lines, ["token"]);
}

#[tokio::test]
async fn a_snapshot_that_does_not_fit_is_reported_and_the_app_starts_without_it() {
    let plan: Plan = |_, _| line(Http::get("/say/a"));
    let page = site(plan).get("/", &[]).await;
    for (from, to, why) in [
        (r#"["a"]"#, "[7]", "`Vec<String>` cannot be read back: at [0]"),
        (r#"["a"]"#, "[],[]", "3 parts"),
        (r#"{"parts""#, "{parts", "cannot be read"),
    ] {
        let mut test = browser(store(plan), "/", &page.clone().map(|html| html.replace(from, to)));
        let error = test.take_errors()[0].to_string();
        assert!(error.contains(why), "{error}");
        test.expect::<Http>().respond(200, "own");
    }
}
