//! An `Undoable` in a durable db.

use leptos_domino::{
    prelude::*,
    remote::Responder,
    undo::{self, Edit},
};
use leptos_domino_server::{Incoming, Respond};

use crate::{Database, script::*};

/// A word is the part, what to do, and a key. A capital is no step.
fn handler(db: &mut Db, said: &str, responder: &mut Option<Responder<Say>>) -> Effects<Event> {
    let [part, what, key] = said.split(' ').collect::<Vec<_>>()[..] else { return Effects::none() };
    let (it, key) = (if part == "whole" { &mut db.whole } else { &mut db.by_row }, key.to_owned());
    match &*what.to_lowercase() {
        "put" => {
            let old = it.get(&key).copied().unwrap_or(0);
            it.push(key, old + 1);
        }
        "front" => it.push_front(key, 0),
        "remove" => drop(it.remove(&key)),
        "undo" => it.undo(),
        "redo" => it.redo(),
        _ => {}
    }
    let rows: String = it.iter().map(|(key, value)| format!("{key}{value} ")).collect();
    Respond::to(responder.take().unwrap(), Ok(rows)).into()
}

fn edit(event: &Event) -> Option<Edit> {
    let Event::Peer(Incoming::Call(_, TestCall::Say(Say(said), _))) = event else { return None };
    (said.to_lowercase() == *said).then(|| Edit::new("Change"))
}

const RECORD: Add = |it| {
    it.intercept(undo::record_rows(|db: &mut Db| &mut db.whole, edit))
        .intercept(undo::record_rows(|db: &mut Db| &mut db.by_row, edit))
};

async fn compare(part: &str) {
    let database = Database::postgres();
    let place = database.place();
    let nodes = [
        serve(None, handler, RECORD).await,
        serve(Some(&place), handler, RECORD).await,
        serve(Some(&place), handler, RECORD).await,
    ];
    let mut plain = peer(nodes[0].1).await;
    let mut peers = [peer(nodes[1].1).await, peer(nodes[2].1).await];
    let (mut random, mut all) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..400 {
        let ways =
            ["put", "put", "front", "remove", "undo", "undo", "redo", "Put", "Front", "Remove"];
        let what = ways[random.usize(..ways.len())];
        let said = format!("{part} {what} {}", random.char('a'..='f'));
        // A history that is not durable is one node's.
        let node = match part {
            "whole" => random.usize(..2),
            _ => usize::from(what.to_lowercase() != what),
        };
        let expected = plain.say(&said).await;
        all.push(format!("{node}: {said} -> {expected}"));
        let last = &all[all.len().saturating_sub(12)..];
        assert_eq!(peers[node].say(&said).await, expected, "{}: {last:#?}", all.len());
        assert_eq!(peers[1 - node].say(&format!("{part} look a")).await, expected);
    }
}

#[tokio::test]
async fn a_durable_history_works_on_two_nodes_as_without_a_database() {
    compare("whole").await;
}

#[tokio::test]
async fn the_history_of_a_durable_table_spares_the_other_nodes_rows_as_without_a_database() {
    compare("by_row").await;
}
