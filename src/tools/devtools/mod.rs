//! Hot reload, a time-travelling debugger and a crash overlay (feature `devtools`).
//!
//! `.with(Devtools::new())` switches it all on in a debug build. In a release build it does
//! nothing, and none of it is in the bundle.

mod console;
mod crash;
mod details;
mod diff;
mod extension;
mod panel;
mod place;
mod plugin;
mod reload;
mod session;
mod standing;

pub use plugin::Devtools;
