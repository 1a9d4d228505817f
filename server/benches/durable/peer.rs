//! A server's process, and a connection to it.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use futures::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio_tungstenite::{
    WebSocketStream, client_async_with_config,
    tungstenite::{Message, Utf8Bytes, protocol::WebSocketConfig},
};

use crate::Outcome;

pub struct Process {
    child: Child,
    address: String,
}

impl Process {
    /// With an empty place, it keeps all in memory.
    pub fn start(kind: &str, place: &str) -> Outcome<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["serve", kind, place]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let mut lines = BufReader::new(child.stdout.take().ok_or("no output")?).lines();
        Ok(Self { child, address: lines.next().ok_or("no address")?? })
    }

    pub async fn connect(&self, room: &str) -> Outcome<Peer> {
        let stream = TcpStream::connect(&self.address).await?;
        stream.set_nodelay(true)?;
        let config = WebSocketConfig::default().read_buffer_size(1024);
        let url = format!("ws://{}/{room}", self.address);
        let mut peer = Peer(client_async_with_config(url, stream, Some(config)).await?.0);
        peer.ask(r#"{"hello":[2,"Bench",1]}"#.to_owned()).await?;
        Ok(peer)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Peer(WebSocketStream<TcpStream>);

impl Peer {
    pub async fn send(&mut self, text: String) -> Outcome<()> {
        Ok(self.0.send(Message::text(text)).await?)
    }

    pub async fn next(&mut self) -> Outcome<Utf8Bytes> {
        loop {
            if let Message::Text(text) = self.0.next().await.ok_or("the server closed")?? {
                return Ok(text);
            }
        }
    }

    pub async fn ask(&mut self, text: String) -> Outcome<Utf8Bytes> {
        self.send(text).await?;
        self.next().await
    }

    /// Writes a row of about 100 bytes.
    pub async fn put(&mut self, key: u64, letter: char) -> Outcome<()> {
        let text = letter.to_string().repeat(100);
        let reply = self.ask(format!(r#"{{"call":[1,"Put",[{key},"{text}"]]}}"#)).await?;
        if reply.contains(r#""Ok""#) { Ok(()) } else { Err(reply.to_string().into()) }
    }

    pub async fn append(&mut self) -> Outcome<()> {
        static LAST_KEY: AtomicU64 = AtomicU64::new(0);
        self.put(LAST_KEY.fetch_add(1, Relaxed), 'a').await
    }
}
