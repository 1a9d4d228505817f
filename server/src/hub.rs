//! A room's dealings with its peers, with or without a database: it turns their messages into
//! events, and the server's effects into [deeds](Deed).

use std::{
    cell::RefCell,
    rc::Rc,
    sync::{Arc, Mutex, PoisonError},
};

use leptos_domino::{
    Builder, Store, json,
    plugin::share,
    remote::{
        PeerId, Protocol, Refusal,
        wire::{self, Json, ToClient, ToServer},
    },
};
use serde_json::Value;

use crate::{
    Access, ChangePeer, Incoming, Limits, Peer, Push, Recipients, Respond, Service, SetContext,
    counters::Tally,
    deed::{Deed, Edit},
    outbox::Outbox,
    panics::{discard, failed, survives},
    receipts::{self, Claim, Receipts, Seen},
    refusals::{incompatible, refusal},
    roster::{Member, Roster},
    spelling,
    topics::Topics,
};

pub(crate) type Guard<A> = Box<
    dyn Fn(
            &Peer<<A as Service>::Context>,
            &Access<'_, <A as Service>::Protocol>,
        ) -> Result<(), String>
        + Send,
>;

type TopicOf<A> = <<A as Service>::Protocol as Protocol>::Topics;

/// What all rooms share.
pub(crate) struct Rules<A: Service> {
    /// They need not be `Sync`.
    pub(crate) guards: Mutex<Vec<Guard<A>>>,
    pub(crate) limits: Arc<Limits>,
    pub(crate) tally: Arc<Tally>,
}

/// One of the server's effects.
#[derive(Clone)]
pub(crate) enum Order<C> {
    Respond(Respond),
    Push(Recipients, Arc<str>),
    Change(ChangePeer),
    Context(PeerId, C),
}

#[cfg(feature = "durable")]
impl<C> Order<C> {
    pub(crate) fn give_up(call: (PeerId, u64)) -> Self {
        Self::Respond(Respond::give_up(call))
    }
}

/// What a message that has passed the guards leads to.
pub(crate) enum Received<A: Service> {
    Incoming(Incoming<A::Protocol, A::Context>),
    /// A call that has come before, and its reply if there is one yet.
    Again(Option<Deed<A::Context>>),
}

pub(crate) struct Hub<A: Service> {
    pub(crate) rules: Arc<Rules<A>>,
    pub(crate) peers: Roster<A::Context>,
    pub(crate) topics: Rc<Topics>,
    pub(crate) receipts: RefCell<Receipts>,
}

/// Has the server's effects carried out by `obey`.
pub(crate) fn with_orders<A: Service>(
    builder: Builder<A>,
    obey: impl Fn(Order<A::Context>) -> Result<(), String> + 'static,
) -> Builder<A> {
    let obey = Rc::new(obey);
    builder
        .reg_fx(share!(obey, async move |it: Respond, _| drop(obey(Order::Respond(it)))))
        .reg_fx(share!(obey, async move |Push(_, to, push): Push<A::Protocol>, reply| {
            let frame = wire::json(&push).map(|push| wire::frame(&ToClient::Push(push)).into());
            frame.and_then(|it| obey(Order::Push(to, it))).unwrap_or_else(|why| reply.fail(why));
        }))
        .reg_fx(share!(obey, async move |change: ChangePeer, reply| {
            obey(Order::Change(change)).unwrap_or_else(|why| reply.fail(why));
        }))
        .reg_fx(async move |SetContext(id, context): SetContext<A::Context>, _| {
            drop(obey(Order::Context(id, context)));
        })
}

impl<A: Service> Hub<A> {
    pub(crate) fn new(rules: Arc<Rules<A>>) -> Self {
        let (peers, topics, receipts) = Default::default();
        Self { rules, peers, topics, receipts }
    }

    /// Reads and authorises an event or a call.
    pub(crate) fn receive(
        &self,
        peer: Peer<A::Context>,
        message: &ToServer,
    ) -> Result<Received<A>, Refusal> {
        let (id, name, arguments, claim) = match *message {
            ToServer::Event(ref event) => {
                let event = json::decode(event.get().as_bytes())
                    .map_err(|error| incompatible(format!("an event is malformed: {error}")))?;
                self.authorize(&peer, &Access::Event(&event))?;
                self.rules.tally.messages.add(1);
                return Ok(Received::Incoming(Incoming::Event(peer, event)));
            }
            ToServer::Call(id, ref name, ref arguments) => (id, name, arguments, None),
            ToServer::Once(id, ref name, ref arguments, secret, floor) => {
                (id, name, arguments, Some(Claim { secret, id, floor }))
            }
            _ => return Err(Refusal::Incompatible("that message does not belong here".to_owned())),
        };
        // Before the guards: their refusal would say that nothing was done.
        match claim.map_or(Seen::Never, |claim| self.receipts.borrow_mut().look_up(claim, peer.id))
        {
            Seen::Never => {}
            Seen::Unanswered => return Ok(Received::Again(None)),
            Seen::Answered(it) => {
                return Ok(Received::Again(Some(Deed::Answer(peer.id, it.into()))));
            }
        }
        let decode = || A::Protocol::call(name, arguments.get(), peer.id, id);
        #[cfg(feature = "durable")]
        let decode = || leptos_domino::remote::spent::counting(decode);
        let call = decode().map_err(|error| incompatible(error.to_string()))?;
        self.authorize(&peer, &Access::Call(&call))?;
        if let Some(claim) = claim {
            let limits = &self.rules.limits;
            self.receipts.borrow_mut().begin((claim, peer.id), receipts::now(), limits)?;
        }
        self.rules.tally.messages.add(1);
        Ok(Received::Incoming(Incoming::Call(peer, call)))
    }

    /// The deed of an order. `context` gives a peer's, if it is there.
    pub(crate) fn resolve(
        &self,
        order: Order<A::Context>,
        context: impl FnOnce(PeerId) -> Option<serde_json::Result<Value>>,
    ) -> Result<Option<Deed<A::Context>>, String> {
        Ok(match order {
            Order::Respond(Respond { peer, id, result }) => {
                let result = result
                    .and_then(|json| serde_json::from_str::<Json>(&json).map_err(|_| failed()));
                let frame = wire::frame(&ToClient::Reply(id, result));
                let asker = self.receipts.borrow_mut().answer((peer, id), &frame);
                Some(Deed::Answer(asker, frame.into()))
            }
            Order::Push(recipients, frame) => Some(Deed::Push(recipients, frame)),
            Order::Context(id, context) => Some(Deed::Edit(id, Edit::Context(context))),
            Order::Change(change) => match change {
                ChangePeer::AddTag(id, tag) => Some(Deed::Edit(id, Edit::AddTag(tag))),
                ChangePeer::RemoveTag(id, tag) => Some(Deed::Edit(id, Edit::RemoveTag(tag))),
                ChangePeer::Disconnect(id) => Some(Deed::Disconnect(id)),
                ChangePeer::MergeContext(id, fields) => (context(id).map(|it| merged(it, fields)))
                    .transpose()?
                    .map(|context| Deed::Edit(id, Edit::Context(context))),
            },
        })
    }

    /// `outbox` is that of a peer which enters here.
    pub(crate) fn apply(&self, deed: Deed<A::Context>, outbox: Option<Arc<Outbox>>) {
        match deed {
            Deed::Enter(place, peer) => self.peers.insert(Member::new(place, peer, outbox)),
            Deed::Edit(id, edit) => drop(self.peers.edit(id, |peer| {
                edit.apply(peer);
                self.authorize_again(peer);
            })),
            Deed::Disconnect(id) => self.peers.banish(id),
            Deed::Remove(id) => discard(self.remove(id)),
            Deed::Answer(id, frame) => self.peers.push(&Recipients::Peer(id), &frame),
            Deed::Push(recipients, frame) => self.peers.push(&recipients, &frame),
        }
    }

    pub(crate) fn remove(&self, id: PeerId) -> Option<Peer<A::Context>> {
        for (spelling, _) in self.topics.of(id) {
            self.topics.leave(id, spelling, None);
        }
        self.peers.remove(id)
    }

    pub(crate) fn subscribe(&self, from: PeerId, (id, spelling): (u64, String), store: &Store<A>) {
        let Some((peer, outbox)) = self.peers.sender(from) else { return };
        let joined = survives(|| {
            let key = match self.topics.key_of(from, &spelling) {
                Some(key) => key,
                None => spelling::key::<A::Protocol>(&spelling)?.into(),
            };
            let allowed = self.allowed_topic(&peer, &key)?;
            self.topics.check_room(from, (&spelling, &key), &self.rules.limits)?;
            let subscriber = (from, id, outbox.clone());
            self.topics.join((&spelling, key), subscriber, store, || A::topic(allowed))
        });
        if let Err(why) = joined.unwrap_or_else(|| Err(failed())) {
            outbox.send(&refusal(&ToServer::Subscribe(id, spelling), why));
        }
    }

    pub(crate) fn unsubscribe(&self, from: PeerId, spelling: String, if_needless: Option<Refusal>) {
        if !self.topics.leave(from, spelling.into(), None)
            && let Some(why) = if_needless
        {
            self.peers.send(from, &ToClient::Error(why));
        }
    }

    /// Ends the subscriptions that a peer has lost the right to.
    fn authorize_again(&self, peer: &Peer<A::Context>) {
        for (spelling, key) in self.topics.of(peer.id) {
            // A panic over one must not leave the rest unchecked.
            let allowed = survives(|| self.allowed_topic(peer, &key).map(drop));
            if let Err(why) = allowed.unwrap_or_else(|| Err(failed())) {
                self.topics.leave(peer.id, spelling, Some(&why));
            }
        }
    }

    fn allowed_topic(&self, peer: &Peer<A::Context>, key: &str) -> Result<TopicOf<A>, Refusal> {
        let topic = spelling::decode::<A::Protocol>(key)?;
        self.authorize(peer, &Access::Topic(&topic)).map(|()| topic)
    }

    fn authorize(
        &self,
        peer: &Peer<A::Context>,
        access: &Access<'_, A::Protocol>,
    ) -> Result<(), Refusal> {
        let guards = self.rules.guards.lock().unwrap_or_else(PoisonError::into_inner);
        survives(|| guards.iter().try_for_each(|guard| guard(peer, access)))
            .ok_or_else(failed)?
            .map_err(Refusal::Denied)
    }
}

fn merged<C: crate::Context>(
    context: serde_json::Result<Value>,
    fields: Value,
) -> Result<C, String> {
    let (Ok(Value::Object(mut all)), Value::Object(fields)) = (context, fields) else {
        return Err("only an object can be merged, and only into a struct or a map".to_owned());
    };
    all.extend(fields);
    json::decode(Value::Object(all).to_string().as_bytes())
        .map_err(|error| format!("the merged context is wrong: {error}"))
}

/// It names a call, but holds nothing that a peer has said in it.
pub(crate) fn span(PeerId(peer): PeerId, message: &ToServer) -> tracing::Span {
    match message {
        ToServer::Call(_, name, _) | ToServer::Once(_, name, ..) => {
            tracing::debug_span!("call", peer, name)
        }
        _ => tracing::debug_span!("event", peer),
    }
}
