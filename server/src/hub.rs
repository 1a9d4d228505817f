//! The store's thread: it knows the peers, turns their messages into events, and carries out the
//! server's effects. Each message is handled to its end before the next, so a call that follows a
//! sign-in is authorised with the new context.

use std::{
    cell::{OnceCell, RefCell},
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
    sync::Arc,
};

use axum::extract::ws::Utf8Bytes;
use leptos_domino::{
    Builder, Store, json,
    remote::{
        PeerId, Protocol,
        wire::{self, Json, ToClient, ToServer},
    },
};
use serde_json::Value;
use tokio::sync::mpsc::Receiver;

use crate::{
    Access, ChangePeer, Incoming, Limits, Peer, Peers, Push, Recipients, Respond, Service,
    connection::refusal,
    host::{on_tokio, survives},
    outbox::Outbox,
    topics::{FAILED, Topics},
};

pub(crate) enum Command<C> {
    Arrive(PeerId, C, Arc<Outbox>),
    Receive(PeerId, ToServer),
    Leave(PeerId),
}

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
    peers: RefCell<BTreeMap<PeerId, Connected<A::Context>>>,
    topics: Rc<Topics>,
}

struct Connected<C> {
    peer: Peer<C>,
    outbox: Arc<Outbox>,
    topics: BTreeSet<String>,
    /// Set by `ChangePeer::Disconnect`: what it has already sent is no longer handled.
    is_banished: bool,
}

impl<A: Service> Hub<A> {
    pub(crate) async fn run(
        builder: Builder<A>,
        guards: Vec<Guard<A>>,
        limits: Arc<Limits>,
        mut commands: Receiver<Command<A::Context>>,
    ) {
        let hub = Rc::new(Self {
            store: OnceCell::new(),
            guards,
            limits,
            peers: RefCell::default(),
            topics: Rc::default(),
        });
        let [recovering, listing, responding, pushing, changing] = [(); 5].map(|()| hub.clone());
        let store = on_tokio(builder, move || drop(recovering.settle_after_panic()))
            .reg_cofx(move |_: &Peers<A::Context>| {
                listing.peers.borrow().values().map(|it| it.peer.clone()).collect()
            })
            .reg_fx(async move |respond: Respond, _| responding.respond(respond))
            .reg_fx(async move |push: Push<A::Protocol>, reply| {
                pushing.push(&push).unwrap_or_else(|why| reply.fail(why))
            })
            .reg_fx(async move |change: ChangePeer<A::Context>, reply| {
                changing.change(change).unwrap_or_else(|why| reply.fail(why))
            })
            .start();
        let store = hub.store.get_or_init(|| store);
        while let Some(command) = commands.recv().await {
            hub.obey(command, store);
        }
        store.stop();
    }

    fn obey(&self, command: Command<A::Context>, store: &Store<A>) {
        match command {
            Command::Arrive(id, context, outbox) => {
                let peer = Peer::new(id, context);
                self.peers.borrow_mut().insert(
                    id,
                    Connected {
                        peer: peer.clone(),
                        outbox,
                        topics: BTreeSet::new(),
                        is_banished: false,
                    },
                );
                let _ = self.handle(Incoming::Arrived(peer), store);
            }
            Command::Leave(id) => {
                let Some(left) = self.peers.borrow_mut().remove(&id) else { return };
                left.topics.iter().for_each(|topic| self.topics.leave(topic, id, None));
                let _ = self.handle(Incoming::Left(left.peer), store);
            }
            Command::Receive(id, message) => {
                let sender = self
                    .peers
                    .borrow()
                    .get(&id)
                    .filter(|it| !it.is_banished)
                    .map(|it| (it.peer.clone(), it.outbox.clone()));
                if let Some((peer, outbox)) = sender
                    && let Err(why) = self.receive(peer, &outbox, &message, store)
                {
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
    ) -> Result<(), String> {
        match message {
            ToServer::Event(event) => {
                let event = json::decode(event.get().as_bytes())
                    .map_err(|error| format!("an event is malformed: {error}"))?;
                self.authorize(&peer, &Access::Event(&event))?;
                self.handle(Incoming::Event(peer, event), store)
            }
            ToServer::Call(id, name, arguments) => {
                let call = A::Protocol::call(name, arguments.get(), peer.id, *id)
                    .map_err(|error| error.to_string())?;
                self.authorize(&peer, &Access::Call(&call))?;
                self.handle(Incoming::Call(peer, call), store)
            }
            ToServer::Subscribe(topic) => self.subscribe(&peer, outbox, topic, store),
            ToServer::Unsubscribe(topic) => {
                self.peers
                    .borrow_mut()
                    .get_mut(&peer.id)
                    .map(|connected| connected.topics.remove(topic));
                self.topics.leave(topic, peer.id, None);
                Ok(())
            }
            _ => Err("that message does not belong here".to_owned()),
        }
    }

    fn subscribe(
        &self,
        peer: &Peer<A::Context>,
        outbox: &Arc<Outbox>,
        topic: &str,
        store: &Store<A>,
    ) -> Result<(), String> {
        let allowed = self.allowed_topic(peer, topic)?;
        if let Some(Connected { topics, .. }) = self.peers.borrow_mut().get_mut(&peer.id) {
            topics.retain(|own| own != topic && self.topics.has(own, peer.id));
            if topics.len() >= self.limits.subscriptions {
                return Err(format!(
                    "too many subscriptions: the limit is {}",
                    self.limits.subscriptions
                ));
            }
            topics.insert(topic.to_owned());
        }
        self.topics.join(topic, (peer.id, outbox.clone()), store, || A::topic(allowed))
    }

    fn allowed_topic(&self, peer: &Peer<A::Context>, topic: &str) -> Result<TopicOf<A>, String> {
        let (name, arguments) = topic.split_once(' ').unwrap_or((topic, "null"));
        let topic = A::Protocol::topic(name, arguments).map_err(|error| error.to_string())?;
        self.authorize(peer, &Access::Topic(&topic)).map(|()| topic)
    }

    fn authorize(
        &self,
        peer: &Peer<A::Context>,
        access: &Access<'_, A::Protocol>,
    ) -> Result<(), String> {
        survives(|| self.guards.iter().try_for_each(|guard| guard(peer, access))).ok_or(FAILED)?
    }

    fn handle(
        &self,
        incoming: Incoming<A::Protocol, A::Context>,
        store: &Store<A>,
    ) -> Result<(), String> {
        let handled = survives(|| {
            store.dispatch(incoming.into());
            store.drain();
        });
        handled.ok_or_else(|| self.settle_after_panic())
    }

    /// The event that panicked is used up, and a subscription that did is ended, so this ends.
    fn settle_after_panic(&self) -> String {
        const MOST_PANICS: usize = 100;
        for _ in 0..MOST_PANICS {
            self.topics.refresh_all();
            if survives(|| self.store.get().map(Store::drain)).is_some() {
                break;
            }
        }
        FAILED.to_owned()
    }

    fn respond(&self, Respond { peer, id, result }: Respond) {
        let result = result.and_then(|json| {
            serde_json::from_str::<Json>(&json).map_err(|error| error.to_string())
        });
        self.peers
            .borrow()
            .get(&peer)
            .inspect(|connected| connected.outbox.send(&ToClient::Reply(id, result)));
    }

    fn push(&self, Push(_, recipients, push): &Push<A::Protocol>) -> Result<(), String> {
        let (frame, peers) =
            (Utf8Bytes::from(wire::frame(&ToClient::Push(wire::json(push)?))), self.peers.borrow());
        let send = |connected: &Connected<A::Context>| connected.outbox.send_frame(frame.clone());
        match recipients {
            Recipients::Peer(id) => peers.get(id).into_iter().for_each(send),
            Recipients::Tag(tag) => {
                peers.values().filter(|it| it.peer.tags.contains(tag)).for_each(send)
            }
            Recipients::All => peers.values().for_each(send),
        }
        Ok(())
    }

    fn change(&self, change: ChangePeer<A::Context>) -> Result<(), String> {
        use ChangePeer::{AddTag, Disconnect, MergeContext, RemoveTag, SetContext};
        let (AddTag(id, _)
        | RemoveTag(id, _)
        | SetContext(id, _)
        | MergeContext(id, _)
        | Disconnect(id)) = change;
        let mut peers = self.peers.borrow_mut();
        let Some(Connected { peer, outbox, topics, is_banished }) = peers.get_mut(&id) else {
            return Ok(());
        };
        match change {
            AddTag(_, tag) => drop(peer.tags.insert(tag)),
            RemoveTag(_, tag) => drop(peer.tags.remove(&tag)),
            SetContext(_, context) => peer.context = context,
            MergeContext(_, fields) => peer.context = merged(&peer.context, fields)?,
            Disconnect(_) => {
                *is_banished = true;
                outbox.close();
            }
        }
        for topic in topics.iter() {
            if let Err(why) = self.allowed_topic(peer, topic) {
                self.topics.leave(topic, id, Some(&why));
            }
        }
        Ok(())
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
