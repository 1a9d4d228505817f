//! Building a large app out of small ones.

mod child;
pub mod flow;
mod mount;

pub use child::{Child, ChildTable, OptionalChild};
