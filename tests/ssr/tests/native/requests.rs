//! `Http` on the server.

use leptos_domino::{
    http::{Credentials, HttpDefaults, Multipart, Retry},
    page::Cookie,
    prelude::*,
};

use crate::app::*;

const VISITOR: [(&str, &str); 3] =
    [("cookie", "id=7"), ("authorization", "Basic x"), ("host", "app.test")];

/// The page's lines, with another server's origin in the db's `secret`.
async fn beside_another_server(plan: Plan) -> String {
    let origin = listen(api(Log::default())).await;
    let (site, _) = site_of(move || {
        let origin = origin.clone();
        store(plan).on_start(|db, _| db.secret = origin)
    });
    let page = site.get("/", &VISITOR).await;
    assert!(!page.headers().contains_key("set-cookie") && !page.body().contains("127.0.0.1"));
    shown(&page).to_owned()
}

fn in_turn(
    requests: impl IntoIterator<Item = Http, IntoIter: DoubleEndedIterator>,
) -> Effects<Event> {
    requests.into_iter().rev().fold(Effects::none(), |rest, http| {
        let rest = std::cell::Cell::new(rest);
        line(http).flat_map(move |event| Effects::dispatch(event).and(rest.take()))
    })
}

#[tokio::test]
async fn the_visitors_cookies_go_only_to_the_apps_own_api() {
    let shown = beside_another_server(|db, _| {
        let other = |path| format!("{}{path}", db.secret);
        in_turn([
            Http::get("/header/cookie"),
            Http::get("/header/authorization"),
            Http::get("/redirect?http://app.test/header/cookie"),
            Http::get("/header/cookie").credentials(Credentials::Omit),
            Http::get(other("/login")),
            Http::get(other("/header/cookie")),
            Http::get(other("/header/authorization")),
            Http::get(other("/header/cookie").replace("http:", "")),
            Http::get(format!("/redirect?{}", other("/header/cookie"))),
            Http::get(format!("/redirect?{}", other("/header/authorization")))
                .header("authorization", "own"),
        ])
    });
    assert_eq!(shown.await, "id=7|Basic x|id=7|none|in|none|none|none|none|none");
}

#[tokio::test]
async fn a_cookie_that_is_set_reaches_the_next_request_and_the_visitor_but_no_handler() {
    let site = site(|_, _| {
        Cookie::new("gone").remove().and(Http::get("/login").and_then(|reply| {
            assert_eq!(reply.unwrap().header("set-cookie"), None);
            line(Http::get("/header/cookie"))
        }))
    });
    let page = site.get("/", &[("cookie", "id=old; gone=1"), ("cookie", "a=b")]).await;
    assert_eq!(shown(&page), "a=b; id=new");
    assert_eq!(
        page.headers().get_all("set-cookie").iter().next_back().unwrap(),
        "id=new; HttpOnly"
    );
}

#[tokio::test]
async fn each_kind_of_body_arrives() {
    let shown = beside_another_server(|db, _| {
        in_turn([
            Http::post(format!("{}/body", db.secret)).json_body(&[1]),
            Http::put("/header/content-type").json_body(&1),
            Http::post("/body").form_body([("a b", "c=d")]),
            Http::post("/redirect?/body").text_body("dropped"),
            Http::post("/body").multipart_body(Multipart::new().file(
                "f",
                "\".txt",
                "text/plain",
                "x",
            )),
        ])
    });
    let shown = shown.await;
    let boundary = between(&shown, "|--", "\u{26}#13;");
    assert_eq!(
        shown.replace(boundary, "B").replace("&#13;\n", "/"),
        "[1]|application/json|a%20b=c%3Dd||--B/Content-Disposition: form-data; name=\"f\"; \
         filename=\"%22.txt\"/Content-Type: text/plain//x/--B--/"
    );
}

#[tokio::test]
async fn each_failure_is_the_one_that_a_browser_would_have() {
    let shown = beside_another_server(|db, _| {
        in_turn([
            Http::get(format!("{}/status/418", db.secret)),
            Http::get("/nothing"),
            Http::get("/never").timeout(Duration::from_millis(20)),
            Http::get("/redirect?/say/a").follow_redirects(false),
            Http::get("/loop"),
            Http::get("/panic"),
            Http::get(format!("{}/say/a", db.secret.replace("http:", "https:"))),
            Http::get(format!("{}/redirect?http://own.invalid/header/cookie", db.secret)),
            Http::get("file:///say/a"),
            Http::get("/say/a").header("x", "a\nb"),
        ])
    });
    let unreached = "the server could not be reached: there was no whole reply";
    assert_eq!(
        shown.await.split('|').collect::<Vec<_>>(),
        [
            "the server answered with status 418 (GET /status/418)",
            "the server answered with status 404 (GET /nothing)",
            "the server took too long to answer",
            "the server answered with a redirect, which is refused (GET /redirect)",
            &format!("{unreached} (GET /loop)"),
            &format!("{unreached} (GET /panic)"),
            &format!("{unreached} (GET /say/a)"),
            &format!("{unreached} (GET /redirect)"),
            "the request is invalid: the URL is not valid",
            "the request is invalid: the name or value of the header `x` is not allowed",
        ]
    );
}

#[tokio::test]
async fn defaults_retries_and_reactions_apply() {
    let (site, log) = site_of(|| {
        let retry = Retry::times(2).pauses(Duration::from_millis(1), Duration::from_millis(1));
        let defaults = HttpDefaults::new()
            .base_url(|_| "/status")
            .options(move |_, http| http.retry(retry))
            .on_status(503, |_| Effects::dispatch(Event::Line("busy".into())));
        store(|_, _| Http::get("/503").and_then(|_| Effects::none())).with(defaults)
    });
    assert_eq!(shown(&site.get("/", &[]).await), "busy");
    assert_eq!(*log.lock().unwrap(), ["GET /status/503"; 3]);
}

#[tokio::test]
async fn an_apps_own_effect_runs_on_the_server_only_if_it_is_a_load() {
    #[derive(Debug)]
    struct Greet;
    impl Fx for Greet {
        type Output = String;

        async fn run(self, reply: Reply<String>) {
            let response = reply.perform(Http::get("/say/hello")).next().await;
            reply.send(response.unwrap().unwrap().text());
        }
    }
    let plan: Plan = |_, _| Greet.then(Event::Line);
    let page = site(plan).get("/", &[]).await;
    assert_eq!(shown(&page), " ");
    browser(store(plan), "/", &page).expect::<Greet>().finish();

    let loading = move || store(plan).with(hydration().awaits::<Greet>());
    let page = site_of(loading).0.get("/", &[]).await;
    assert_eq!(browser(loading(), "/", &page).db().lines, ["hello"]);
}
