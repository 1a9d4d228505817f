//! The ready-made parts, used as the manual shows them: each file has one, beside the others.

mod app;
mod children;
mod context;
mod endless;
mod files;
mod renewal;
mod replies;
mod server_events;
mod sources;
