//! One part for each cargo feature that an app ships. No part imports another.

#[cfg(feature = "brake")]
pub mod brake;
#[cfg(feature = "cache")]
pub mod cache;
#[cfg(feature = "fields")]
pub mod fields;
#[cfg(feature = "form")]
pub mod form;
#[cfg(feature = "js")]
pub mod js;
#[cfg(feature = "notifications")]
pub mod notifications;
#[cfg(feature = "persist")]
pub mod persist;
#[cfg(feature = "remote")]
pub mod remote;
#[cfg(feature = "router")]
pub mod router;
#[cfg(feature = "_snapshots")]
pub mod ssr;
#[cfg(feature = "undo")]
pub mod undo;
