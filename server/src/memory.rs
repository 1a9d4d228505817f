//! A room without a database. Each message is handled to its end before the next, so a call that
//! follows a sign-in is authorised with the new context.

use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
    sync::Arc,
    task::{Poll, Waker},
};

use leptos_domino::{
    Builder, Store, WeakStore,
    interceptor::{Flow, Interceptor, Turn},
    plugin::share,
    remote::{
        PeerId, Refusal,
        wire::{self, ToServer},
    },
};

use crate::{
    Incoming, Peer, Peers, Service,
    deed::Deed,
    host::{Attempt, on_tokio},
    hub::{Hub, Order, Received, Rules, span, with_orders},
    inbox::{Command, Letter},
    lease::Lease,
    panics::{failed, survives},
    refusals::refusal,
    roster::listed,
};

struct Room<A: Service> {
    hub: Hub<A>,
    store: OnceCell<WeakStore<A>>,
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

pub(crate) async fn run<A: Service>(
    builder: Builder<A>,
    rules: Arc<Rules<A>>,
    mut lease: Lease<A::Context>,
) {
    let (store, is_in_handler) = Default::default();
    let room = Rc::new(Room { hub: Hub::new(rules), store, is_in_handler });
    let attend = share!(room, move |_: &Waker, poll: Attempt<'_>| {
        poll().unwrap_or_else(|| {
            room.settle_after_panic();
            Poll::Ready(())
        })
    });
    let builder = on_tokio(builder, attend)
        .intercept_first(Witness(room.is_in_handler.clone()))
        .reg_cofx(share!(room, move |_: &Peers<A::Context>| {
            listed(room.hub.peers.0.borrow().values())
        }));
    let store = with_orders(builder, share!(room, move |order| room.carry_out(order))).start();
    room.store.get_or_init(|| store.downgrade());
    while let Some(Letter { from, command, deposit }) = lease.next().await {
        // Even dropping a value may run the app's code.
        survives(|| room.obey(from, command, &store));
        drop(deposit);
    }
    store.stop();
}

impl<A: Service> Room<A> {
    fn obey(&self, id: PeerId, command: Command<A::Context>, store: &Store<A>) {
        let hub = &self.hub;
        match command {
            Command::Arrive(context, outbox) => {
                hub.apply(Deed::Enter(0, Peer::new(id, context)), Some(outbox));
                // The handler that failed may have been about to restrict the peer.
                if let Some((peer, _)) = hub.peers.sender(id)
                    && self.handle(Incoming::Arrived(peer), store).is_err()
                {
                    hub.peers.banish(id);
                }
            }
            Command::Leave => drop(hub.remove(id).map(|it| self.handle(Incoming::Left(it), store))),
            Command::Close => hub.peers.dismiss_all(),
            Command::Unsubscribe(spelling, if_needless) => {
                hub.unsubscribe(id, spelling, if_needless)
            }
            Command::Receive(ToServer::Subscribe(number, topic)) => {
                hub.subscribe(id, (number, topic), store);
            }
            Command::Receive(message) => self.receive(id, &message, store),
        }
    }

    fn receive(&self, id: PeerId, message: &ToServer, store: &Store<A>) {
        let Some((peer, outbox)) = self.hub.peers.sender(id) else { return };
        let _span = span(id, message).entered();
        let received = survives(|| match self.hub.receive(peer, message)? {
            Received::Incoming(incoming) => self.handle(incoming, store),
            Received::Again(reply) => {
                reply.into_iter().for_each(|it| self.hub.apply(it, None));
                Ok(())
            }
        });
        if let Err(why) = received.unwrap_or_else(|| Err(failed())) {
            let frame = wire::frame(&refusal(message, why));
            // A handler that has failed may have done a part.
            if let ToServer::Once(number, ..) = message {
                self.hub.receipts.borrow_mut().answer((id, *number), &frame);
            }
            outbox.send_frame(frame.into());
        }
    }

    fn carry_out(&self, order: Order<A::Context>) -> Result<(), String> {
        let context = |id| self.hub.peers.edit(id, |peer| serde_json::to_value(&peer.context));
        self.hub.resolve(order, context)?.into_iter().for_each(|deed| self.hub.apply(deed, None));
        Ok(())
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
        let (was_handler, topics) = (self.is_in_handler.get(), self.hub.topics.count());
        self.settle_after_panic();
        if was_handler || self.hub.topics.count() == topics { Err(failed()) } else { Ok(()) }
    }

    /// The event that panicked is used up, and a subscription that did is ended, so this ends.
    fn settle_after_panic(&self) {
        const MOST_PANICS: usize = 100;
        self.hub.rules.tally.failures.add(1);
        let store = self.store.get().and_then(WeakStore::upgrade);
        for _ in 0..MOST_PANICS {
            self.hub.topics.refresh_all();
            if survives(|| store.as_ref().map(Store::drain)).is_some() {
                break;
            }
        }
    }
}
