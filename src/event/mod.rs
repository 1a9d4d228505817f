//! Events and what surrounds their handling: the handler, its inputs and its outputs.
//!
//! Nothing here touches the DOM or runs an effect.

mod app;
mod cofx;
mod effects;
mod fx;
pub mod interceptor;
mod key;
mod name;
pub(crate) mod repair;
mod reply;
pub(crate) mod step;
#[cfg(any(feature = "recorder", feature = "devtools", feature = "cards"))]
mod tape;
mod timestamp;

pub use app::App;
pub use cofx::{Coeffects, Cofx, NewUuid, Now, Random};
pub use effects::Effects;
pub use fx::Fx;
pub use key::Key;
pub use name::EventName;
pub(crate) use name::without_paths;
pub use reply::{Outputs, Reply};
#[cfg(any(feature = "recorder", feature = "devtools", feature = "cards"))]
pub use tape::Tape;
pub use timestamp::Timestamp;

pub(crate) use fx::{AnyFx, LocalFuture};
pub(crate) use reply::ReplySink;
