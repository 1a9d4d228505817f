//! The server under test, which does as its peers order.

use std::{net::SocketAddr, time::Duration};

use leptos_domino::{App, Coeffects, Effects, Store, SubscriptionWith, remote::PeerId};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokio::{net::TcpListener, sync::Mutex};

/// While a test has it, [`Order::Wait`] holds up the store.
pub static GATE: Mutex<()> = Mutex::const_new(());

#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    Set(Vec<u32>),
    SetLater(Vec<u32>),
    Pad(usize),
    Tag(String, bool),
    Tell(Option<String>, String),
    Merge(Value),
    SignOut,
    Kick,
    Wait,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Divide(u32, u32);
#[derive(Debug, Serialize, Deserialize)]
pub struct Census;
#[derive(Debug, Serialize, Deserialize)]
pub struct Item(usize);
#[derive(Debug, Serialize, Deserialize)]
pub struct Secret;

leptos_domino::protocol! {
    pub struct Test, version 3;
    events Order;
    pushes String;
    calls TestCall { Divide -> u32, Census -> (usize, u32) }
    topics TestTopic { Item -> (u32, String), Secret -> usize }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Rights {
    is_admin: bool,
    is_muted: bool,
}

#[derive(Default)]
struct Db {
    items: Vec<u32>,
    padding: String,
    departures: u32,
}

type Event = Incoming<Test, Rights>;

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        let change = |change: ChangePeer| change.into();
        match event {
            Incoming::Arrived(peer) => assert!(!peer.context.is_muted),
            Incoming::Left(_) => self.departures += 1,
            Incoming::Call(_, TestCall::Divide(Divide(a, b), responder)) => {
                return Respond::to(responder, Ok(a / b)).into();
            }
            Incoming::Call(_, TestCall::Census(_, responder)) => {
                return Respond::to(
                    responder,
                    Ok((cx.get(Peers::of(self)).len(), self.departures)),
                )
                .into();
            }
            Incoming::Event(peer, order) => match order {
                Order::Set(items) => self.items = items,
                Order::SetLater(items) => {
                    return Effects::dispatch(Incoming::Event(peer, Order::Set(items)))
                        .delay(Duration::from_millis(5));
                }
                Order::Pad(bytes) => self.padding = "x".repeat(bytes),
                Order::Tag(tag, true) => return change(ChangePeer::AddTag(peer.id, tag)),
                Order::Tag(tag, false) => return change(ChangePeer::RemoveTag(peer.id, tag)),
                Order::Tell(tag, text) => {
                    return Push(
                        Test,
                        tag.map_or(Recipients::All, Recipients::Tag),
                        text + &self.padding,
                    )
                    .into();
                }
                Order::Merge(fields) => return change(ChangePeer::MergeContext(peer.id, fields)),
                Order::SignOut => {
                    self.items.push(0);
                    return SetContext(peer.id, Rights::default()).into();
                }
                Order::Wait => drop(futures::executor::block_on(GATE.lock())),
                Order::Kick => {
                    let goodbye =
                        Effects::from(Push(Test, Recipients::Peer(peer.id), "bye".to_owned()));
                    return goodbye
                        .and(change(ChangePeer::Disconnect(peer.id)))
                        .and(change(ChangePeer::Disconnect(PeerId(999))));
                }
            },
        }
        Effects::none()
    }
}

fn item(db: &Db, index: usize) -> (u32, String) {
    (db.items[index], db.padding.clone())
}

impl Service for Db {
    type Protocol = Test;
    type Context = Rights;

    fn topic(topic: TestTopic) -> Served<Self> {
        match topic {
            TestTopic::Item(Item(index), feed) => Served::by(feed, item.with(index)),
            TestTopic::Secret(Secret, feed) => Served::by(feed, |db: &Db| db.items.len()),
        }
    }
}

pub async fn start(change: impl FnOnce(&mut Limits)) -> SocketAddr {
    let mut limits = Limits::default();
    change(&mut limits);
    let live = Server::new(|| Store::builder(Db { items: vec![10, 20], ..Db::default() }))
        .limits(limits)
        .allow_origin("https://friend.example")
        .allow_origin("https://Slash.example:443/")
        .context(|request| match request.uri.query() {
            Some("expired") => Err("sign in again".into()),
            query => Ok(Rights { is_admin: false, is_muted: query == Some("muted") }),
        })
        .authorize(|peer, access| match access {
            Access::Topic(TestTopic::Secret(..)) if !peer.context.is_admin => {
                Err("for admins".into())
            }
            Access::Event(_) | Access::Call(_) if peer.context.is_muted => Err("muted".into()),
            _ => Ok(()),
        });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(
        axum::serve(listener, axum::Router::new().route("/live", live.start().unwrap()))
            .into_future(),
    );
    address
}
