fn main() {
    conduit::page_store().with(conduit::in_browser).mount(conduit::Shell);
}
