//! What a server's handlers can return. An effect for a peer that has left does nothing.

use leptos_domino::{
    Fx, Reply,
    remote::{Call, PeerId, Protocol, Refusal, Responder, wire},
};
use serde::{Deserialize, Serialize};

use crate::Context;

const NO_SERVER: &str = "this effect needs a `Server` with the same protocol and context";

/// The effect that answers a call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes the answer: return it from the handler, with `.into()`"]
pub struct Respond {
    pub(crate) peer: PeerId,
    pub(crate) id: u64,
    pub(crate) result: Result<String, Refusal>,
}

impl Respond {
    /// With the reply, or with an error that the client gets as [`Refusal::Rejected`].
    pub fn to<C: Call>(responder: Responder<C>, result: Result<C::Reply, String>) -> Self {
        let (peer, id) = responder.address();
        Self {
            peer,
            id,
            result: result
                .map_err(Refusal::Rejected)
                .and_then(|reply| wire::json(&reply).map_err(Refusal::Failed))
                .map(|json| json.to_string()),
        }
    }

    /// Ends a call that nothing is left to answer.
    #[cfg(feature = "durable")]
    pub(crate) fn give_up((peer, id): (PeerId, u64)) -> Self {
        let why = Refusal::Failed("the server has lost the work that was to answer".to_owned());
        Self { peer, id, result: Err(why) }
    }
}

/// Who gets a [`Push`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Recipients {
    /// One peer.
    Peer(PeerId),
    /// The peers with this tag.
    Tag(String),
    /// Every peer.
    All,
}

/// The effect that sends something of the protocol `P` unasked.
#[derive(Debug, PartialEq, Eq)]
#[must_use = "this only describes sending: return it from the handler, with `.into()`"]
pub struct Push<P: Protocol>(pub P, pub Recipients, pub P::Push);

/// The effect that changes a peer. Its subscriptions are then authorised again, before they send
/// anything more.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "this only describes a change: return it from the handler, with `.into()`"]
#[non_exhaustive]
pub enum ChangePeer {
    /// Gives it a tag.
    AddTag(PeerId, String),
    /// Takes a tag away.
    RemoveTag(PeerId, String),

    /// Replaces those fields of its context that the JSON object has.
    MergeContext(PeerId, serde_json::Value),
    /// Closes its connection, after what has been sent to it. Its client will connect again.
    Disconnect(PeerId),
}

/// The effect that replaces a peer's context. Its subscriptions are then authorised again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes a change: return it from the handler, with `.into()`"]
pub struct SetContext<C>(pub PeerId, pub C);

impl Fx for Respond {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.fail(NO_SERVER);
    }
}

impl<P: Protocol> Fx for Push<P> {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.fail(NO_SERVER);
    }
}

impl Fx for ChangePeer {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.fail(NO_SERVER);
    }
}

impl<C: Context> Fx for SetContext<C> {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.fail(NO_SERVER);
    }
}
