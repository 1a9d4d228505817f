//! The bridge to Leptos: the store in context, subscriptions as signals, lists and inputs.

pub(crate) mod bind;
mod context;
mod direct;
mod each;
mod files;
mod focus;
mod handle;
mod if_some;
mod link;
pub(crate) mod served;
pub mod sortable;
mod sub;
mod switch;
pub mod virtual_list;

pub use bind::Binding;
pub use context::use_store;
pub use each::{Each, EachProps};
pub use focus::focus;
pub use handle::{IntoSub, StoreHandle};
pub use if_some::{IfSome, IfSomeProps};
pub use sub::Sub;

pub(crate) use context::with_store;
