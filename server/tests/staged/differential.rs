//! Random effects, with messages and commits that fail, against a server that gets only the
//! messages that go well.

use std::{
    collections::BTreeMap,
    future::ready,
    sync::{
        Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use fastrand::Rng;
use futures::{StreamExt, stream};
use leptos_domino::prelude::*;
use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;

use crate::app::{ALARMS, Alarm, Client, Db, Event, Handler, Place, fail, ms};

const KEYS: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Plan {
    Dispatch(Vec<Plan>),
    Gate(u32, Vec<Plan>),
    Keyed(usize, Vec<Plan>),
    Latest(usize, Vec<Plan>),
    UnlessPending(usize, Vec<Plan>),
    WhenIdle(usize, Vec<Plan>),
    Scoped(usize, Vec<Plan>),
    Debounce(usize),
    Cancel(usize),
    // The rest are for a handler.
    Note(u32),
    Child(u8, Vec<Plan>),
    Remove(u8),
    Panic,
    Poison,
}

/// For each server, how to open its gates. The sender that is passed is dropped once that is done.
static GATES: Mutex<BTreeMap<Gate, oneshot::Sender<oneshot::Sender<()>>>> =
    Mutex::new(BTreeMap::new());

/// Waits until the test opens it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Gate {
    server: u64,
    number: u32,
}

impl Fx for Gate {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        let (open, opened) = oneshot::channel();
        GATES.lock().unwrap().insert(self, open);
        if let Ok(_done) = opened.await {
            reply.send(());
        }
    }
}

fn word(server: u64, plans: &[Plan]) -> String {
    serde_json::to_string(&(server, plans)).unwrap()
}

fn effects<E: std::fmt::Debug + 'static>(
    server: u64,
    plans: &[Plan],
    event: fn(String) -> E,
) -> Effects<E> {
    let all = |plans: &[Plan]| effects(server, plans, event);
    let one = |plan: &Plan| match plan {
        Plan::Dispatch(plans) => Effects::dispatch(event(word(server, plans))),
        Plan::Gate(number, plans) => Gate { server, number: *number }.followed_by(all(plans)),
        Plan::Keyed(key, plans) => all(plans).keyed(KEYS[*key]),
        Plan::Latest(key, plans) => all(plans).latest(KEYS[*key]),
        Plan::UnlessPending(key, plans) => all(plans).unless_pending(KEYS[*key]),
        Plan::WhenIdle(key, plans) => all(plans).when_idle(KEYS[*key]),
        Plan::Scoped(key, plans) => all(plans).scoped(KEYS[*key]),
        Plan::Debounce(key) => all(&[Plan::Dispatch(Vec::new())]).debounce(KEYS[*key], ms(600_000)),
        Plan::Cancel(key) => Effects::cancel(KEYS[*key]),
        other => Effects::dispatch(event(word(server, std::slice::from_ref(other)))),
    };
    plans.iter().map(one).collect()
}

const OBEY: Handler = |db, word, _, _| {
    let Ok((server, plans)) = serde_json::from_str::<(u64, Vec<Plan>)>(word) else {
        db.is_due ^= word == "write";
        return Effects::none();
    };
    let obey = |db: &mut Db, plan| match plan {
        Plan::Note(number) => db.note(number.to_string()),
        Plan::Child(key, plans) => {
            if db.alarms.get(&key).is_none() {
                db.alarms.push(key, Alarm);
            }
            ALARMS.update(db, key, |_| effects(server, &plans, drop))
        }
        Plan::Remove(key) => {
            db.alarms.remove(&key);
            Effects::none()
        }
        Plan::Panic => fail(),
        Plan::Poison => db.note("poison"),
        other => effects(server, &[other], |word| Event::Word(word.leak())),
    };
    plans.into_iter().map(|plan| obey(db, plan)).collect()
};

struct Dice {
    rng: Rng,
    last: u32,
}

impl Dice {
    fn plans(&mut self, depth: u8) -> Vec<Plan> {
        (0..self.rng.u8(1..=2)).map(|_| self.plan(depth)).collect()
    }

    fn plan(&mut self, depth: u8) -> Plan {
        self.last += 1;
        let (number, key, child) = (self.last, self.rng.usize(..KEYS.len()), self.rng.u8(..2));
        match self.rng.u8(if depth == 0 { 0..7 } else { 4..19 }) {
            0 => Plan::Note(number),
            1..=4 => Plan::Gate(number, vec![Plan::Note(number)]),
            5 => Plan::Cancel(key),
            6 if self.rng.u8(..4) == 0 => Plan::Debounce(key),
            6 => Plan::Remove(child),
            7 => Plan::Dispatch(self.plans(depth - 1)),
            8 => Plan::Gate(number, self.plans(depth - 1)),
            9 | 10 => Plan::Keyed(key, self.plans(depth - 1)),
            11 | 12 => Plan::Latest(key, self.plans(depth - 1)),
            13 => Plan::UnlessPending(key, self.plans(depth - 1)),
            14..=16 => Plan::WhenIdle(key, self.plans(depth - 1)),
            17 => Plan::Scoped(key, self.plans(depth - 1)),
            _ => Plan::Child(child, self.plans(depth - 1)),
        }
    }
}

#[derive(Clone, Debug)]
enum Move {
    Say(Vec<Plan>),
    /// With the plan that makes it fail.
    Fail(Vec<Plan>, Plan),
    /// Which of the gates that wait.
    Open(usize),
}

fn moves(seed: u64) -> Vec<Move> {
    let mut dice = Dice { rng: Rng::with_seed(seed), last: 0 };
    let one = |_| match dice.rng.u8(..10) {
        0..4 => Move::Say(dice.plans(3)),
        4 | 5 => Move::Fail(dice.plans(3), Plan::Panic),
        6 => Move::Fail(dice.plans(3), Plan::Poison),
        _ => Move::Open(dice.rng.usize(..100)),
    };
    (0..30).map(one).collect()
}

/// The notes, in any order, and the gates that wait.
type Seen = (Vec<String>, Vec<u32>);

async fn at_rest(peer: &mut Client, server: u64) -> Seen {
    let mut notes = String::new();
    // Each turn goes on with what the last has released.
    for _ in 0..4 {
        notes = peer.say("").await;
    }
    let mut notes: Vec<String> = notes.split_whitespace().map(str::to_owned).collect();
    notes.sort();
    let gates = GATES.lock().unwrap();
    let waiting = gates.iter().filter(|(gate, open)| gate.server == server && !open.is_closed());
    (notes, waiting.map(|(gate, _)| gate.number).collect())
}

/// A server with an even number is a model, and is spared what fails.
async fn play(server: u64, moves: &[Move]) -> Vec<Seen> {
    let place = Place::sqlite();
    let running = place.serve(OBEY).await;
    let (mut peer, mut seen) = (running.join().await, vec![Seen::default()]);
    let is_model = server.is_multiple_of(2);
    if !is_model {
        peer.say("").await;
        place.run_sql(
            "CREATE TRIGGER fail BEFORE INSERT ON domino_rows WHEN new.value LIKE '%poison%'
            BEGIN SELECT raise(ABORT, 'no'); END",
        );
    }
    for next in moves {
        match next {
            Move::Say(plans) => drop(peer.say(&word(server, plans)).await),
            Move::Fail(plans, end) if !is_model => {
                let late = Plan::Dispatch(vec![Plan::Dispatch(vec![end.clone()])]);
                let reply = peer.say(&word(server, &[&plans[..], &[late]].concat())).await;
                assert!(["[failed]", "[limited]"].contains(&&*reply), "{reply}");
                while reply == "[limited]" && peer.say("write").await == "[limited]" {
                    tokio::time::sleep(ms(20)).await;
                }
            }
            Move::Fail(..) => {}
            Move::Open(which) => {
                let waiting = &seen[seen.len() - 1].1;
                if let Some(&number) = waiting.get(which % waiting.len().max(1)) {
                    let open = GATES.lock().unwrap().remove(&Gate { server, number }).unwrap();
                    let (done, is_done) = oneshot::channel();
                    drop(open.send(done));
                    drop(is_done.await);
                }
            }
        }
        seen.push(at_rest(&mut peer, server).await);
    }
    drop(peer);
    running.node.shutdown().await;
    GATES.lock().unwrap().retain(|gate, _| gate.server != server);
    seen
}

/// What the model and the durable server have seen where they first differ.
async fn difference(moves: &[Move]) -> Option<(Seen, Seen)> {
    static SERVERS: AtomicU64 = AtomicU64::new(0);
    let server = SERVERS.fetch_add(2, Relaxed);
    let (expected, found) = tokio::join!(play(server, moves), play(server + 1, moves));
    expected.into_iter().zip(found).find(|(expected, found)| expected != found)
}

/// The fewest moves that were found to show a difference.
async fn fault(seed: u64) -> Option<String> {
    let mut moves = moves(seed);
    let mut seen = difference(&moves).await?;
    for place in (0..moves.len()).rev() {
        let fewer = [&moves[..place], &moves[place + 1..]].concat();
        if let Some(still) = difference(&fewer).await {
            (moves, seen) = (fewer, still);
        }
    }
    Some(format!("seed {seed}: {moves:?}\nexpected {:?}\nfound {:?}", seen.0, seen.1))
}

/// `SEEDS` says how many to try.
async fn count_faults() -> usize {
    let seeds = std::env::var("SEEDS").map_or(24, |it| it.parse().unwrap());
    let faults = stream::iter(0..seeds).map(fault).buffer_unordered(8);
    faults.filter_map(ready).inspect(|fault| println!("{fault}")).count().await
}

#[tokio::test]
async fn random_effects_run_as_they_do_without_the_messages_that_fail() {
    assert_eq!(count_faults().await, 0);
}
