//! Hot reload, a time-travelling debugger and a crash overlay (feature `devtools`).
//!
//! `.with(Devtools::new())` switches it all on in a debug build. In a release build it does
//! nothing, and none of it is in the bundle.

mod causes;
mod console;
mod crash;
mod debug_text;
mod desk;
mod details;
mod diff;
mod extension;
mod lists;
mod modal;
mod names;
mod network;
mod panel;
mod pause;
mod place;
mod plugin;
mod reload;
mod reruns;
mod session;
mod standing;
mod values;

pub use plugin::Devtools;
