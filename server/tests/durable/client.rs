//! A peer that speaks the wire format by hand.

use std::{net::SocketAddr, time::Duration};

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::{net::TcpStream, time::timeout};
use tokio_tungstenite::{WebSocketStream, client_async, tungstenite::Message};

use crate::service::{Seen, Step};

pub struct Client {
    socket: WebSocketStream<TcpStream>,
    pub close_code: Option<u16>,
}

impl Client {
    pub async fn open(address: SocketAddr, path: &str) -> Option<Self> {
        let stream = TcpStream::connect(address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        let (socket, _) = client_async(format!("ws://{address}{path}"), stream).await.ok()?;
        Some(Self { socket, close_code: None })
    }

    pub async fn join(address: SocketAddr, room: &str) -> Self {
        Self::join_in_format(address, room, 2).await
    }

    pub async fn join_in_format(address: SocketAddr, room: &str, format: u32) -> Self {
        let mut client = Self::open(address, &format!("/?{room}")).await.unwrap();
        assert!(client.ask(json!({ "hello": [format, "Test", 1] })).await["welcome"].is_u64());
        client
    }

    pub async fn send(&mut self, message: Value) {
        let _ = self.socket.send(Message::text(message.to_string())).await;
    }

    /// `null` once the connection has ended.
    pub async fn next(&mut self) -> Value {
        self.within(Duration::from_secs(30)).await.expect("nothing came")
    }

    pub async fn within(&mut self, time: Duration) -> Option<Value> {
        let next = async {
            loop {
                match self.socket.next().await {
                    Some(Ok(Message::Text(text))) => return text.parse().unwrap(),
                    Some(Ok(Message::Close(Some(it)))) => self.close_code = Some(it.code.into()),
                    Some(Ok(_)) => {}
                    _ => return Value::Null,
                }
            }
        };
        timeout(time, next).await.ok()
    }

    pub async fn ask(&mut self, message: Value) -> Value {
        self.send(message).await;
        self.next().await
    }

    pub async fn subscribe(&mut self, topic: &str) -> Value {
        self.ask(json!({ "subscribe": [7, format!("{topic} null")] })).await["value"][1].take()
    }

    pub async fn post(&mut self, steps: &[Step]) {
        self.send(json!({ "call": [1, "Do", steps] })).await;
    }

    pub async fn post_once(&mut self, id: u64, steps: &[Step]) {
        let secret = "00000000-0000-4000-8000-000000000001";
        self.send(json!({ "once": [id, "Do", steps, secret, id] })).await;
    }

    /// The kind of a refusal, or the whole of what came in place of a reply.
    pub async fn reply(&mut self) -> Result<Seen, String> {
        let frame = self.next().await;
        match (frame["reply"][1].get("Ok"), frame["reply"][1]["Err"].as_object()) {
            (Some(seen), _) => Ok(serde_json::from_value(seen.clone()).unwrap()),
            (_, Some(why)) => Err(why.keys().cloned().collect()),
            _ => Err(frame.to_string()),
        }
    }

    pub async fn attempt(&mut self, steps: &[Step]) -> Result<Seen, String> {
        self.post(steps).await;
        self.reply().await
    }

    /// Also shows that nothing else was on its way.
    pub async fn call(&mut self, steps: &[Step]) -> Seen {
        self.attempt(steps).await.unwrap()
    }
}
