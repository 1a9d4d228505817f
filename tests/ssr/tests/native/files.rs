//! Trunk's folder: its page as a template, its files, and prerendering into it.

use std::{fs, path::PathBuf};

use axum::{body::Body, http::Request};
use leptos_domino::{history::History, page::Meta, prelude::*, ssr::Site};
use tower::ServiceExt;

use crate::app::*;

const INDEX: &str = r#"<!doctype html><html><head><!-- <title>no</title> </head> -->
<TITLE>Old</TITLE><meta name=description content='a > b'><meta name="kept" content="é">
<link rel="stylesheet" href="/a.css"><script nonce="{{x}}" type="module">"</head><link>"</script></head>
<body><header>Mine</header></body></html>"#;

struct Dist(PathBuf);

impl Dist {
    fn new(name: &str, index: &str) -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR"))
            .join(format!("{name}-{}", std::process::id()));
        fs::create_dir_all(folder.join("dist")).unwrap();
        for (name, text) in
            [("dist/index.html", index), ("dist/a b.txt", "file"), ("secret.txt", "secret")]
        {
            fs::write(folder.join(name), text).unwrap();
        }
        Self(folder.join("dist"))
    }

    fn site(&self, plan: Plan) -> Site {
        site(plan).files(&self.0, "/")
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }
}

impl Drop for Dist {
    fn drop(&mut self) {
        fs::remove_dir_all(self.0.parent().unwrap()).unwrap();
    }
}

const HEAD: Plan = |_, _| History::SetTitle("New".into()).and(Meta::name("description", "new"));

#[tokio::test]
async fn the_page_is_filled_in_and_each_of_its_scripts_and_links_gets_the_nonce() {
    let dist = Dist::new("filled", INDEX);
    let page = dist.site(HEAD).content_security_policy("{nonce}").get("/", &[]).await;
    let html =
        page.body().replace(page.headers()["content-security-policy"].to_str().unwrap(), "N");
    assert_eq!(
        between(&html, "-->\n", "(() =>"),
        "<meta name=\"kept\" content=\"é\">\n<link nonce=\"N\" rel=\"stylesheet\" href=\"/a.css\">\
         <script nonce=\"N\" type=\"module\">\"</head><link>\"</script>\
         <title>New</title><meta name=\"description\" content=\"new\"><script nonce=\"N\">"
    );
    assert!(
        html.contains("</header><!--domino--><main") && html.ends_with("</script></body></html>")
    );
}

#[tokio::test]
async fn any_beginning_of_that_page_will_do() {
    let dist = Dist::new("cut", "");
    for end in (0..INDEX.len()).filter(|end| INDEX.is_char_boundary(*end)) {
        fs::write(dist.0.join("index.html"), &INDEX[..end]).unwrap();
        assert!(dist.site(HEAD).get("/", &[]).await.body().contains("<title>New</title>"), "{end}");
    }
}

#[tokio::test]
async fn the_router_serves_the_api_the_files_and_the_pages_and_nothing_beside_the_folder() {
    let dist = Dist::new("router", INDEX);
    let router = dist.site(|_, _| line(Http::get("/a%20b.txt"))).into_router();
    for (method, url, status, text) in [
        ("GET", "/say/api", 200, "api"),
        ("GET", "/a%20b.txt", 200, "file"),
        ("GET", "/", 200, ">file</main>"),
        ("GET", "/index.html", 404, "</main>"),
        ("GET", "/../secret.txt", 404, "</main>"),
        ("GET", "/%2e%2e%2fsecret.txt", 404, "</main>"),
        ("GET", "/%00", 404, "</main>"),
        ("POST", "/", 405, "405"),
    ] {
        let request = Request::builder().method(method).uri(url).body(Body::empty()).unwrap();
        let (head, body) = router.clone().oneshot(request).await.unwrap().into_parts();
        let body = axum::body::to_bytes(body, usize::MAX).await.unwrap();
        assert!(
            head.status == status && String::from_utf8_lossy(&body).contains(text),
            "{url}: {body:?}"
        );
    }
}

#[tokio::test]
async fn prerendering_writes_a_file_for_each_page() {
    let dist = Dist::new("static", INDEX);
    let site = dist.site(|_, _| line(Http::get("/say/built")));
    for (url, why) in [("/nowhere", "404"), ("/?a=b", "query"), ("/../x", "path"), ("x", "path")] {
        let error = site.prerender(["/", url]).await.unwrap_err().to_string();
        assert!(error.contains(url) && error.contains(why), "{error}");
        assert_eq!(dist.read("index.html"), INDEX);
    }
    site.prerender(["/", "/new/%C3%A9", "/old", "/404"]).await.unwrap();
    for name in ["index.html", "new/é/index.html", "404.html"] {
        assert_eq!(dist.read(name).matches(">built</main>").count(), 1);
    }
    assert!(dist.read("old/index.html").contains("url=/new/%C3%A9%20%C3%B6"));
    let again = dist.site(HEAD).prerender(["/"]).await.unwrap_err().to_string();
    assert!(again.contains("prerendered already"), "{again}");
}
