//! The built-in effects. Each keeps its data apart from its interpreter.

mod future;
pub mod history;
pub mod http;
pub mod page;
pub mod storage;
pub mod time;

pub use future::Async;
