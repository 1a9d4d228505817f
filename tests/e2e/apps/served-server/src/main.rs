//! `served-server --port PORT --site DIR [--leptos | --prerender]`

use std::{
    error::Error,
    sync::atomic::{AtomicBool, Ordering},
};

use axum::{Json, Router, routing::get};
use leptos::prelude::*;
use leptos_domino::ssr::Site;

const POLICY: &str = "default-src 'self'; img-src data:; style-src 'nonce-{nonce}'; \
                      script-src 'nonce-{nonce}' 'strict-dynamic' 'wasm-unsafe-eval'";

async fn songs() -> Json<[&'static str; 3]> {
    Json(["One", "<b>Two</b>", "Three"])
}

/// It never answers its first request, which is the server's own.
async fn slow() -> Json<[&'static str; 1]> {
    static WAS_ASKED: AtomicBool = AtomicBool::new(false);
    if !WAS_ASKED.swap(true, Ordering::Relaxed) {
        std::future::pending::<()>().await;
    }
    Json(["Late"])
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let flags: Vec<String> = std::env::args().collect();
    let [_, _, port, _, folder, mode @ ..] = &flags[..] else { return Err("too few flags".into()) };
    let api = Router::new().route("/api/songs", get(songs)).route("/api/slow", get(slow));
    let site = Site::new(|_| served::store(), served::Site).files(folder, "/").api(api.clone());
    let router = match mode.first().map(String::as_str) {
        Some("--prerender") => return Ok(site.prerender(["/", "/404"]).await?),
        Some("--leptos") => {
            _ = any_spawner::Executor::init_tokio();
            let index = std::fs::read_to_string(format!("{folder}/index.html"))?;
            let head = index
                .split("<head>")
                .nth(1)
                .and_then(|it| it.split("</head>").next())
                .unwrap_or_default()
                .to_owned();
            let page = move || view! { <!DOCTYPE html><html><head inner_html=head.clone() /><body id="of-leptos"><served::Host /></body></html> };
            let pages = leptos_axum::render_app_to_stream_with_context(
                move || provide_context(api.clone()),
                page,
            );
            site.into_router().route("/", get(pages))
        }
        _ => site.content_security_policy(POLICY).into_router(),
    };
    let listener = tokio::net::TcpListener::bind(format!("127.0.0.1:{port}")).await?;
    println!("Listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, router).await?)
}
