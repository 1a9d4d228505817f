//! Rooms and their databases, over real sockets, with a real SQLite and PostgreSQL.

mod access;
mod auction;
mod client;
mod commits;
mod database;
mod doubts;
mod hooks;
mod late_replies;
mod line;
mod locks;
mod nodes;
mod once;
mod opening;
mod outages;
#[path = "../support/postgres.rs"]
mod postgres;
mod restores;
mod rooms;
mod rows;
mod script;
mod seats;
mod service;
mod stalls;
mod unanswered;
mod undo;
mod upgrades;
mod values;
mod versions;

use std::time::Duration;

use crate::{client::Client, database::Database};

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// Waits for what must come, however slow the machine is.
async fn until(mut is_so: impl AsyncFnMut() -> bool) {
    let waiting = async {
        while !is_so().await {
            tokio::time::sleep(ms(20)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(60), waiting).await.expect("it never came to be");
}
