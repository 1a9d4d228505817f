//! The store's thread: it knows the peers, turns their messages into events, and carries out the
//! server's effects. Each message is handled to its end before the next, so a call that follows a
//! sign-in is authorised with the new context.

use std::{
    cell::{OnceCell, RefCell},
    collections::BTreeMap,
    rc::Rc,
    sync::Arc,
};

use leptos_domino::{
    Builder, Store, json,
    remote::{
        PeerId, Protocol, Refusal,
        wire::{self, Json, ToClient, ToServer},
    },
};
use serde_json::Value;

use crate::{
    Access, ChangePeer, Incoming, Limits, Peer, Peers, Push, Recipients, Respond, Service,
    SetContext,
    host::on_tokio,
    inbox::{Command, Inbox, Letter},
    outbox::Outbox,
    panics::{failed, survives},
    refusals::{incompatible, refusal},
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
    peers: RefCell<BTreeMap<PeerId, Connected<A::Context>>>,
    topics: Rc<Topics>,
}

struct Connected<C> {
    peer: Peer<C>,
    outbox: Arc<Outbox>,
    /// Set by `ChangePeer::Disconnect`: what it has already sent is no longer handled.
    is_banished: bool,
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
            peers: RefCell::default(),
            topics: Rc::default(),
        });
        let [recovering, listing, responding, pushing, changing, setting] =
            [(); 6].map(|()| hub.clone());
        let store = on_tokio(builder, move || drop(recovering.settle_after_panic()))
            .reg_cofx(move |_: &Peers<A::Context>| {
                listing.peers.borrow().values().map(|it| it.peer.clone()).collect()
            })
            .reg_fx(async move |respond: Respond, _| responding.respond(respond))
            .reg_fx(async move |push: Push<A::Protocol>, reply| {
                pushing.push(&push).unwrap_or_else(|why| reply.fail(why))
            })
            .reg_fx(async move |change: ChangePeer, reply| {
                changing.change(change).unwrap_or_else(|why| reply.fail(why))
            })
            .reg_fx(async move |SetContext(id, context): SetContext<A::Context>, _| {
                setting.edit(id, |connected| connected.peer.context = context);
            })
            .start();
        let store = hub.store.get_or_init(|| store);
        while let Some(Letter { from, command, deposit }) = inbox.next().await {
            hub.obey(from, command, store);
            drop(deposit);
        }
        store.stop();
    }

    fn obey(&self, id: PeerId, command: Command<A::Context>, store: &Store<A>) {
        match command {
            Command::Arrive(context, outbox) => {
                let peer = Peer::new(id, context);
                self.peers
                    .borrow_mut()
                    .insert(id, Connected { peer: peer.clone(), outbox, is_banished: false });
                // The handler that failed may have been about to restrict the peer.
                if self.handle(Incoming::Arrived(peer), store).is_err() {
                    let _ = self.change(ChangePeer::Disconnect(id));
                }
            }
            Command::Leave => {
                let Some(left) = self.peers.borrow_mut().remove(&id) else { return };
                for (spelling, _) in self.topics.of(id) {
                    self.topics.leave(id, spelling, None);
                }
                let _ = self.handle(Incoming::Left(left.peer), store);
            }
            Command::Unsubscribe(spelling, if_needless) => {
                if !self.topics.leave(id, spelling.into(), None)
                    && let Some((why, connected)) = if_needless.zip(self.peers.borrow().get(&id))
                {
                    connected.outbox.send(&ToClient::Error(why));
                }
            }
            Command::Receive(message) => {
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
        let handled = survives(|| {
            store.dispatch(incoming.into());
            store.drain();
        });
        handled.ok_or_else(|| self.settle_after_panic())
    }

    /// The event that panicked is used up, and a subscription that did is ended, so this ends.
    fn settle_after_panic(&self) -> Refusal {
        const MOST_PANICS: usize = 100;
        for _ in 0..MOST_PANICS {
            self.topics.refresh_all();
            if survives(|| self.store.get().map(Store::drain)).is_some() {
                break;
            }
        }
        failed()
    }

    fn respond(&self, Respond { peer, id, result }: Respond) {
        let result =
            result.and_then(|json| serde_json::from_str::<Json>(&json).map_err(|_| failed()));
        self.peers
            .borrow()
            .get(&peer)
            .inspect(|connected| connected.outbox.send(&ToClient::Reply(id, result)));
    }

    fn push(&self, Push(_, recipients, push): &Push<A::Protocol>) -> Result<(), String> {
        let (frame, peers) = (
            Arc::<str>::from(wire::frame(&ToClient::Push(wire::json(push)?))),
            self.peers.borrow(),
        );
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

    fn change(&self, change: ChangePeer) -> Result<(), String> {
        use ChangePeer::{AddTag, Disconnect, MergeContext, RemoveTag};
        let (AddTag(id, _) | RemoveTag(id, _) | MergeContext(id, _) | Disconnect(id)) = change;
        let result = self.edit(id, |Connected { peer, outbox, is_banished, .. }| {
            match change {
                AddTag(_, tag) => drop(peer.tags.insert(tag)),
                RemoveTag(_, tag) => drop(peer.tags.remove(&tag)),
                MergeContext(_, fields) => peer.context = merged(&peer.context, fields)?,
                Disconnect(_) => {
                    *is_banished = true;
                    outbox.close();
                }
            }
            Ok(())
        });
        result.unwrap_or(Ok(()))
    }

    /// Changes a peer if it is still there, and ends the subscriptions that it has lost the right to.
    fn edit<R>(&self, id: PeerId, edit: impl FnOnce(&mut Connected<A::Context>) -> R) -> Option<R> {
        let mut peers = self.peers.borrow_mut();
        let connected = peers.get_mut(&id)?;
        let result = edit(connected);
        for (spelling, key) in self.topics.of(id) {
            if let Err(why) = self.allowed_topic(&connected.peer, &key) {
                self.topics.leave(id, spelling, Some(&why));
            }
        }
        Some(result)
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
