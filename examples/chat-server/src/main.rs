//! The chat's server. It keeps the rooms in memory, in SQLite, or with other nodes in PostgreSQL.

mod rooms;

use std::{error::Error, io, net::Ipv4Addr, path::PathBuf, process::ExitCode};

use axum::{
    Json, Router,
    extract::{Query, State},
    http::StatusCode,
    routing::get,
    serve::ListenerExt,
};
use clap::Parser;
use leptos_domino::Store;
use leptos_domino_server::{Counters, Node, Server};
use tower_http::services::ServeDir;

use crate::rooms::{Guest, Rooms};

/// Serves the chat's link at /live, its health at /health, and the built app everywhere else, on loopback.
#[derive(Parser)]
struct Options {
    /// 0 takes any free port.
    #[arg(long, default_value_t = 3000)]
    port: u16,
    /// The folder with the built app.
    #[arg(long)]
    site: PathBuf,
    /// An SQLite file or a postgres:// URL. Without it, a restart forgets all.
    #[arg(long, value_name = "FILE_OR_URL")]
    db: Option<PathBuf>,
}

async fn serve(Options { port, site, db }: Options) -> Result<(), Box<dyn Error>> {
    let mut server = Server::new(|| Store::builder(Rooms::default()))
        .context(|request| {
            let guest = Query::<Guest>::try_from_uri(&request.uri)
                .ok()
                .filter(|guest| rooms::is_name(&guest.name));
            guest
                .map(|Query(guest)| guest)
                .ok_or_else(|| "a name has 1 to 40 characters".to_owned())
        })
        .authorize(rooms::authorize);
    if let Some(db) = db {
        server = server.durable(rooms::durable(&db));
    }
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    let listener = listener.map_err(|error| format!("cannot listen on port {port}: {error}"))?;
    let (stop, node) = (stop_signal()?, server.open().await?);
    let app = Router::new()
        .route("/live", node.route())
        .route("/health", get(health).with_state(node.clone()))
        .fallback_service(ServeDir::new(site));
    println!("Listening on http://{}", listener.local_addr()?);
    let serving = axum::serve(listener.tap_io(|stream| drop(stream.set_nodelay(true))), app);
    tokio::select! {
        result = serving => result?,
        () = stop => node.shutdown().await,
    }
    Ok(())
}

async fn health(State(node): State<Node<Rooms>>) -> (StatusCode, Json<Counters>) {
    let status = node.health().map_or(StatusCode::SERVICE_UNAVAILABLE, |()| StatusCode::OK);
    (status, Json(node.counters()))
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut end) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = end.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

#[tokio::main]
async fn main() -> ExitCode {
    tracing_subscriber::fmt().with_writer(io::stderr).init();
    let result = serve(Options::parse()).await;
    result
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
