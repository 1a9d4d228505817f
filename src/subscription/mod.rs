//! Subscriptions: memoised, shared views of the db, and the graph that keeps them current.
//!
//! Nothing here touches the DOM or Leptos.

mod function;
mod graph;
mod info;
mod keyed;
mod node;
mod pending;
mod query;
mod reader;
mod roster;
pub mod table;

pub use function::{Select, Subscription, SubscriptionWith, Value};
pub use info::SubscriptionInfo;
pub use pending::{is_pending, pending_keys};
pub use query::{Eval, Query};
pub use reader::{Listener, Reader};
pub use table::Table;

pub(crate) use graph::{Graph, Inputs};
pub(crate) use node::Node;
pub(crate) use reader::{Scope, Source};
