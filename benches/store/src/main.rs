//! What `benches/run` measures without the DOM, and the table with its memory counted.

mod disk;
mod edit;
mod flood;
mod live;
mod memory;
mod save;

fn main() {
    // `reactive_stores` notifies effects, which need Leptos's executor.
    leptos::mount::mount_to_body(|| ());
}
