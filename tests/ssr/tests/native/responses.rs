//! What a server sends, and what its API gets.

use std::{fs, path::PathBuf, sync::Arc};

use axum::{
    Extension, Router as Routes,
    body::{Body, to_bytes},
    extract::Request,
    http::{HeaderMap, Response},
    routing::{any, get},
};
use leptos_domino::{
    history::History,
    page::{Cookie, CookieWrite},
    prelude::*,
    ssr::{Site, embed},
    testing::FakeStorage,
};
use tower::ServiceExt;

use crate::app::*;

async fn through(routes: Routes, url: &str) -> Response<String> {
    let request = Request::get(url).body(Body::empty()).unwrap();
    let (head, body) = routes.oneshot(request).await.unwrap().into_parts();
    let body = to_bytes(body, usize::MAX).await.unwrap();
    Response::from_parts(head, String::from_utf8(body.into()).unwrap())
}

fn dist(name: &str, index: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("responses-{name}"));
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("index.html"), index).unwrap();
    folder
}

#[tokio::test]
async fn a_token_that_is_stored_before_a_redirect_is_stored() {
    const TOKEN: Stored = Stored::local("token");
    let plan: Plan = |_, _| {
        Effects::dispatch(Event::Do(|db, _| match &db.page {
            Page::New(token) => TOKEN.write(token).and(Navigate::replace(Page::Home)),
            _ => Effects::none(),
        }))
    };
    let (site, storage, mut url) = (site(plan), FakeStorage::new(), "/new/abc".to_owned());
    let mut page = site.get(&url, &[]).await;
    if let Some(location) = page.headers().get("location") {
        url = location.to_str().unwrap().to_owned();
        page = site.get(&url, &[]).await;
    }
    let _test = browser(store(plan).with(storage.clone()), &url, &page);
    assert_eq!(storage.get(&TOKEN).as_deref(), Some("abc"));
}

#[tokio::test]
async fn the_cookie_of_a_write_beside_a_redirect_reaches_the_visitor() {
    let plan: Plan = |_, _| Http::post("/logout").and(History::Leave("/bye".into()));
    let logout = async || {
        tokio::time::sleep(Duration::from_millis(50)).await;
        [("set-cookie", "id=; Max-Age=0")]
    };
    let api = Routes::new().route("/logout", any(logout));
    let page = Site::new(move |_| store(plan), view).api(api).get("/", &[]).await;
    assert!(page.headers().contains_key("set-cookie"), "{page:?}");
}

#[tokio::test]
async fn a_delete_beside_a_redirect_is_carried_through() {
    let plan: Plan =
        |_, _| Http::delete("/session").and(Navigate::replace(Page::New("bye".into())));
    let log = Log::default();
    let done = log.clone();
    let end = async move || {
        tokio::time::sleep(Duration::from_millis(50)).await;
        done.lock().unwrap().push("deleted".into());
    };
    let site = Site::new(move |_| store(plan), view).api(Routes::new().route("/session", any(end)));
    assert_eq!(site.get("/", &[]).await.status(), 302);
    tokio::time::sleep(Duration::from_millis(500)).await;
    assert_eq!(*log.lock().unwrap(), ["deleted"]);
}

#[tokio::test]
async fn the_name_of_a_replys_only_member_does_not_leave_the_server() {
    let plan: Plan = |_, _| Http::get("/flags").and_then(|_| tick());
    let api = Routes::new().route("/flags", get(async || r#"{"hunter@example.test":[]}"#));
    let page = Site::new(move |_| store(plan), view).api(api).get("/", &[]).await;
    assert!(
        !page.body().contains("hunter"),
        "{}",
        between(page.body(), "data-domino>", "</script>")
    );
}

#[tokio::test]
async fn the_api_gets_the_host_of_a_request_over_http_2() {
    let page = site(|_, _| line(Http::get("/header/host"))).get("https://shop.test/", &[]).await;
    assert_eq!(shown(&page), "shop.test");
}

#[tokio::test]
async fn the_api_gets_each_line_of_a_forwarding_header() {
    let all = async |headers: HeaderMap| {
        headers
            .get_all("x-forwarded-for")
            .iter()
            .map(|it| it.to_str().unwrap())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let site = Site::new(|_| store(|_, _| line(Http::get("/ip"))), view)
        .api(Routes::new().route("/ip", get(all)));
    let page = site.get("/", &[("x-forwarded-for", "claimed"), ("x-forwarded-for", "real")]).await;
    assert_eq!(shown(&page), "claimed, real");
}

#[tokio::test]
async fn the_api_gets_the_extensions_of_a_layer_round_the_site() {
    let api =
        Routes::new().route("/me", get(async |Extension(user): Extension<&'static str>| user));
    let site = Site::new(|_| store(|_, _| line(Http::get("/me"))), view).api(api);
    let routes = site.into_router().layer(Extension("ada"));
    assert_eq!(through(routes.clone(), "/me").await.body(), "ada");
    assert_eq!(shown(&through(routes, "/").await), "ada");
}

#[tokio::test]
async fn a_relative_url_is_resolved_against_the_pages_base() {
    let folder = dist("base", r#"<html><head><base href="/"></head><body></body></html>"#);
    let site = site(|_, _| line(Http::get("say/a"))).files(folder, "/");
    assert_eq!(shown(&site.get("/new/x", &[]).await), "a");
}

#[tokio::test]
async fn the_api_comes_before_the_files_for_a_store_as_for_a_browser() {
    let folder = dist("order", "<html></html>");
    fs::write(folder.join("body"), "file").unwrap();
    let api = Routes::new().route("/body", get(async || "api"));
    let site =
        Site::new(|_| store(|_, _| line(Http::get("/body"))), view).api(api).files(folder, "/");
    assert_eq!(through(site.clone().into_router(), "/body").await.body(), "api");
    assert_eq!(shown(&site.get("/", &[]).await), "api");
}

#[tokio::test]
async fn a_static_page_sets_its_cookie_in_the_browser() {
    let plan: Plan = |_, _| Cookie::new("seen").write("yes").into();
    let folder = dist("cookie", "<html><head></head><body></body></html>");
    site(plan).files(&folder, "/").prerender(["/"]).await.unwrap();
    let page = Response::new(fs::read_to_string(folder.join("index.html")).unwrap());
    assert_eq!(browser(store(plan), "/", &page).expect_all::<CookieWrite>().len(), 1);
}

fn routed(router: fn() -> Router<Db, Page>, plan: Plan) -> Site {
    site_of(move || {
        Store::builder(Db { plan: Some(plan), ..Db::default() }).with(router()).with(hydration())
    })
    .0
}

#[tokio::test]
async fn a_router_with_a_base_or_a_hash_has_its_statuses() {
    let nothing: Plan = |_, _| Effects::none();
    let based =
        routed(|| Router::history(|db: &Db| &db.page, Event::Navigated).base("/sub/"), nothing);
    let hashed = routed(|| Router::hash(|db: &Db| &db.page, Event::Navigated), nothing);
    let mut statuses = Vec::new();
    for url in ["/sub", "/sub/", "/sub/new/a", "/sub/old", "/sub/x", "/new/a", "/subway"] {
        statuses.push(based.get(url, &[]).await.status().as_u16());
    }
    statuses.push(hashed.get("/?a=1", &[]).await.status().as_u16());
    assert_eq!(statuses, [200, 200, 200, 302, 404, 404, 404, 200]);
}

#[tokio::test]
async fn a_cookie_that_the_api_sets_for_an_embedded_store_is_not_lost() {
    _ = any_spawner::Executor::init_tokio();
    let plan: Plan = |_, _| line(Http::get("/login"));
    let app =
        move || view! { <html><head></head><body>{embed(move || store(plan), view)}</body></html> };
    let context = || provide_context(api(Log::default()));
    let routes =
        Routes::new().route("/", get(leptos_axum::render_app_async_with_context(context, app)));
    let page = through(routes, "/").await;
    let mut test = browser(store(plan), "/", &page);
    test.expect_where(|it: &Http| it.url() == "/login").respond(200, "in");
    assert_eq!(test.db().lines, ["in"]);
}

#[tokio::test]
async fn no_store_outlives_its_request() {
    let alive = Arc::new(());
    let plans: [Plan; 4] = [
        |_, _| line(Http::get("/say/a")).and(tick()),
        |_, _| line(Http::get("/never")).and(line(Http::get("/say/a")).when_idle("x")),
        |_, _| {
            Http::get("/say/a")
                .and_then(|_| -> Effects<Event> { std::panic::resume_unwind(Box::new(())) })
        },
        |_, _| tick().and(History::Leave("/x".into())),
    ];
    for plan in plans {
        let witness = Arc::downgrade(&alive);
        let (site, _) = site_of(move || {
            let alive = witness.upgrade();
            store(plan).with(hydration().deadline(DEADLINE)).on_error(move |_| drop(alive.clone()))
        });
        let visit = |_| {
            let site = site.clone();
            tokio::spawn(async move { site.get("/", &[]).await })
        };
        for visit in (0..100).map(visit).collect::<Vec<_>>() {
            visit.await.unwrap();
        }
    }
    tokio::time::sleep(DEADLINE).await;
    assert_eq!(Arc::strong_count(&alive), 1);
}
