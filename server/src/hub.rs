//! The store's thread: it knows the peers, turns their messages into events, and carries out the
//! server's effects. Each message is handled to its end before the next, so a call that follows a
//! sign-in is authorised with the new context.

use std::{
    cell::{Cell, OnceCell},
    mem,
    rc::Rc,
    sync::Arc,
};

use leptos_domino::{
    Builder, Store,
    interceptor::{Flow, Interceptor, Turn},
    json,
    plugin::share,
    remote::{
        PeerId, Protocol, Refusal,
        wire::{self, Json, ToClient, ToServer},
    },
};
use serde_json::Value;

use crate::{
    Access, ChangePeer, Incoming, Limits, Peer, Peers, Push, Respond, Service, SetContext,
    host::on_tokio,
    inbox::{Command, Inbox, Letter},
    outbox::Outbox,
    panics::{discard, failed, survives},
    refusals::{incompatible, refusal},
    roster::Roster,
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

pub(crate) struct Hub<A: Service> {
    store: OnceCell<Store<A>>,
    guards: Vec<Guard<A>>,
    limits: Arc<Limits>,
    peers: Roster<A::Context>,
    topics: Rc<Topics>,
    is_in_handler: Rc<Cell<bool>>,
}

/// Leaves its flag set when a handler panics.
struct Witness(Rc<Cell<bool>>);

impl<A: Service> Interceptor<A> for Witness {
    fn before(&mut self, _: &A::Event, _: &mut Turn<'_, A>) -> Flow {
        self.0.set(true);
        Flow::Continue
    }

    fn after(&mut self, _: &mut Turn<'_, A>) {
        self.0.set(false);
    }
}

impl<A: Service> Hub<A> {
    pub(crate) async fn run(
        builder: Builder<A>,
        guards: Vec<Guard<A>>,
        limits: Arc<Limits>,
        mut inbox: Inbox<A::Context>,
    ) {
        let hub = Rc::new(Self {
            store: OnceCell::new(),
            guards,
            limits,
            peers: Roster::default(),
            topics: Rc::default(),
            is_in_handler: Rc::default(),
        });
        let store = on_tokio(builder, share!(hub, move || hub.settle_after_panic()))
            .intercept_first(Witness(hub.is_in_handler.clone()))
            .reg_cofx(share!(hub, move |_: &Peers<A::Context>| hub.peers.list()))
            .reg_fx(share!(hub, async move |respond: Respond, _| hub.respond(respond)))
            .reg_fx(share!(hub, async move |push: Push<A::Protocol>, reply| {
                hub.push(&push).unwrap_or_else(|why| reply.fail(why))
            }))
            .reg_fx(share!(hub, async move |change: ChangePeer, reply| {
                hub.change(change).unwrap_or_else(|why| reply.fail(why))
            }))
            .reg_fx(share!(hub, async move |SetContext(id, context): SetContext<A::Context>, _| {
                hub.edit(id, |peer| discard(mem::replace(&mut peer.context, context)));
            }))
            .start();
        let store = hub.store.get_or_init(|| store);
        while let Some(Letter { from, command, deposit }) = inbox.next().await {
            // Even dropping a value may run the app's code.
            survives(|| hub.obey(from, command, store));
            drop(deposit);
        }
        store.stop();
    }

    fn obey(&self, id: PeerId, command: Command<A::Context>, store: &Store<A>) {
        match command {
            Command::Arrive(context, outbox) => {
                self.peers.insert(Peer::new(id, context), outbox);
                // The handler that failed may have been about to restrict the peer.
                if let Some((peer, _)) = self.peers.sender(id)
                    && self.handle(Incoming::Arrived(peer), store).is_err()
                {
                    self.peers.banish(id);
                }
            }
            Command::Leave => {
                let Some(left) = self.peers.remove(id) else { return };
                for (spelling, _) in self.topics.of(id) {
                    self.topics.leave(id, spelling, None);
                }
                let _ = self.handle(Incoming::Left(left), store);
            }
            Command::Unsubscribe(spelling, if_needless) => {
                if !self.topics.leave(id, spelling.into(), None)
                    && let Some(why) = if_needless
                {
                    self.peers.send(id, &ToClient::Error(why));
                }
            }
            Command::Receive(message) => {
                let Some((peer, outbox)) = self.peers.sender(id) else { return };
                let received = survives(|| self.receive(peer, &outbox, &message, store));
                if let Err(why) = received.unwrap_or_else(|| Err(failed())) {
                    outbox.send(&refusal(&message, why));
                }
            }
        }
    }

    fn receive(
        &self,
        peer: Peer<A::Context>,
        outbox: &Arc<Outbox>,
        message: &ToServer,
        store: &Store<A>,
    ) -> Result<(), Refusal> {
        match message {
            ToServer::Event(event) => {
                let event = json::decode(event.get().as_bytes())
                    .map_err(|error| incompatible(format!("an event is malformed: {error}")))?;
                self.authorize(&peer, &Access::Event(&event))?;
                self.handle(Incoming::Event(peer, event), store)
            }
            ToServer::Call(id, name, arguments) => {
                let call = A::Protocol::call(name, arguments.get(), peer.id, *id)
                    .map_err(|error| incompatible(error.to_string()))?;
                self.authorize(&peer, &Access::Call(&call))?;
                self.handle(Incoming::Call(peer, call), store)
            }
            ToServer::Subscribe(id, topic) => self.subscribe(&peer, outbox, (*id, topic), store),
            _ => Err(Refusal::Incompatible("that message does not belong here".to_owned())),
        }
    }

    fn subscribe(
        &self,
        peer: &Peer<A::Context>,
        outbox: &Arc<Outbox>,
        (id, spelling): (u64, &str),
        store: &Store<A>,
    ) -> Result<(), Refusal> {
        let key = match self.topics.key_of(peer.id, spelling) {
            Some(key) => key,
            None => spelling::key::<A::Protocol>(spelling)?.into(),
        };
        let allowed = self.allowed_topic(peer, &key)?;
        self.topics.check_room(peer.id, (spelling, &key), &self.limits)?;
        let subscriber = (peer.id, id, outbox.clone());
        self.topics.join((spelling, key), subscriber, store, || A::topic(allowed))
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
        survives(|| self.guards.iter().try_for_each(|guard| guard(peer, access)))
            .ok_or_else(failed)?
            .map_err(Refusal::Denied)
    }

    fn handle(
        &self,
        incoming: Incoming<A::Protocol, A::Context>,
        store: &Store<A>,
    ) -> Result<(), Refusal> {
        let event = survives(|| incoming.into()).ok_or_else(failed)?;
        // What is in the queue already is not this peer's doing.
        if survives(|| store.drain()).is_none() {
            self.settle_after_panic();
        }
        store.dispatch(event);
        if survives(|| store.drain()).is_some() {
            return Ok(());
        }
        // Nor is it a topic that cannot follow the new db.
        let (was_handler, topics) = (self.is_in_handler.get(), self.topics.count());
        self.settle_after_panic();
        if was_handler || self.topics.count() == topics { Err(failed()) } else { Ok(()) }
    }

    /// The event that panicked is used up, and a subscription that did is ended, so this ends.
    fn settle_after_panic(&self) {
        const MOST_PANICS: usize = 100;
        for _ in 0..MOST_PANICS {
            self.topics.refresh_all();
            if survives(|| self.store.get().map(Store::drain)).is_some() {
                break;
            }
        }
    }

    fn respond(&self, Respond { peer, id, result }: Respond) {
        let result =
            result.and_then(|json| serde_json::from_str::<Json>(&json).map_err(|_| failed()));
        self.peers.send(peer, &ToClient::Reply(id, result));
    }

    fn push(&self, Push(_, recipients, push): &Push<A::Protocol>) -> Result<(), String> {
        self.peers.push(recipients, &wire::frame(&ToClient::Push(wire::json(push)?)).into());
        Ok(())
    }

    fn change(&self, change: ChangePeer) -> Result<(), String> {
        use ChangePeer::{AddTag, Disconnect, MergeContext, RemoveTag};
        let (AddTag(id, _) | RemoveTag(id, _) | MergeContext(id, _) | Disconnect(id)) = change;
        if let Disconnect(_) = change {
            self.peers.banish(id);
        }
        let result = self.edit(id, |peer| {
            match change {
                AddTag(_, tag) => drop(peer.tags.insert(tag)),
                RemoveTag(_, tag) => drop(peer.tags.remove(&tag)),
                MergeContext(_, fields) => {
                    let context = merged(&peer.context, fields)?;
                    discard(mem::replace(&mut peer.context, context));
                }
                Disconnect(_) => {}
            }
            Ok(())
        });
        result.unwrap_or(Ok(()))
    }

    /// Changes a peer if it is still there, and ends the subscriptions that it has lost the right to.
    fn edit<R>(&self, id: PeerId, edit: impl FnOnce(&mut Peer<A::Context>) -> R) -> Option<R> {
        self.peers.edit(id, |peer| {
            let result = edit(peer);
            for (spelling, key) in self.topics.of(id) {
                // A panic over one must not leave the rest unchecked.
                let allowed = survives(|| self.allowed_topic(peer, &key).map(drop));
                if let Err(why) = allowed.unwrap_or_else(|| Err(failed())) {
                    self.topics.leave(id, spelling, Some(&why));
                }
            }
            result
        })
    }
}

fn merged<C: crate::Context>(context: &C, fields: Value) -> Result<C, String> {
    let (Ok(Value::Object(mut all)), Value::Object(fields)) =
        (serde_json::to_value(context), fields)
    else {
        return Err("only an object can be merged, and only into a struct or a map".to_owned());
    };
    all.extend(fields);
    json::decode(Value::Object(all).to_string().as_bytes())
        .map_err(|error| format!("the merged context is wrong: {error}"))
}
