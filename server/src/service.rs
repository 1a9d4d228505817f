use std::{
    any::Any,
    cell::RefCell,
    fmt::{self, Debug},
    rc::Rc,
};

use leptos_domino::{
    App, Store, Subscription,
    plugin::share,
    remote::{
        Feed, Protocol, Topic,
        rows::Difference,
        wire::{self, Json},
    },
};

use crate::{Context, Peer};

/// An app that serves a protocol. Its events are [`Incoming`], or are made from that with `From`.
pub trait Service: App<Event: From<Incoming<Self::Protocol, Self::Context>>> {
    /// What it serves.
    type Protocol: Protocol;
    /// What it knows of each peer.
    type Context: Context;

    /// The subscription behind a topic. Peers that ask for the same topic share it, and are sent
    /// its value when that changes: of a [`Table`](leptos_domino::Table), only the rows that differ.
    fn topic(topic: <Self::Protocol as Protocol>::Topics) -> Served<Self>;
}

/// What a peer has done, with the peer as it is at that moment.
#[derive(Debug)]
pub enum Incoming<P: Protocol, C = ()> {
    /// It has connected.
    Arrived(Peer<C>),
    /// It is gone.
    Left(Peer<C>),
    /// It has dispatched an event.
    Event(Peer<C>, P::Event),
    /// It has made a call, and waits for a [`Respond`](crate::Respond).
    Call(Peer<C>, P::Calls),
}

/// What a peer wants, for [`Server::authorize`](crate::Server::authorize).
#[derive(Debug)]
pub enum Access<'a, P: Protocol> {
    /// To dispatch this event.
    Event(&'a P::Event),
    /// To make this call.
    Call(&'a P::Calls),
    /// To start this subscription, or to keep it.
    Topic(&'a P::Topics),
}

/// A subscription that is running: how to read it, and what keeps it.
pub(crate) struct Live {
    pub(crate) read: Box<dyn Fn() -> Result<Json, String>>,
    /// For a table, whose `read` gives it as it was when this was last called.
    pub(crate) advance: Option<Box<dyn Fn() -> Difference>>,
    _listener: Box<dyn Any>,
}

type Start<A> = Box<dyn FnOnce(&Store<A>, Box<dyn Fn()>) -> Live>;

/// The subscription that serves a topic.
pub struct Served<A: App>(pub(crate) Start<A>);

impl<A: App> Served<A> {
    /// Serves the topic of `feed` with a subscription of the type that the protocol gives it.
    pub fn by<T: Topic, Form, S: Subscription<A, Form, Output = T::Value>>(
        _feed: Feed<T>,
        subscription: S,
    ) -> Self
    where
        T::Value: leptos_domino::Value,
    {
        Self(Box::new(move |store, on_change| {
            let reader = store.subscribe(subscription);
            let _listener = Box::new(reader.on_change(on_change));
            let Some(differ) = T::differ() else {
                let read = Box::new(move || wire::json(&*reader.get()));
                return Live { read, advance: None, _listener };
            };
            let last = Rc::new(RefCell::new(reader.get()));
            let read = Box::new(share!(last, move || wire::json(&**last.borrow())));
            let advance = move || differ(&last.replace(reader.get()), &last.borrow());
            Live { read, advance: Some(Box::new(advance)), _listener }
        }))
    }
}

impl<A: App> Debug for Served<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Served")
    }
}
