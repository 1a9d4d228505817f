//! HTTP requests as effects.
//!
//! ```
//! use leptos_domino::prelude::*;
//!
//! #[derive(Debug)]
//! enum Event {
//!     Found(Result<Vec<String>, HttpError>),
//! }
//!
//! let effects = Http::get("/api/names").query("q", "a&b").json(Event::Found).latest("search");
//! assert_eq!(effects.find::<Http>().unwrap().url(), "/api/names?q=a%26b");
//! ```

mod body;
mod carrier;
mod defaults;
mod download;
mod error;
mod event_stream;
mod fetch;
mod file_name;
mod origin;
mod pulse;
mod remote;
mod renewal;
mod request;
mod response;
mod retry;
#[cfg(feature = "_snapshots")]
mod served;
mod server_events;
mod transfer;
mod upload;

pub use body::{Body, Multipart, Part};
pub use defaults::HttpDefaults;
pub use download::Download;
pub use error::HttpError;
pub use remote::Remote;
pub use request::{Credentials, Http};
pub use response::Response;
#[cfg(feature = "cache")]
pub(crate) use response::decode_body;
pub use retry::Retry;
#[cfg(feature = "offline")]
pub(crate) use retry::retry_after;
pub use server_events::{ServerEvent, ServerEvents};
pub use transfer::{Progress, Transfer};
pub use upload::Upload;
