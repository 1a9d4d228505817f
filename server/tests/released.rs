//! A client of an earlier release is still served: its frames get the answers that they got then.

use std::{net::SocketAddr, time::Duration};

use futures::{SinkExt, StreamExt};
use leptos_domino::{App, Coeffects, Effects, Store, SubscriptionWith};
use leptos_domino_server::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokio::net::{TcpListener, TcpStream};
use tokio_tungstenite::{WebSocketStream, client_async, tungstenite::Message};

const CONVERSATION: &str = include_str!("../../tests/fixtures/0.1.0/conversation.txt");

#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    Add(u32),
    Say(String),
    Wipe,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Divide(u32, u32);
#[derive(Debug, Serialize, Deserialize)]
pub struct Count(u32);
#[derive(Debug, Serialize, Deserialize)]
pub struct Vault;

leptos_domino::protocol! {
    pub struct Tally, version 1;
    events Order;
    pushes String;
    calls TallyCall { Divide -> u32 }
    topics TallyTopic { Count -> u32, Vault -> u32 }
}

struct Db(u32);

impl App for Db {
    type Event = Incoming<Tally, ()>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        match event {
            Incoming::Event(_, Order::Add(amount)) => self.0 += amount,
            Incoming::Event(_, Order::Say(text)) => {
                return Push(Tally, Recipients::All, text).into();
            }
            Incoming::Call(_, TallyCall::Divide(Divide(a, b), responder)) => {
                let answer = if a % b == 0 { Ok(a / b) } else { Err("it leaves a rest".into()) };
                return Respond::to(responder, answer).into();
            }
            _ => {}
        }
        Effects::none()
    }
}

fn count(db: &Db, from: u32) -> u32 {
    from + db.0
}

impl Service for Db {
    type Protocol = Tally;
    type Context = ();

    fn topic(topic: TallyTopic) -> Served<Self> {
        match topic {
            TallyTopic::Count(Count(from), feed) => Served::by(feed, count.with(from)),
            TallyTopic::Vault(Vault, feed) => Served::by(feed, count.with(0)),
        }
    }
}

async fn start() -> SocketAddr {
    let mut limits = Limits::default();
    limits.subscriptions = 1;
    let live = Server::new(|| Store::builder(Db(0)))
        .limits(limits)
        .context(|request| request.uri.query().map_or(Ok(()), |_| Err("sign in again".into())))
        .authorize(|_, access| match access {
            Access::Topic(TallyTopic::Vault(..)) | Access::Event(Order::Wipe) => {
                Err("for admins".into())
            }
            _ => Ok(()),
        });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let router = axum::Router::new().route("/live", live.start().unwrap());
    tokio::spawn(axum::serve(listener, router).into_future());
    address
}

async fn next_text(socket: &mut WebSocketStream<TcpStream>) -> String {
    loop {
        match tokio::time::timeout(Duration::from_secs(20), socket.next()).await {
            Ok(Some(Ok(Message::Text(text)))) => return text.to_string(),
            Ok(Some(Ok(Message::Ping(_)))) => {}
            other => panic!("expected a text frame, but got {other:?}"),
        }
    }
}

/// The refusals that the server words itself keep their kind, and may be worded better.
fn without_wording(frame: Value) -> Value {
    match frame {
        Value::Array(items) => items.into_iter().map(without_wording).collect(),
        Value::Object(members) => members
            .into_iter()
            .map(|(name, member)| match &*name {
                "limited" | "incompatible" | "failed" => (name, member.is_string().into()),
                _ => (name, without_wording(member)),
            })
            .collect(),
        other => other,
    }
}

#[tokio::test]
async fn a_released_client_gets_the_answers_that_the_released_server_gave() {
    let (address, mut socket) = (start().await, None);
    for (number, line) in (1..).zip(CONVERSATION.lines()) {
        match (line.split_once(' ').unwrap(), &mut socket) {
            (("open", path), _) => {
                let stream = TcpStream::connect(address).await.unwrap();
                socket =
                    Some(client_async(format!("ws://{address}{path}"), stream).await.unwrap().0);
            }
            (("client", frame), Some(socket)) => socket.send(Message::text(frame)).await.unwrap(),
            (("server", frame), Some(socket)) => {
                let frames = [&next_text(socket).await, frame];
                let [now, then] = frames.map(|frame| without_wording(frame.parse().unwrap()));
                assert_eq!(now, then, "at line {number}");
            }
            _ => panic!("line {number} is damaged"),
        }
    }
}
