fn main() {
    conduit_ssr::store().with(conduit::in_browser).hydrate(conduit::Shell);
}
