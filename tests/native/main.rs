//! Everything that needs no browser. One binary, so that it links once.
#![cfg(not(target_arch = "wasm32"))]

mod coeffects;
mod effects;
mod graph_property;
mod interceptors;
mod keys;
mod queue;
mod script;
mod slices;
mod subscriptions;
mod table;
mod test_store;
