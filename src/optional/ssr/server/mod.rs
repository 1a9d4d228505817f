//! The server's half: a store for each request, on a thread that it never leaves.

mod client;
mod covering;
pub(super) mod embedded;
mod executor;
mod fetch;
mod files;
mod head;
mod ledger;
mod outside;
mod payload;
mod prerender;
mod site;
mod template;
pub(crate) mod visit;

pub use site::Site;
