#[cfg(not(target_arch = "wasm32"))]
mod server;

#[cfg(target_arch = "wasm32")]
fn main() {
    app::store().with(leptos_domino::devtools::Devtools::new()).hydrate(app::Site);
}

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::io::Result<()> {
    server::run()
}
