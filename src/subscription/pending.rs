//! Subscriptions to the store's running effects.

use super::{Inputs, Root, Source, Subscription, graph::Pending};
use crate::effect::Key;

/// A subscription to whether any effect runs under `key`, or has an event waiting in the queue.
pub fn is_pending(key: impl Into<Key>) -> IsPending {
    IsPending(key.into())
}

/// A subscription to all keys that [are pending](is_pending), in alphabetical order.
pub fn pending_keys() -> PendingKeys {
    PendingKeys
}

/// The subscription that [`is_pending`] makes.
#[derive(Clone, Debug)]
pub struct IsPending(Key);

/// The subscription that [`pending_keys`] makes.
#[derive(Clone, Copy, Debug)]
pub struct PendingKeys;

impl<A> Subscription<A, IsPending> for IsPending {
    type Output = bool;

    fn source(self, root: &Root) -> Source {
        let key = root.key().into_iter().cloned().fold(self.0, Key::within);
        // It does not read the input, which any key touches: the graph invalidates it by its key.
        Source(root.node.graph.keys_input().shared::<Pending, Key>(key, |key, run| {
            run.offer(run.node.graph.inputs.as_ref().is_some_and(|it| it.is_pending(key)))
        }))
    }
}

impl<A> Subscription<A, PendingKeys> for PendingKeys {
    type Output = Vec<Key>;

    fn source(self, root: &Root) -> Source {
        Source(root.node.shared::<Self, Option<Key>>(root.key().cloned(), |within, run| {
            run.read(&run.node.graph.keys_input());
            let inputs = run.node.graph.inputs.as_deref();
            let mut keys = inputs.map(Inputs::pending_keys).unwrap_or_default();
            if let Some(within) = within {
                keys = keys.iter().filter_map(|key| key.relative_to(within)).collect();
            }
            keys.sort_by_cached_key(Key::to_string);
            run.offer(keys)
        }))
    }
}
