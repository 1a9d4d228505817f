//! A peer that speaks the wire format by hand.

use std::{net::SocketAddr, time::Duration};

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_tungstenite::{
    WebSocketStream, client_async,
    tungstenite::{Error, Message, client::IntoClientRequest},
};

use crate::service::Order;

pub struct Client(pub WebSocketStream<TcpStream>);

impl Client {
    pub async fn open(address: SocketAddr, origin: Option<&str>) -> Result<Self, u16> {
        Self::open_path(address, "/live", origin).await
    }

    pub async fn open_path(
        address: SocketAddr,
        path: &str,
        origin: Option<&str>,
    ) -> Result<Self, u16> {
        let mut request = format!("ws://{address}{path}").into_client_request().unwrap();
        request.headers_mut().extend(origin.map(|origin| {
            ("origin".parse::<axum::http::HeaderName>().unwrap(), origin.parse().unwrap())
        }));
        match client_async(request, TcpStream::connect(address).await.unwrap()).await {
            Err(Error::Http(response)) => Err(response.status().as_u16()),
            other => Ok(Self(other.unwrap().0)),
        }
    }

    pub async fn join(address: SocketAddr) -> Self {
        let mut client = Self::open(address, None).await.unwrap();
        assert!(client.ask(json!({ "hello": [1, "Test", 3] })).await["welcome"].is_u64());
        client
    }

    pub async fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).await.unwrap();
    }

    /// `null` once the connection has ended.
    pub async fn next(&mut self) -> Value {
        // One for all frames, since the server's pings would put off a timeout for ever.
        let deadline = tokio::time::Instant::now() + Duration::from_secs(20);
        loop {
            match tokio::time::timeout_at(deadline, self.0.next()).await.expect("nothing came") {
                Some(Ok(Message::Text(text))) => return text.parse().unwrap(),
                Some(Ok(Message::Ping(_))) => {}
                _ => return Value::Null,
            }
        }
    }

    pub async fn ask(&mut self, message: Value) -> Value {
        self.send(message).await;
        self.next().await
    }

    /// Also shows that nothing else was on its way.
    pub async fn census(&mut self) -> Value {
        self.ask(json!({ "call": [0, "Census", null] })).await["reply"][1]["Ok"].take()
    }

    pub async fn order(&mut self, order: Order) {
        self.send(json!({ "event": order })).await;
    }

    pub async fn until_one_has_left(&mut self) {
        for _ in 0..2000 {
            if self.census().await == json!([1, 1]) {
                return;
            }
            tokio::time::sleep(Duration::from_millis(25)).await;
        }
        panic!("the other peer was never dropped");
    }
}
