//! Subscriptions: memoised, shared views of the db, and the graph that keeps them current.

mod fault;
mod function;
mod graph;
mod info;
mod keyed;
pub mod live;
mod node;
mod pending;
mod query;
mod reader;
mod roster;
mod run;
pub(crate) mod sight;
mod source;

pub use function::{Select, SubscriptionWith};
pub use info::SubscriptionInfo;
pub use pending::{is_pending, pending_keys};
pub use query::{Eval, Query};
pub use reader::{Listener, Reader};
pub use source::Subscription;

pub(crate) use fault::Fault;
pub(crate) use graph::{Graph, Inputs};
pub(crate) use node::Node;
pub(crate) use source::{Root, Source};
