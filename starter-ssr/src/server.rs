use std::{env, io};

use leptos_domino::ssr::Site;
use tokio::net::TcpListener;

/// What `trunk build --config Static.toml` writes.
const STATIC_PAGES: [&str; 3] = ["/", "/news", "/404"];

#[tokio::main]
pub async fn run() -> io::Result<()> {
    // Routes of your own go into `.api(axum::Router::new().route(…))`.
    let site = Site::new(|_request| app::store(), app::Site);

    // Trunk sets this for its hooks.
    if let Some(folder) = env::var_os("TRUNK_STAGING_DIR") {
        return site.files(folder, "/").prerender(STATIC_PAGES).await;
    }
    let address = env::var("ADDRESS").unwrap_or_else(|_| "127.0.0.1:3000".to_owned());
    let listener = TcpListener::bind(address).await?;
    println!("Listening on http://{}", listener.local_addr()?);
    axum::serve(listener, site.files("dist", "/").into_router()).await
}
