//! The status, headers and HTML of a page.

use std::sync::Arc;

use leptos_domino::{
    browser::{Language, TimeZone},
    history::History,
    page::{Cookie, Header, Meta, Status},
    prelude::*,
    ssr::{Hydration, Site},
};

use crate::app::*;

const NOTHING: Plan = |_, _| Effects::none();
const THEME: Cookie = Cookie::new("theme");

#[tokio::test]
async fn a_page_has_its_loads_and_waits_for_no_timer() {
    let page = site(|_, _| {
        let second = Http::get("/say/a").and_then(|_| line(Http::get("/say/b")));
        second.and(tick()).and(line(Http::get("/say/late")).delay(Duration::ZERO))
    });
    let page = page.get("/", &[]).await;
    assert_eq!((page.status().as_u16(), shown(&page)), (200, "b"));
    assert_eq!(page.headers()["content-type"], "text/html; charset=utf-8");
    assert_eq!(page.headers()["cache-control"], "private, no-cache");
}

#[tokio::test]
async fn past_the_deadline_it_goes_out_in_its_loading_state() {
    let (site, _) = hasty_site(|_, _| line(Http::get("/never")).keyed("busy"));
    let page = site.get("/", &[]).await;
    assert_eq!(page.status(), 200);
    assert!(page.body().contains(r#"aria-busy="true""#));
}

#[tokio::test]
async fn a_chain_of_events_without_end_meets_the_deadline_too() {
    fn again(_: &mut Db, _: &Coeffects) -> Effects<Event> {
        Effects::dispatch(Event::Do(again))
    }
    assert_eq!(hasty_site(again).0.get("/", &[]).await.status(), 200);
}

#[tokio::test]
async fn the_status_headers_cookies_title_and_meta_tags_are_effects() {
    let site = site(|_, _| {
        Status(500).and(Meta::name("description", "first")).and(Http::get("/say/a").and_then(
            |_| {
                Status(410)
                    .and(Header::new("Cache-Control", "public, max-age=5"))
                    .and(THEME.write("a;b").attribute("HttpOnly"))
                    .and(Cookie::new("old").remove())
                    .and(History::SetTitle("</title><b>".into()))
                    .and(Meta::name("description", "\"><script>"))
                    .and(Meta::property("og:title", "A & B"))
            },
        ))
    });
    let page = site.get("/", &[]).await;
    assert_eq!(page.status(), 410);
    let all = |name| page.headers().get_all(name).into_iter().collect::<Vec<_>>();
    assert_eq!(all("cache-control"), ["public, max-age=5"]);
    assert_eq!(
        all("set-cookie"),
        ["theme=a%3Bb; Path=/; SameSite=Lax; HttpOnly", "old=; Path=/; SameSite=Lax; Max-Age=0"]
    );
    assert_eq!(
        between(page.body(), "utf-8\">", "<script>("),
        "<title>&lt;/title&gt;&lt;b&gt;</title>\
         <meta name=\"description\" content=\"&quot;&gt;&lt;script&gt;\">\
         <meta property=\"og:title\" content=\"A &amp; B\">"
    );
}

#[tokio::test]
async fn an_effect_that_would_spoil_the_response_is_reported_and_left_out() {
    let (site, _) = site_of(|| {
        let plan: Plan = |_, _| {
            Status(99)
                .and(Header::new("x-name", "a\r\nset-cookie: b=c"))
                .and(Header::new("content-length", "1"))
                .and(THEME.write("a").attribute("Path=/; Domain=x"))
                .and(THEME.write(&"a".repeat(5000)))
        };
        store(plan).on_error(|_| Effects::dispatch(Event::Line("error".into())))
    });
    let page = site.get("/", &[]).await;
    assert_eq!((page.status().as_u16(), page.headers().len()), (200, 2));
    assert_eq!(shown(&page), ["error"; 5].join("|"));
}

#[tokio::test]
async fn a_redirect_is_one_of_http_and_an_unknown_route_is_a_404() {
    let (site, log) = site_of(|| store(|_, _| line(Http::get("/never"))));
    let page = site.get("/old", &[]).await;
    assert_eq!((page.status().as_u16(), &**page.body()), (302, ""));
    assert_eq!(page.headers()["location"], "/new/%C3%A9%20%C3%B6");
    drop(log);

    let site = crate::app::site(NOTHING);
    for url in ["/nowhere", "//other.test/x", "/%ff", "/new/a/b"] {
        assert_eq!(site.get(url, &[]).await.status(), 404, "{url}");
    }
    assert_eq!(site.get("/new/a/?x=1", &[]).await.status(), 200);
}

#[tokio::test]
async fn only_leaving_redirects_to_another_origin() {
    let outcome = async |plan| {
        let page = site(plan).get("/", &[]).await;
        let location = page.headers().get("location").map(|it| it.to_str().unwrap().to_owned());
        (page.status().as_u16(), location.unwrap_or_default())
    };
    let leave: Plan = |_, _| History::Leave("https://other.test/é".into()).and(Status(301));
    assert_eq!(outcome(leave).await, (301, "https://other.test/%C3%A9".into()));
    let script: Plan = |_, _| History::Leave("javascript:alert(1)".into()).into();
    assert_eq!(outcome(script).await, (500, String::new()));
    let slashes: Plan = |_, _| History::Leave("/.//other.test".into()).into();
    assert_eq!(outcome(slashes).await, (302, "/other.test".into()));
    assert_eq!(outcome(|_, _| History::Reload.into()).await, (200, String::new()));
}

#[tokio::test]
async fn the_coeffects_are_the_visitors() {
    let plan: Plan = |db, cx| {
        db.lines = vec![THEME.read(cx).unwrap_or_default(), cx.get(Language), cx.get(TimeZone)];
        Effects::none()
    };
    let headers = [("cookie", "a=b; theme=d%C3%A4rk"), ("accept-language", "pt-BR,en;q=0.5")];
    assert_eq!(lines(plan, &headers).await, "därk|pt-BR|UTC");
    assert_eq!(lines(plan, &[("accept-language", "*")]).await, "|en-US|UTC");
}

#[tokio::test]
async fn nothing_leaves_the_server_but_the_parts_that_are_named() {
    let site = site(|db, _| {
        db.secret = "hunter1".into();
        let load = Http::get("/say/hunter2").header("x-key", "hunter3");
        load.and_then(|reply| Effects::dispatch(Event::Secret(reply.unwrap().text())).and(tick()))
            .keyed(("key", "hunter4"))
    });
    let page = site.get("/", &[("cookie", "id=hunter5")]).await;
    assert!(!format!("{page:?}").contains("hunter"), "{page:?}");
}

#[tokio::test]
async fn users_text_stays_text() {
    const TEXT: &str = "</script><!--<script>&amp;\u{2028}\"";
    let plan: Plan = |_, _| line(Http::post("/body").text_body(TEXT));
    let page = site(plan).get("/", &[]).await;
    assert_eq!(shown(&page), "&lt;/script&gt;&lt;!--&lt;script&gt;&amp;amp;\u{2028}\"");
    assert!(!between(page.body(), "data-domino>", "</script></body>").contains('<'));
    assert_eq!(browser(store(plan), "/", &page).db().lines, [TEXT]);
}

#[tokio::test]
async fn a_policy_gets_a_new_nonce_for_each_page() {
    let view = || leptos::nonce::use_nonce().map(|it| format!("({it})"));
    let site =
        Site::new(|_| store(NOTHING), view).content_security_policy("script-src 'nonce-{nonce}'");
    let mut nonces = Vec::new();
    for page in [site.get("/", &[]).await, site.get("/", &[]).await] {
        let nonce =
            between(page.headers()["content-security-policy"].to_str().unwrap(), "nonce-", "'");
        assert!(page.body().contains(&format!("<script nonce=\"{nonce}\">")));
        assert!(page.body().contains(&format!("({nonce})")));
        nonces.push(nonce.to_owned());
    }
    assert!(nonces[0] != nonces[1] && nonces[0].len() >= 22);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_request_that_panics_gets_a_500_and_harms_no_other() {
    let alive = Arc::new(());
    let witness = Arc::downgrade(&alive);
    let store = move |request: &axum::http::request::Parts| {
        let (alive, path) = (witness.upgrade(), request.uri.path().to_owned());
        assert_ne!(path, "/new/builder");
        let plan: Plan = match &*path {
            "/new/start" => |_, _| panic!("at the start"),
            "/new/reply" => |_, _| Http::get("/say/a").text(|_| Event::Do(|_, _| panic!("later"))),
            _ => |_, _| line(Http::get("/header/cookie")).and(tick()),
        };
        store(plan).on_error(move |_| drop(alive.clone())).on_stop(|_| -> () { panic!("again") })
    };
    let view = || {
        let page = use_store::<Db>().select(|db| db.page.clone());
        (view(), move || assert_ne!(page.get(), Page::New("view".into())))
    };
    let site = Site::new(store, view).api(api(Log::default()));
    let tasks = (0..200).map(|index| {
        let site = site.clone();
        tokio::spawn(async move {
            let name = ["builder", "start", "reply", "view", "well"][index % 5];
            let cookie = format!("id={index}");
            let page = site.get(&format!("/new/{name}"), &[("cookie", &cookie)]).await;
            match name {
                "well" => assert_eq!(shown(&page), cookie),
                _ => assert_eq!(
                    (page.status().as_u16(), &**page.body()),
                    (500, "500 Internal Server Error")
                ),
            }
        })
    });
    for task in tasks.collect::<Vec<_>>() {
        task.await.unwrap();
    }
    assert_eq!(
        Arc::weak_count(&alive) + Arc::strong_count(&alive),
        2,
        "a store has outlived its request"
    );
}

#[tokio::test]
async fn a_store_that_cannot_be_sent_is_a_500() {
    let unsaid = Site::new(|_| Store::builder(Db::default()), view);
    assert_eq!(unsaid.get("/", &[]).await.status(), 500);

    #[derive(Default)]
    struct Ratio(f64);
    impl App for Ratio {
        type Event = ();

        fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> {
            Effects::none()
        }
    }
    let sent = || Hydration::new().sends(|db: &mut Ratio| &mut db.0);
    let site = Site::new(move |_| Store::builder(Ratio(f64::NAN)).with(sent()), || ());
    assert_eq!(site.get("/", &[]).await.status(), 500);
}
