//! Clients write throughout, while nodes are killed, frozen and thawed, and PostgreSQL crashes. The
//! seed, which `DOMINO_SEED` sets, gives the faults and their order, but not their exact moments.

mod ledger;
#[path = "../support/postgres.rs"]
mod postgres;
mod writer;

use std::{
    cell::RefCell,
    collections::BTreeSet,
    process::{Child, Command, Stdio},
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use leptos_domino::Store;
use tokio::{
    task::{LocalSet, spawn_blocking},
    time::{sleep, timeout},
};

use crate::{
    ledger::PATIENCE,
    postgres::{Postgres, free_port},
    writer::{Event, Writer},
};

const CLIENTS: usize = 9;

/// For anything that must come.
const BOUND: Duration = Duration::from_secs(90);

#[derive(Clone, Copy, Debug)]
enum Fault {
    Kill,
    KillAll,
    Freeze,
    CrashDatabase,
}

struct Node {
    process: Child,
    port: u16,
}

impl Node {
    fn start(port: u16, place: &str) -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["node", &port.to_string(), place]).stdin(Stdio::piped());
        Self { process: command.spawn().unwrap(), port }
    }

    fn kill(&mut self) {
        assert!(self.process.try_wait().unwrap().is_none(), "a node has ended by itself");
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

async fn until(what: &str, is_so: impl Fn() -> bool) {
    let waiting = async {
        while !is_so() {
            sleep(Duration::from_millis(10)).await;
        }
    };
    timeout(BOUND, waiting).await.unwrap_or_else(|_| panic!("it never came to be that {what}"));
}

fn total(clients: &[Store<Writer>], count: fn(&Writer) -> usize) -> usize {
    clients.iter().map(|client| count(&client.db())).sum()
}

async fn progress(clients: &[Store<Writer>]) {
    let acknowledged = |client: &Store<Writer>| client.db().acknowledged.len();
    let before: Vec<usize> = clients.iter().map(acknowledged).collect();
    let has_written = |(client, before): (_, &usize)| acknowledged(client) > before + 5;
    until("every client writes", || clients.iter().zip(&before).all(has_written)).await;
}

async fn run(
    place: &str,
    postgres: Option<Arc<Postgres>>,
    (nodes, rounds): (usize, usize),
    seed: u64,
) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let ports: Vec<u16> = (0..nodes).map(|_| free_port()).collect();
    let mut nodes: Vec<Node> = ports.iter().map(|port| Node::start(*port, place)).collect();
    let balancer = Rc::new(RefCell::new(ports.clone()));
    let clients: Vec<_> =
        (0..CLIENTS).map(|name| writer::start(name, balancer.clone(), rng.fork())).collect();

    let mut faults = [Fault::Kill, Fault::Kill, Fault::KillAll, Fault::Freeze].repeat(rounds);
    faults.extend([Fault::CrashDatabase].repeat(rounds).iter().filter(|_| postgres.is_some()));
    rng.shuffle(&mut faults);
    for fault in faults {
        progress(&clients).await;
        let (victim, pause) = (rng.usize(..nodes.len()), PATIENCE.mul_f64(rng.f64() * 1.5));
        match fault {
            Fault::Kill | Fault::KillAll => {
                let range =
                    if let Fault::Kill = fault { victim..victim + 1 } else { 0..nodes.len() };
                nodes[range.clone()].iter_mut().for_each(Node::kill);
                sleep(pause / 2).await;
                nodes[range].iter_mut().for_each(|node| *node = Node::start(node.port, place));
            }
            Fault::Freeze => {
                nodes[victim].signal("STOP");
                // Or a client would wait ten seconds for its handshake.
                balancer.borrow_mut().remove(victim);
                if nodes.len() > 1 {
                    progress(&clients).await;
                }
                sleep(pause).await;
                nodes[victim].signal("CONT");
                balancer.replace(ports.clone());
            }
            Fault::CrashDatabase => {
                let postgres = postgres.clone().unwrap();
                let restart = move || {
                    postgres.crash();
                    std::thread::sleep(pause);
                    postgres.resume();
                };
                spawn_blocking(restart).await.unwrap();
            }
        }
    }
    progress(&clients).await;
    clients.iter().for_each(|client| client.dispatch(Event::Stop));
    until("every call has ended", || total(&clients, |it| it.streams) == 0).await;
    let count = total(&clients, |it| it.acknowledged.len());
    let has_all = |client: &Store<Writer>| client.db().entries.len() >= count;
    until("all have all entries", || clients.iter().all(has_all)).await;
    until("only the living are present", || clients.iter().all(|it| it.db().present == CLIENTS))
        .await;

    // Only the database can now know the entries.
    nodes.iter_mut().for_each(Node::kill);
    let witness_port = free_port();
    let _node = Node::start(witness_port, place);
    let witness = writer::start(CLIENTS, Rc::new(vec![witness_port].into()), rng);
    until("a new node serves", || witness.db().entries.len() > count).await;
    check(&clients, &witness.db(), count);
    println!(
        "{count} acknowledged, {} refused, over {} connections",
        total(&clients, |it| it.refused.len()),
        total(&clients, |it| it.connections)
    );
}

fn check(clients: &[Store<Writer>], witness: &Writer, count: usize) {
    let stored: Vec<&String> = witness.entries.values().take(count).collect();
    assert_eq!(BTreeSet::from_iter(&stored).len(), count, "a call was carried out twice");
    for client in clients.iter().map(Store::db) {
        assert_eq!(client.faults, [""; 0]);
        assert!(client.entries.values().eq(stored.iter().copied()), "the orders differ");
        for (text, place) in &client.acknowledged {
            assert_eq!(stored.get(*place), Some(&text), "an acknowledged write is lost");
        }
        let is_stored = |text: &String| witness.entries.values().any(|it| it == text);
        assert!(!client.refused.iter().any(is_stored), "a refused write is there");
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["node", port, place] => return ledger::serve(port.parse().unwrap(), place).await,
        // `cargo test NAME` gives every test program the name.
        [first, ..]
            if *first == "--list" || !(first.starts_with('-') || "faults".contains(first)) =>
        {
            return;
        }
        _ => {}
    }
    let seed = std::env::var("DOMINO_SEED").map_or(1, |seed| seed.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    println!("faults from seed {seed}: one node on SQLite");
    let file = folder.path().join("db").display().to_string();
    LocalSet::new().run_until(run(&file, None, (1, 3), seed)).await;
    // A node that is alone in a room commits in another way.
    for (nodes, rounds) in [(3, 3), (1, 1)] {
        println!("faults from seed {seed}: {nodes} on PostgreSQL");
        let postgres = Arc::new(Postgres::start());
        LocalSet::new()
            .run_until(run(&postgres.url(), Some(postgres.clone()), (nodes, rounds), seed))
            .await;
    }
}
