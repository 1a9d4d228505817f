//! A back end for the tracker: one board, which all guests share.

mod activity;
mod attachments;
mod error;
mod issues;
mod session;
mod store;

use std::{error::Error, net::Ipv4Addr, path::PathBuf, process::ExitCode};

use axum::{
    Router,
    http::StatusCode,
    middleware,
    routing::{get, post, put},
};
use clap::Parser;
use tower_http::services::{ServeDir, ServeFile};

use crate::{error::Refusal, store::Shared};

/// Serves the tracker's API under /api, and the built app everywhere else, on loopback.
#[derive(Parser)]
struct Options {
    /// 0 takes any free port.
    #[arg(long, default_value_t = 3000)]
    port: u16,
    /// The folder with the built app.
    #[arg(long)]
    site: PathBuf,
    /// The SQLite file, which is made and seeded if it is new.
    #[arg(long)]
    db: PathBuf,
    /// For how long a guest's token is good.
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    token_seconds: u32,
}

fn api(shared: &Shared) -> Router<Shared> {
    Router::new()
        .route("/issues", get(issues::list).post(issues::create))
        .route("/issues/{id}", get(issues::read).patch(issues::edit).delete(issues::delete))
        .route("/issues/{id}/place", put(issues::place))
        .route("/issues/{id}/attachment", get(attachments::read).put(attachments::write))
        .route("/activity", get(activity::page))
        .route("/changes", get(activity::changes))
        .route_layer(middleware::from_fn_with_state(shared.clone(), session::admit))
        .route("/session", post(session::open))
        .fallback(async || Refusal::new(StatusCode::NOT_FOUND, "There is no such path."))
}

async fn serve(Options { port, site, db, token_seconds }: Options) -> Result<(), Box<dyn Error>> {
    // No error, since `scripts/serve` builds the app meanwhile.
    if !site.join("index.html").is_file() {
        eprintln!("warning: {} has no index.html yet", site.display());
    }
    let shared = Shared::open(&db, token_seconds);
    let shared = shared.map_err(|error| format!("cannot open {}: {error}", db.display()))?;
    let app = ServeDir::new(&site).fallback(ServeFile::new(site.join("index.html")));
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    let listener = listener.map_err(|error| format!("cannot listen on port {port}: {error}"))?;
    println!("Listening on http://{}", listener.local_addr()?);
    let routes = Router::new().nest("/api", api(&shared)).fallback_service(app);
    Ok(axum::serve(listener, routes.with_state(shared)).await?)
}

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = serve(Options::parse()).await else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
