//! Building a large app out of small ones.

mod census;
mod child;
pub mod flow;
mod lift;
mod views;

pub use child::{Child, ChildTable, OptionalChild};
