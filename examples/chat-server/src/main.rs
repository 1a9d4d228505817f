//! The chat's server. It keeps the rooms in memory.

mod rooms;

use std::{error::Error, net::Ipv4Addr, path::PathBuf, process::ExitCode};

use axum::{Router, extract::Query, serve::ListenerExt};
use clap::Parser;
use leptos_domino::Store;
use leptos_domino_server::Server;
use tower_http::services::ServeDir;

use crate::rooms::{Guest, Rooms};

/// Serves the chat's link at /live, and the built app everywhere else, on loopback.
#[derive(Parser)]
struct Options {
    /// 0 takes any free port.
    #[arg(long, default_value_t = 3000)]
    port: u16,
    /// The folder with the built app.
    #[arg(long)]
    site: PathBuf,
}

async fn serve(Options { port, site }: Options) -> Result<(), Box<dyn Error>> {
    let live = Server::new(|| Store::builder(Rooms::default()))
        .context(|request| {
            let guest = Query::<Guest>::try_from_uri(&request.uri)
                .ok()
                .filter(|guest| rooms::is_name(&guest.name));
            guest
                .map(|Query(guest)| guest)
                .ok_or_else(|| "a name has 1 to 40 characters".to_owned())
        })
        .authorize(rooms::authorize);
    let app = Router::new().route("/live", live.start()?).fallback_service(ServeDir::new(site));
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    let listener = listener.map_err(|error| format!("cannot listen on port {port}: {error}"))?;
    println!("Listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener.tap_io(|stream| drop(stream.set_nodelay(true))), app).await?)
}

#[tokio::main]
async fn main() -> ExitCode {
    let result = serve(Options::parse()).await;
    result
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
