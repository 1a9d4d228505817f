//! What is done to peers. In memory a deed takes effect at once. With a database it waits for the
//! commit, and every node then does the same deeds in the same order.

use std::sync::Arc;

use leptos_domino::remote::PeerId;
use serde::{Deserialize, Serialize};

use crate::{Peer, Recipients, panics::discard};

/// Its JSON is in the log of changes.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Deed<C> {
    /// With its place in the list of peers. Of two with one place, the lower id is first.
    Enter(i64, Peer<C>),
    Edit(PeerId, Edit<C>),
    Disconnect(PeerId),
    Remove(PeerId),
    /// A frame that answers what the peer has sent.
    Answer(PeerId, #[serde(with = "text")] Arc<str>),
    Push(Recipients, #[serde(with = "text")] Arc<str>),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Edit<C> {
    AddTag(String),
    RemoveTag(String),
    Context(C),
}

impl<C> Edit<C> {
    pub(crate) fn apply(self, peer: &mut Peer<C>) {
        match self {
            Self::AddTag(tag) => drop(peer.tags.insert(tag)),
            Self::RemoveTag(tag) => drop(peer.tags.remove(&tag)),
            Self::Context(context) => discard(std::mem::replace(&mut peer.context, context)),
        }
    }
}

mod text {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(text: &str, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(text)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Arc<str>, D::Error> {
        String::deserialize(from).map(Arc::from)
    }
}
