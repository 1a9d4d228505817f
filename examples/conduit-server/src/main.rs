//! A back end for Conduit, so that the example is real.

mod articles;
mod comments;
mod error;
mod store;
mod users;

use std::{error::Error, net::Ipv4Addr, path::PathBuf, process::ExitCode};

use axum::{
    Router,
    routing::{delete, get, post},
};
use clap::Parser;
use tower_http::services::{ServeDir, ServeFile};

use crate::{error::Refusal, store::Database};

/// Serves Conduit's API under /api, and the built app everywhere else, on loopback.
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
}

fn api() -> Router<Database> {
    Router::new()
        .route("/users", post(users::register))
        .route("/users/login", post(users::log_in))
        .route("/user", get(users::current).put(users::update))
        .route("/profiles/{name}", get(users::profile))
        .route("/profiles/{name}/follow", post(users::follow).delete(users::follow))
        .route("/articles", get(articles::list).post(articles::create))
        .route("/articles/feed", get(articles::feed))
        .route(
            "/articles/{slug}",
            get(articles::read).put(articles::update).delete(articles::delete),
        )
        .route("/articles/{slug}/favorite", post(articles::favorite).delete(articles::favorite))
        .route("/articles/{slug}/comments", get(comments::list).post(comments::create))
        .route("/articles/{slug}/comments/{id}", delete(comments::delete))
        .route("/tags", get(articles::tags))
        .fallback(async || Refusal::not_found("path"))
}

async fn serve(Options { port, site, db }: Options) -> Result<(), Box<dyn Error>> {
    let database =
        Database::open(&db).map_err(|error| format!("cannot open {}: {error}", db.display()))?;
    let app = ServeDir::new(&site).fallback(ServeFile::new(site.join("index.html")));
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    let listener = listener.map_err(|error| format!("cannot listen on port {port}: {error}"))?;
    println!("Listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(
        listener,
        Router::new().nest("/api", api()).fallback_service(app).with_state(database),
    )
    .await?)
}

#[tokio::main]
async fn main() -> ExitCode {
    let result = serve(Options::parse()).await;
    result
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
