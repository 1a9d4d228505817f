//! A node's own connection: it shows that the node is alive, sees dead ones off, trims the log, and
//! tells and hears of commits.
//!
//! `NOTIFY` is sent after a commit, since inside one it takes a lock that all commits share. It may
//! so be lost, and each heartbeat also asks for the versions of the rooms that are loaded.

use std::{
    convert::Infallible,
    mem,
    sync::{Arc, Weak, atomic::Ordering::Relaxed},
    time::Duration,
};

use futures::channel::oneshot;
use tokio::{
    sync::mpsc,
    time::{Instant, MissedTickBehavior, interval, sleep, timeout},
};
use tokio_postgres::{Client, Notification, types::Type};

use super::{
    Shared,
    pool::{Link, connect},
    session::Error,
};
use crate::durable::storage::{Bell, NODE_SHIFT, Position, SCHEMA, check_schema};

/// Heartbeats in the time that a node may be silent.
const BEATS: u32 = 5;

/// The log is kept for so many times that.
const LOG_AGE: u32 = 12;

/// Nodes that start together make the tables one after the other. The number spells "domino".
const BEGIN_SETUP: &str = "BEGIN; SELECT pg_advisory_xact_lock(110429739773551)";

/// It changes nothing, and fails if the role may not do what a room does.
const TRY_RIGHTS: &str = "
    INSERT INTO domino_rooms SELECT * FROM domino_rooms WHERE false;
    UPDATE domino_rooms SET version = 0 WHERE false;
    INSERT INTO domino_rows SELECT * FROM domino_rows WHERE false;
    UPDATE domino_rows SET rank = 0 WHERE false;
    DELETE FROM domino_rows WHERE false;
    INSERT INTO domino_log SELECT * FROM domino_log WHERE false FOR UPDATE;
    DELETE FROM domino_log WHERE false;
    INSERT INTO domino_seats SELECT * FROM domino_seats WHERE false FOR UPDATE;
    DELETE FROM domino_seats WHERE false";

const BEAT: &str = "INSERT INTO domino_nodes (id, name) VALUES ($1, $2)
    ON CONFLICT (id) DO UPDATE SET seen_at = clock_timestamp()";

/// It gives up the node's seats in other rooms, but not a fresh one, whose room may have been loaded
/// after the list was made. And it takes again those that it has lost while it was taken for dead.
/// `NOT IN` is hashed whatever the statistics say, where a join may be planned as a loop in a loop.
const ROOMS: &str = "WITH given_up AS (
        DELETE FROM domino_seats WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM domino_seats
            WHERE node = $2 AND taken_at < now() - $3 * interval '1 s'
                AND room NOT IN (SELECT unnest($1))
            FOR UPDATE SKIP LOCKED))
    ), taken AS (
        INSERT INTO domino_seats SELECT key, $2 FROM unnest($1) key
        WHERE key NOT IN (SELECT room FROM domino_seats WHERE node = $2) ON CONFLICT DO NOTHING
    )
    SELECT key, coalesce(version, 0), coalesce(stamp, 0),
        ARRAY(SELECT node FROM domino_seats JOIN domino_nodes ON id = node WHERE room = key)
    FROM unnest($1) key LEFT JOIN domino_rooms USING (key)";

/// A node may be frozen in the middle of a statement, where no timeout ends its transaction.
const REAP: &str = "WITH dead AS (
        DELETE FROM domino_nodes WHERE id IN (
            SELECT id FROM domino_nodes WHERE seen_at < clock_timestamp() - $1 * interval '1 s'
            FOR UPDATE SKIP LOCKED)
        RETURNING name
    )
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE application_name IN (SELECT name FROM dead) AND usename = current_user";

/// Or its connection may be cut there without the database hearing of it, while the node lives on.
const UNSTICK: &str = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE application_name IN (SELECT name FROM domino_nodes) AND usename = current_user
        AND backend_xid IS NOT NULL AND wait_event_type = 'Client'
        AND state_change < clock_timestamp() - $1 * interval '1 s'";

const TRIM: &str = "WITH seats AS (
        DELETE FROM domino_seats WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM domino_seats WHERE node NOT IN (SELECT id FROM domino_nodes)
                AND taken_at < now() - $1 * interval '1 s'
            FOR UPDATE SKIP LOCKED))
    )
    DELETE FROM domino_log WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM domino_log WHERE written_at < now() - $1 * interval '1 s'
        FOR UPDATE SKIP LOCKED))";

/// `tell` gets the node's id. What comes through `closed` is dropped when all is over.
pub(super) async fn keep(
    shared: Arc<Shared>,
    tell: oneshot::Sender<Result<u64, String>>,
    mut closed: mpsc::UnboundedReceiver<oneshot::Sender<()>>,
) {
    let (link, node) = match timeout(shared.patience * 6, register(&shared)).await {
        Ok(Ok(registered)) => registered,
        Ok(Err(why)) => return drop(tell.send(Err(why))),
        Err(elapsed) => return drop(tell.send(Err(Error::from(elapsed).to_string()))),
    };
    let _ = tell.send(Ok(node.cast_unsigned()));
    tracing::info!(node, "joined the nodes of the database");
    let _closer = tokio::select! {
        closer = closed.recv() => closer,
        never = stay(&shared, link, node) => match never {},
        never = trim(&shared) => match never {},
    };
    shared.state().trouble = Some("the database is closed".to_owned());
    shared.pool.clear();
    let leave = async {
        let link = connect(&shared.pool.address, drop).await?;
        Ok::<_, Error>(
            link.client.execute("DELETE FROM domino_nodes WHERE id = $1", &[&node]).await?,
        )
    };
    // Otherwise the others find out in a while.
    let _ = timeout(shared.patience, leave).await;
}

async fn register(shared: &Arc<Shared>) -> Result<(Link, i64), String> {
    let text = |error: tokio_postgres::Error| Error::from(error).to_string();
    let link = listen(shared).await.map_err(|error| error.to_string())?;
    let client = &link.client;
    let encoding = client.query_one("SHOW server_encoding", &[]).await;
    let encoding: String = encoding.and_then(|row| row.try_get(0)).map_err(text)?;
    if encoding != "UTF8" && encoding != "SQL_ASCII" {
        return Err(format!("its encoding is {encoding}, and must be UTF8"));
    }
    client.batch_execute(BEGIN_SETUP).await.map_err(text)?;
    // A role that may not make tables can use those that are there.
    let exists = client.query_one("SELECT to_regclass('domino_schema') IS NOT NULL", &[]).await;
    if !exists.and_then(|row| row.try_get::<_, bool>(0)).map_err(text)? {
        let tables = include_str!("schema.sql");
        let schema = format!("CREATE TABLE domino_schema AS SELECT {SCHEMA} AS version; {tables}");
        client.batch_execute(&schema).await.map_err(text)?;
    }
    let found = client.query_one("SELECT max(version) FROM domino_schema", &[]).await;
    check_schema(found.and_then(|row| row.try_get(0)).map_err(text)?)?;
    client.batch_execute(TRY_RIGHTS).await.map_err(text)?;
    // At random, since a count would give an id again after a backup was restored.
    let enter = "INSERT INTO domino_nodes (id, name) VALUES ($1, $2) ON CONFLICT DO NOTHING";
    let node = loop {
        let node = fastrand::i64(1..1 << (i64::BITS - 1 - NODE_SHIFT));
        if client.execute(enter, &[&node, &shared.pool.address.name]).await.map_err(text)? == 1 {
            break node;
        }
    };
    client.batch_execute("COMMIT").await.map_err(text)?;
    Ok((link, node))
}

async fn listen(shared: &Arc<Shared>) -> Result<Link, Error> {
    let hearer = shared.clone();
    let link = connect(&shared.pool.address, move |it| _ = hear(&hearer, &it)).await?;
    link.client.batch_execute("LISTEN domino").await?;
    Ok(link)
}

/// The payload is the sender's name, a version, its stamp and a room's key, between spaces.
fn hear(shared: &Shared, notification: &Notification) -> Option<()> {
    let mut words = notification.payload().splitn(4, ' ');
    words.next().filter(|name| *name != shared.pool.address.name)?;
    let (version, stamp) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    shared
        .state()
        .bells
        .get(words.next()?)?
        .upgrade()
        .map(|bell| bell.ring(Position { version, stamp }, None))
}

async fn stay(shared: &Arc<Shared>, first: Link, node: i64) -> Infallible {
    let mut link = Ok(first);
    loop {
        let Err(error) = async { attend(shared, &link?.client, node).await }.await;
        shared.pool.clear();
        // Only this connection may have been cut, as by a node that took this one for dead.
        link = timeout(shared.patience, listen(shared)).await.unwrap_or(Err(Error::Silent));
        if link.is_err() || !error.is_cut() {
            let why = link.as_ref().err().unwrap_or(&error).to_string();
            if shared.state().trouble.replace(why.clone()).is_none() {
                tracing::warn!(why, "the database is away");
            }
            sleep(shared.patience / BEATS / 2).await;
        }
    }
}

async fn attend(shared: &Shared, client: &Client, node: i64) -> Result<Infallible, Error> {
    let patience = shared.patience;
    // Nothing of this connection's need survive a crash.
    let settings = format!(
        "SET synchronous_commit = off; SET jit = off; SET enable_seqscan = off; SET lock_timeout = {}",
        patience.as_millis() * 4 / 5
    );
    timeout(patience, client.batch_execute(&settings)).await??;
    let (mut beats, mut in_touch_since, mut last_beat) =
        (interval(patience / BEATS), Instant::now(), Instant::now());
    beats.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            biased;
            _ = beats.tick() => {
                // First, since what is stuck may be this node's last heartbeat.
                timeout(patience, older_than(client, UNSTICK, patience)).await??;
                timeout(patience, beat(shared, client, node)).await??;
                // After a pause of the database's, or of this node's, the others get their time.
                if mem::replace(&mut last_beat, Instant::now()).elapsed() > patience / 2 {
                    in_touch_since = last_beat;
                }
                if in_touch_since.elapsed() > patience {
                    timeout(patience, older_than(client, REAP, patience)).await??;
                }
            }
            () = shared.has_committed.notified() => timeout(patience, tell(shared, client)).await??,
        }
    }
}

async fn beat(shared: &Shared, client: &Client, node: i64) -> Result<(), Error> {
    let rooms: Vec<String> = {
        let bells = &mut shared.state().bells;
        bells.retain(|_, bell| bell.strong_count() > 0);
        let is_held =
            |bell: &Weak<Bell>| bell.upgrade().is_some_and(|it| !it.is_lost.load(Relaxed));
        bells.iter().filter(|(_, bell)| is_held(bell)).map(|(room, _)| room.to_string()).collect()
    };
    let name = &shared.pool.address.name;
    client.query_typed(BEAT, &[(&node, Type::INT8), (name, Type::TEXT)]).await?;
    let seconds = shared.patience.as_secs_f64();
    let parameters =
        [(&rooms as _, Type::TEXT_ARRAY), (&node as _, Type::INT8), (&seconds as _, Type::FLOAT8)];
    let rooms = client.query_typed(ROOMS, &parameters).await?;

    let mut state = shared.state();
    if state.trouble.take().is_some() {
        tracing::info!("the database is back");
    }
    for row in rooms {
        if let Some(bell) = state.bells.get(row.try_get::<_, &str>(0)?).and_then(Weak::upgrade) {
            let seated =
                row.try_get::<_, Vec<i64>>(3)?.into_iter().map(i64::cast_unsigned).collect();
            bell.ring(Position { version: row.try_get(1)?, stamp: row.try_get(2)? }, Some(seated));
        }
    }
    Ok(())
}

async fn tell(shared: &Shared, client: &Client) -> Result<(), Error> {
    let (untold, name) = (mem::take(&mut shared.state().untold), &shared.pool.address.name);
    let payloads: Vec<String> = untold
        .iter()
        .map(|(room, it)| format!("{name} {} {} {room}", it.version, it.stamp))
        .collect();
    let notify = "SELECT pg_notify('domino', payload) FROM unnest($1) payload";
    client.query_typed(notify, &[(&payloads, Type::TEXT_ARRAY)]).await?;
    Ok(())
}

/// On a connection of its own, since it may take longer than a heartbeat.
async fn trim(shared: &Shared) -> Infallible {
    loop {
        sleep(shared.patience * 2).await;
        let age = shared.patience * LOG_AGE;
        let trimmed = timeout(age, async {
            older_than(&connect(&shared.pool.address, drop).await?.client, TRIM, age).await
        });
        if let Err(why) = trimmed.await.unwrap_or(Err(Error::Silent))
            && shared.state().trouble.is_none()
        {
            tracing::warn!(%why, "the log could not be trimmed");
        }
    }
}

async fn older_than(client: &Client, statement: &str, age: Duration) -> Result<(), Error> {
    client.query_typed(statement, &[(&age.as_secs_f64(), Type::FLOAT8)]).await?;
    Ok(())
}
