//! A store for JavaScript, for moving a Redux app over piece by piece (feature `js`).
//!
//! [`Builder::start_for_js`] gives an object with `getState`, `dispatch` and `subscribe`, which
//! react-redux accepts as a store, and with a `middleware` for the Redux store that remains.
//!
//! An action `{type, payload}` is the event whose variant serde names `type`. State and payloads
//! cross as JSON, so an integer beyond 2^53 loses digits: serialise it as a string.

mod action;
mod export;
mod redux;
mod state;

pub use redux::{ReduxAction, ReduxState};

#[cfg(doc)]
use crate::Builder;
