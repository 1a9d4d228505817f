//! One number pushed to 1,000 peers on loopback, by Domino and by a bare axum broadcast. Each server
//! is a process of its own, and the two take turns. Run it with `scripts/bench remote`.

use std::{
    error::Error,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use axum::{
    Router,
    extract::{WebSocketUpgrade, ws},
    routing::{MethodRouter, get},
    serve::ListenerExt,
};
use futures::{SinkExt, StreamExt};
use leptos_domino::{App, Coeffects, Effects, Store};
use leptos_domino_server::{Incoming, Served, Server, Service};
use serde::{Deserialize, Serialize};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::{broadcast, mpsc},
    time::{sleep, timeout},
};
use tokio_tungstenite::{
    WebSocketStream, client_async_with_config,
    tungstenite::{Message, protocol::WebSocketConfig},
};

const PEERS: usize = 1000;
const ROUNDS: u32 = 100;
const BURST: u32 = 100;

type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Debug, Serialize, Deserialize)]
pub struct Number;

leptos_domino::protocol! {
    pub struct Bench, version 1;
    events u32;
    pushes ();
    calls BenchCall {}
    topics BenchTopic { Number -> u32 }
}

struct Db(u32);

impl App for Db {
    type Event = Incoming<Bench>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        if let Incoming::Event(_, number) = event {
            self.0 = number;
        }
        Effects::none()
    }
}

impl Service for Db {
    type Protocol = Bench;
    type Context = ();

    fn topic(BenchTopic::Number(_, feed): BenchTopic) -> Served<Self> {
        Served::by(feed, |db: &Db| db.0)
    }
}

/// It answers in the same frames, with the same buffers, and checks nothing.
fn bare() -> MethodRouter {
    let (all, _) = broadcast::channel::<ws::Utf8Bytes>(256);
    let frame =
        |number: &str| ws::Utf8Bytes::from(format!(r#"{{"value":["Number null",{number}]}}"#));
    get(async move |upgrade: WebSocketUpgrade| {
        upgrade.read_buffer_size(1024).write_buffer_size(0).on_upgrade(async move |mut socket| {
            let mut values = all.subscribe();
            loop {
                let answer = tokio::select! {
                    Ok(value) = values.recv() => value,
                    message = socket.recv() => {
                        let Some(Ok(ws::Message::Text(text))) = message else { return };
                        match text.strip_prefix(r#"{"event":"#) {
                            Some(rest) => {
                                let _ = all.send(frame(rest.trim_end_matches('}')));
                                continue;
                            }
                            None => frame("0"),
                        }
                    }
                };
                if socket.send(ws::Message::Text(answer)).await.is_err() {
                    return;
                }
            }
        })
    })
}

async fn serve(kind: &str) -> Outcome<()> {
    let route =
        if kind == "Domino" { Server::new(|| Store::builder(Db(0))).start()? } else { bare() };
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    // It ends by itself, whatever becomes of its parent.
    let _ =
        timeout(Duration::from_secs(300), axum::serve(listener, Router::new().route("/", route)))
            .await;
    Ok(())
}

struct Side {
    name: &'static str,
    server: Child,
    writer: WebSocketStream<TcpStream>,
    arrivals: mpsc::UnboundedReceiver<(u32, Instant)>,
    kilobytes_per_peer: f64,
    millis: Vec<f64>,
}

impl Drop for Side {
    fn drop(&mut self) {
        let _ = self.server.kill();
    }
}

fn resident_kilobytes(process: &Child) -> Outcome<f64> {
    Ok(String::from_utf8(
        Command::new("ps").args(["-o", "rss=", "-p", &process.id().to_string()]).output()?.stdout,
    )?
    .trim()
    .parse()?)
}

async fn connect(address: &str, messages: &[&'static str]) -> Outcome<WebSocketStream<TcpStream>> {
    let stream = TcpStream::connect(address).await?;
    stream.set_nodelay(true)?;
    let config = WebSocketConfig::default().read_buffer_size(1024);
    let (mut socket, _) =
        client_async_with_config(format!("ws://{address}/"), stream, Some(config)).await?;
    for message in messages {
        socket.send(Message::text(*message)).await?;
        socket.next().await.ok_or("the server closed")??;
    }
    Ok(socket)
}

impl Side {
    async fn start(name: &'static str) -> Outcome<Self> {
        const HELLO: &str = r#"{"hello":[1,"Bench",1]}"#;
        let mut server = Command::new(std::env::current_exe()?)
            .args(["serve", name])
            .stdout(Stdio::piped())
            .spawn()?;
        let address = BufReader::new(server.stdout.take().ok_or("no output")?)
            .lines()
            .next()
            .ok_or("no address")??;
        let (writer, empty) = (connect(&address, &[HELLO]).await?, resident_kilobytes(&server)?);
        let (arrived, arrivals) = mpsc::unbounded_channel();
        for _ in 0..PEERS {
            let (mut socket, arrived) = (
                connect(&address, &[HELLO, r#"{"subscribe":[1,"Number null"]}"#]).await?,
                arrived.clone(),
            );
            tokio::spawn(async move {
                while let Some(Ok(message)) = socket.next().await {
                    let number = message.to_text().ok().and_then(|text| {
                        text.trim_end_matches(['}', ']']).rsplit(',').next()?.parse().ok()
                    });
                    number.map(|number| arrived.send((number, Instant::now())));
                }
            });
        }
        let kilobytes_per_peer = (resident_kilobytes(&server)? - empty) * 1.024 / PEERS as f64;
        Ok(Self { name, server, writer, arrivals, kilobytes_per_peer, millis: Vec::new() })
    }

    /// Sends the numbers, and returns how long each peer took to get the last. It fails if one misses it.
    async fn push(&mut self, numbers: std::ops::RangeInclusive<u32>) -> Outcome<Vec<f64>> {
        let (began, mut millis) = (Instant::now(), Vec::new());
        for number in numbers.clone() {
            self.writer.send(Message::text(format!(r#"{{"event":{number}}}"#))).await?;
        }
        while millis.len() < PEERS {
            let (number, at) = timeout(Duration::from_secs(20), self.arrivals.recv())
                .await?
                .ok_or("the peers are gone")?;
            millis.extend((number == *numbers.end()).then(|| (at - began).as_secs_f64() * 1000.0));
        }
        Ok(millis)
    }
}

#[tokio::main]
async fn main() -> Outcome<()> {
    if let [_, mode, kind] = &std::env::args().collect::<Vec<_>>()[..]
        && mode == "serve"
    {
        return serve(kind).await;
    }
    let mut sides = [Side::start("Domino").await?, Side::start("bare axum").await?];
    for round in 1..=ROUNDS {
        for side in &mut sides {
            let millis = side.push(round..=round).await?;
            side.millis.extend(millis);
            sleep(Duration::from_millis(15)).await;
        }
    }
    println!(
        "\n| to {PEERS} peers | median, ms | 99th percentile, ms | last of {BURST} at once, ms | kB a peer |\n|---|---|---|---|---|"
    );
    let mut figures = Vec::new();
    for side in &mut sides {
        let burst = side.push(ROUNDS + 1..=ROUNDS + BURST).await?.into_iter().fold(0.0, f64::max);
        side.millis.sort_by(f64::total_cmp);
        let [median, tail] = [50, 99].map(|percent| side.millis[side.millis.len() * percent / 100]);
        println!(
            "| {} | {median:.1} | {tail:.1} | {burst:.0} | {:.1} |",
            side.name, side.kilobytes_per_peer
        );
        figures.push((median, tail));
    }
    println!(
        "| ratio | {:.2} | {:.2} | | |",
        figures[0].0 / figures[1].0,
        figures[0].1 / figures[1].1
    );
    Ok(())
}
