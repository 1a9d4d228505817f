//! Everything that needs no browser. One binary, so that it links once.
#![cfg(not(target_arch = "wasm32"))]

mod cache;
mod coeffects;
mod compose;
mod disk;
mod effects;
mod everything;
mod form;
mod graph_property;
mod growth;
mod http;
mod interceptors;
mod json;
mod keys;
mod layers;
mod live;
mod mistakes;
mod persist;
mod queue;
mod ready_made;
mod recorder;
mod redact;
mod released;
mod remote;
mod route;
mod router;
mod script;
mod simulator;
mod slices;
mod subscriptions;
mod table;
mod test_store;
mod together;
mod typing;
mod undo;
