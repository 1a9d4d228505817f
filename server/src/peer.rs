use std::{collections::BTreeSet, fmt::Debug, marker::PhantomData};

use leptos_domino::{
    Cofx,
    remote::{Message, PeerId},
};
use serde::{Deserialize, Serialize};

use crate::Service;

/// What a server knows of a peer, such as who has signed in. Every such type has this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a peer's context",
    note = "add `#[derive(Clone, Debug, Default, Serialize, Deserialize)]`"
)]
pub trait Context: Message + Clone + Default + Send {}

impl<C: Message + Clone + Default + Send> Context for C {}

/// One connected client.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Peer<C = ()> {
    /// Its id.
    pub id: PeerId,
    /// The groups that it is in, for [pushes](crate::Recipients::Tag).
    pub tags: BTreeSet<String>,
    /// Its context. Only the server can change it.
    pub context: C,
}

impl<C> Peer<C> {
    /// A peer without tags, for a test to send.
    pub fn new(id: PeerId, context: C) -> Self {
        Self { id, tags: BTreeSet::new(), context }
    }
}

/// The coeffect for all peers, in the order in which they came: `cx.get(Peers::of(self))`.
#[derive(Debug)]
pub struct Peers<C>(PhantomData<C>);

impl<C> Peers<C> {
    /// Those of the server whose db this is.
    pub fn of(_db: &impl Service<Context = C>) -> Self {
        Self(PhantomData)
    }
}

impl<C: Context> Cofx for Peers<C> {
    type Value = Vec<Peer<C>>;

    /// Outside a server there are none.
    fn read(&self) -> Self::Value {
        Vec::new()
    }
}
