//! What a handler reads and what it returns: coeffects, and effects as data. Nothing here runs one.

mod cofx;
mod effects;
pub(crate) mod home;
mod interpreter;
mod key;
pub(crate) mod repair;
mod reply;
pub(crate) mod step;
mod timestamp;

pub use cofx::{Coeffects, Cofx, NewUuid, Now, Random};
pub use effects::Effects;
pub use interpreter::Fx;
pub use key::Key;
pub use reply::{Outputs, Reply};
pub use timestamp::Timestamp;

#[cfg(feature = "_tools")]
pub(crate) use cofx::Offers;
pub(crate) use interpreter::{AnyFx, FailureOf, LocalFuture};
pub(crate) use reply::ReplySink;
