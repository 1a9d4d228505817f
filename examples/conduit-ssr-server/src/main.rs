//! `conduit-server`, which also renders the pages.

use std::process::ExitCode;

use leptos_domino::ssr::Site;

/// Users' pictures may be anywhere.
const POLICY: &str = "default-src 'self'; script-src 'nonce-{nonce}' 'strict-dynamic' 'wasm-unsafe-eval'; \
                      style-src 'nonce-{nonce}'; img-src * data:; base-uri 'none'; object-src 'none'";

/// For Trunk, which tells the page when to reload.
const IN_DEBUG: &str =
    if cfg!(debug_assertions) { "; connect-src 'self' ws://127.0.0.1:*" } else { "" };

fn main() -> ExitCode {
    conduit_server::run(|api, folder| {
        Site::new(|_| conduit_ssr::store(), conduit_ssr::Shell)
            .files(folder, "/")
            .api(api)
            .content_security_policy(&[POLICY, IN_DEBUG].concat())
            .into_router()
    })
}
