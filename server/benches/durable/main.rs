//! A durable server against a bare handler, and against itself in memory, with fsync on. The sides
//! of each ratio take turns. Run it with `scripts/bench durable`.

mod peer;
#[allow(dead_code)]
#[path = "../../tests/support/postgres.rs"]
mod postgres;
mod servers;

use std::time::{Duration, Instant};

use futures::{StreamExt, TryStreamExt, future::try_join_all, stream};
use tokio::{sync::mpsc, task::JoinSet, time::sleep};

use crate::{
    peer::{Peer, Process},
    postgres::Postgres,
};

const WRITERS: usize = 200;
const LISTENERS: usize = 10_000;
const ROUNDS: usize = 5;
const ROUND: Duration = Duration::from_secs(2);

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

fn row(measure: &str, [own, other]: [f64; 2], digits: usize) {
    println!("| {measure} | {own:.digits$} | {other:.digits$} | {:.2} |", own / other);
}

/// Each peer makes one call after the other. They are spread over the nodes, and over the rooms.
async fn calls_a_second(nodes: &[&Process], rooms: usize) -> Outcome<f64> {
    let name = fastrand::u32(..);
    let join = async |n: usize| {
        let room = format!("{name}-{}", n / nodes.len() % rooms);
        let mut peer = nodes[n % nodes.len()].connect(&room).await?;
        peer.append().await.map(|()| peer)
    };
    let mut peers = try_join_all((0..WRITERS).map(join)).await?;
    let began = Instant::now();
    let write = async |peer: &mut Peer| {
        let mut calls = 0;
        while began.elapsed() < ROUND {
            peer.append().await?;
            calls += 1;
        }
        Outcome::Ok(calls)
    };
    let calls: u32 = try_join_all(peers.iter_mut().map(write)).await?.iter().sum();
    Ok(f64::from(calls) / began.elapsed().as_secs_f64())
}

async fn compare_calls(sides: [(&[&Process], usize); 2]) -> Outcome<[f64; 2]> {
    let mut figures = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for ((nodes, rooms), figures) in sides.iter().zip(&mut figures) {
            figures.push(calls_a_second(nodes, *rooms).await?);
            sleep(Duration::from_millis(300)).await;
        }
    }
    Ok(figures.map(median))
}

async fn lone_call_millis(sides: [&Process; 2]) -> Outcome<[f64; 2]> {
    let mut peers = [sides[0].connect("lone").await?, sides[1].connect("lone").await?];
    let mut figures = [Vec::new(), Vec::new()];
    for _ in 0..500 {
        for (peer, figures) in peers.iter_mut().zip(&mut figures) {
            let began = Instant::now();
            peer.append().await?;
            figures.push(began.elapsed().as_secs_f64() * 1000.0);
            sleep(Duration::from_millis(2)).await;
        }
    }
    Ok(figures.map(median))
}

async fn bytes_of_an_edit(server: &Process, rows: u64) -> Outcome<f64> {
    let room = format!("of-{rows}");
    let (mut writer, mut reader) = (server.connect(&room).await?, server.connect(&room).await?);
    for key in 0..rows {
        writer.put(key, 'a').await?;
    }
    reader.ask(r#"{"subscribe":[1,"Notes null"]}"#.to_owned()).await?;
    writer.put(rows / 2, 'b').await?;
    Ok(reader.next().await?.len() as f64)
}

/// From the sending of a number until the last peer has it, for each of 20 numbers.
async fn fan_out_millis(nodes: &[Process]) -> Outcome<Vec<f64>> {
    let room = fastrand::u32(..).to_string();
    let join = async |n: usize| {
        let mut peer = nodes[n % nodes.len()].connect(&room).await?;
        peer.ask(r#"{"subscribe":[1,"Number null"]}"#.to_owned()).await.map(|_| peer)
    };
    let ((heard, mut hearing), mut listeners) = (mpsc::unbounded_channel(), JoinSet::new());
    let mut peers = stream::iter(0..LISTENERS).map(join).buffer_unordered(100);
    while let Some(mut peer) = peers.try_next().await? {
        let heard = heard.clone();
        listeners.spawn(async move { while heard.send(peer.next().await.is_ok()).is_ok() {} });
    }
    let (mut writer, mut figures) = (nodes[0].connect(&room).await?, Vec::new());
    for number in 1..=20 {
        sleep(Duration::from_millis(100)).await;
        let began = Instant::now();
        writer.send(format!(r#"{{"event":{number}}}"#)).await?;
        for _ in 0..LISTENERS {
            hearing.recv().await.filter(|is_value| *is_value).ok_or("a peer was dropped")?;
        }
        figures.push(began.elapsed().as_secs_f64() * 1000.0);
    }
    listeners.shutdown().await;
    Ok(figures)
}

#[tokio::main]
async fn main() -> Outcome<()> {
    if let [_, mode, kind, place] = &std::env::args().collect::<Vec<_>>()[..]
        && mode == "serve"
    {
        return servers::serve(kind, place).await;
    }
    let (folder, postgres) = (tempfile::tempdir()?, Postgres::start());
    let (url, file) = (postgres.url(), |name| folder.path().join(name).display().to_string());
    println!("\n| measure | Domino | the other | ratio |\n|---|---|---|---|");
    for (name, own, other) in [("SQLite", &file("own"), &file("bare")), ("PostgreSQL", &url, &url)]
    {
        let (own, bare) = (Process::start("Domino", own)?, Process::start("bare", other)?);
        let latency = lone_call_millis([&own, &bare]).await?;
        row(&format!("{name}: a lone call, ms, against the bare handler"), latency, 2);
        let calls = compare_calls([(&[&own], 1), (&[&bare], 1)]).await?;
        row(&format!("{name}: calls a second, against the bare handler"), calls, 0);
    }

    let nodes = [Process::start("Domino", &url)?, Process::start("Domino", &url)?];
    let (one, two) = (&[&nodes[0]], &nodes.each_ref());
    let calls = compare_calls([(one, 1), (&[&Process::start("ordered", &url)?], 1)]).await?;
    row("PostgreSQL: calls a second, against a bare handler that keeps one order", calls, 0);
    let calls = compare_calls([(two, 1), (one, 1)]).await?;
    row("PostgreSQL: calls a second to one room over two nodes, against one", calls, 0);
    let calls = compare_calls([(one, WRITERS), (one, 1)]).await?;
    row("PostgreSQL: calls a second to a room for each peer, against one room", calls, 0);
    drop(nodes);

    let memory = Process::start("Domino", "")?;
    let bytes = [bytes_of_an_edit(&memory, 10_000).await?, bytes_of_an_edit(&memory, 100).await?];
    row("bytes of one edit in 10,000 rows, against 100", bytes, 0);

    let mut figures = [Vec::new(), Vec::new()];
    for _ in 0..2 {
        for (places, figures) in [&[&*url, &*url][..], &[""]].iter().zip(&mut figures) {
            let nodes = places.iter().map(|place| Process::start("Domino", place));
            figures.extend(fan_out_millis(&nodes.collect::<Outcome<Vec<_>>>()?).await?);
        }
    }
    row("fan-out over two nodes, ms, against one in memory", figures.map(median), 0);
    Ok(())
}
