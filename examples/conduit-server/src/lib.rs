//! A back end for Conduit, so that the example is real.

mod articles;
mod comments;
mod error;
mod store;
mod users;

use std::{
    error::Error,
    net::Ipv4Addr,
    path::{Path, PathBuf},
    process::ExitCode,
};

use axum::{
    Router,
    routing::{delete, get, post},
};
use clap::Parser;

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

/// Adds the built app, in this folder, to the API's routes.
pub type WithSite = fn(Router, &Path) -> Router;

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

async fn serve(
    Options { port, site, db }: Options,
    with_site: WithSite,
) -> Result<(), Box<dyn Error>> {
    let database =
        Database::open(&db).map_err(|error| format!("cannot open {}: {error}", db.display()))?;
    let app = with_site(Router::new().nest("/api", api()).with_state(database), &site);
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    let listener = listener.map_err(|error| format!("cannot listen on port {port}: {error}"))?;
    println!("Listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

/// The whole program, with its flags.
#[tokio::main]
pub async fn run(with_site: WithSite) -> ExitCode {
    let result = serve(Options::parse(), with_site).await;
    result
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
