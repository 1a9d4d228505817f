//! The server: a list that only grows.

use std::{io::Read, time::Duration};

use axum::{Router, serve::ListenerExt};
use leptos_domino::{prelude::*, remote::PeerId};
use leptos_domino_server::{Durable, Incoming, Limits, Respond, Served, Server, Service};
use serde::{Deserialize, Serialize};

pub const PATIENCE: Duration = Duration::from_secs(1);

/// The reply is its place in the list.
#[derive(Debug, Serialize, Deserialize)]
pub struct Append(pub String);

#[derive(Debug, Serialize, Deserialize)]
pub struct Entries;

#[derive(Debug, Serialize, Deserialize)]
pub struct Present;

leptos_domino::protocol! {
    pub struct Ledger, version 1;
    events ();
    pushes ();
    calls LedgerCall { Append -> usize }
    topics LedgerTopic { Entries -> Table<usize, String>, Present -> usize }
}

#[derive(Clone, Default)]
struct Db {
    entries: Table<usize, String>,
    present: Table<PeerId, ()>,
}

impl App for Db {
    type Event = Incoming<Ledger>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        match event {
            Incoming::Arrived(peer) => self.present.push(peer.id, ()),
            Incoming::Left(peer) => drop(self.present.remove(&peer.id)),
            Incoming::Event(..) => {}
            Incoming::Call(_, LedgerCall::Append(Append(text), responder)) => {
                self.entries.push(self.entries.len(), text);
                return Respond::to(responder, Ok(self.entries.len() - 1)).into();
            }
        }
        Effects::none()
    }
}

impl Service for Db {
    type Protocol = Ledger;
    type Context = ();

    fn topic(topic: LedgerTopic) -> Served<Self> {
        match topic {
            LedgerTopic::Entries(_, feed) => Served::by(feed, |db: &Db| db.entries.clone()),
            LedgerTopic::Present(_, feed) => Served::by(feed, |db: &Db| db.present.len()),
        }
    }
}

/// Until its input ends, so that it does not outlive the test.
pub async fn serve(port: u16, place: &str) {
    std::thread::spawn(|| {
        let _ = std::io::stdin().read(&mut [0]);
        std::process::exit(0);
    });
    let mut limits = Limits::default();
    limits.messages_per_second = 10_000;
    let node = loop {
        let durable = Durable::new(place)
            .table("entries", |db: &mut Db| &mut db.entries)
            .table("present", |db| &mut db.present)
            .patience(PATIENCE);
        let server = Server::new(|| Store::builder(Db::default())).limits(limits.clone());
        match server.durable(durable).open().await {
            Ok(node) => break node,
            Err(_) => tokio::time::sleep(PATIENCE / 10).await,
        }
    };
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await.unwrap();
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    axum::serve(listener, Router::new().route("/", node.route())).await.unwrap();
}
