#![cfg(not(target_arch = "wasm32"))]

use axum::{Router, routing::get};
use leptos_domino::{history::MemoryHistory, ssr::Site, testing::FakeStorage};

fn site() -> Site {
    let api = Router::new().route("/news.json", get(async || r#"["Rain"]"#));
    Site::new(|_| app::store(), app::Site).api(api)
}

#[tokio::test]
async fn the_news_are_in_the_page_and_are_not_fetched_again() {
    let page = site().get("/news", &[]).await;
    assert!(page.body().contains("<li>Rain</li>"));

    let store = app::store().with(MemoryHistory::at("/news")).with(FakeStorage::new());
    let browser = store.test_hydrated(page.body());
    assert_eq!(browser.db().news.value().unwrap(), &["Rain"]);
}

#[tokio::test]
async fn any_other_address_is_a_404() {
    assert_eq!(site().get("/nowhere", &[]).await.status(), 404);
}
