//! The manual's auction, with any context.

use std::{marker::PhantomData, net::SocketAddr, time::Duration};

use leptos_domino::prelude::*;
use leptos_domino_server::*;

use crate::service::{PATIENCE, Seen, Test, TestCall, TestTopic, listen};

#[derive(Clone, Default)]
pub struct Auction<C> {
    pub closes_in: Option<u64>,
    pub sales: u32,
    pub context: PhantomData<C>,
}

#[derive(Debug)]
pub enum Event<C> {
    Peer(Incoming<Test, C>),
    Close,
}

impl<C> From<Incoming<Test, C>> for Event<C> {
    fn from(incoming: Incoming<Test, C>) -> Self {
        Self::Peer(incoming)
    }
}

impl<C: Context> Auction<C> {
    fn timer(&self) -> Effects<Event<C>> {
        let Some(left) = self.closes_in else { return Effects::none() };
        Effects::dispatch(Event::Close).delay(Duration::from_millis(left)).latest("deadline")
    }
}

impl<C: Context> App for Auction<C> {
    type Event = Event<C>;

    fn start(&mut self, _: &Coeffects) -> Effects<Event<C>> {
        self.timer()
    }

    fn handle(&mut self, event: Event<C>, _: &Coeffects) -> Effects<Event<C>> {
        match event {
            Event::Close => self.sales += u32::from(self.closes_in.take().is_some()),
            Event::Peer(Incoming::Call(_, TestCall::Do(_, responder))) => {
                let seen = Seen { count: self.sales, ..Seen::default() };
                return Respond::to(responder, Ok(seen)).into();
            }
            Event::Peer(_) => {}
        }
        Effects::none()
    }
}

impl<C: Context> Service for Auction<C> {
    type Protocol = Test;
    type Context = C;

    fn topic(topic: TestTopic) -> Served<Self> {
        let TestTopic::Count(_, feed) = topic else { unreachable!() };
        Served::by(feed, |db: &Self| db.sales)
    }
}

pub async fn start<C: Context>(
    place: &str,
    closes_in: Option<u64>,
) -> (Node<Auction<C>>, SocketAddr) {
    let durable = Durable::new(place)
        .value("closes_in", |db: &mut Auction<C>| &mut db.closes_in)
        .value("sales", |db| &mut db.sales)
        .patience(PATIENCE);
    let server = Server::new(move || {
        Store::builder(Auction { closes_in, ..Auction::default() }).on_replace(|it| it.db.timer())
    });
    let node = server.durable(durable).open().await.unwrap();
    let address = listen(node.route()).await;
    (node, address)
}
