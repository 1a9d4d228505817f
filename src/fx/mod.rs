//! The built-in effects. Each keeps its data apart from its interpreter. `json` and `url` are how
//! they read and write what crosses to the outside.

mod as_effects;
pub mod browser;
#[cfg(feature = "_database")]
pub mod database;
mod future;
pub mod history;
pub mod http;
pub mod json;
pub mod page;
pub mod storage;
pub mod time;
pub mod url;

pub(crate) use as_effects::{as_effects, methods};
pub use future::Async;
