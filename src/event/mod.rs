//! An event's way through the app: its handler, and the interceptors around that.

mod app;
pub mod interceptor;
mod name;

pub use app::App;
pub use name::EventName;

pub(crate) use name::without_paths;
