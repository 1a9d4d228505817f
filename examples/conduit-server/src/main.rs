use std::process::ExitCode;

use tower_http::services::{ServeDir, ServeFile};

fn main() -> ExitCode {
    conduit_server::run(|api, site| {
        api.fallback_service(ServeDir::new(site).fallback(ServeFile::new(site.join("index.html"))))
    })
}
