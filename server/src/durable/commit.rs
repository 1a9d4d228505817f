//! One transaction, from the room's lock to what leaves the node after the commit.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use leptos_domino::remote::{PeerId, wire::ToServer};
use tokio::time::Instant;
use tracing::Instrument;

use super::{
    Setting,
    doubt::settle,
    parts::heads,
    replica::Replica,
    storage::{Entry, Failure, Lock, News, Position, Storage},
    turn::Turn,
};
use crate::{
    Service,
    deed::Deed,
    hub::Order,
    inbox::{Command, Letter},
    node::Database,
    outbox::Outbox,
};

/// The first of them waits for the last.
const MOST_LETTERS: usize = 1000;

/// How often a room is read anew for one turn.
const MOST_LOADS: usize = 3;

pub(super) struct Batch<C> {
    pub(super) handled: Vec<Letter<C>>,
    /// Those that need no turn, and must not see the db in the middle of one, and their peers' later
    /// ones.
    pub(super) put_off: Vec<Letter<C>>,
}

/// The batch may hold a first letter. `next` gives more, and says of each whether it needs a turn.
pub(super) async fn transact<A: Service>(
    replica: &mut Replica<A>,
    batch: &mut Batch<A::Context>,
    mut next: impl FnMut() -> Option<(bool, Letter<A::Context>)>,
) -> Result<(), Failure> {
    let storage = replica.setting.storage.clone();
    // That saves a round trip. Letters can be handled again if it goes wrong, but an event that
    // waits in the store is used up.
    let is_at_rest = replica.staged().is_some_and(|staged| !staged.has_work());
    if let Some(position) = replica.position.filter(|_| is_at_rest && !replica.is_shared())
        && let Some(hope) = storage.hope()
        && let result @ (Ok(()) | Err(Failure::Doubt(_))) =
            take_turn(replica, (hope, position, None), batch, &mut next).await
    {
        return result;
    }
    // SQLite has no lock to fail first.
    if !is_at_rest && !storage.has_log() {
        storage.health().map_err(Failure::Away)?;
    }
    let locked = lock(replica, &storage).await?;
    match take_turn(replica, locked, batch, &mut next).await {
        // As when another room has held up the thread.
        Err(Failure::Overtaken) => {
            let locked = lock(replica, &storage).await?;
            take_turn(replica, locked, batch, &mut next).await
        }
        result => result,
    }
}

/// The right to write, where the room is, and the nodes that have a seat in it, if that is known.
type Standing<'a> = (Lock<'a>, Position, Option<Vec<u64>>);

async fn take_turn<A: Service>(
    replica: &mut Replica<A>,
    (lock, old, seated): Standing<'_>,
    batch: &mut Batch<A::Context>,
    next: &mut impl FnMut() -> Option<(bool, Letter<A::Context>)>,
) -> Result<(), Failure> {
    let (new, is_start) = (old.next(), replica.staged().is_none());
    // The database ends a transaction that is silent for too long.
    let deadline = Instant::now() + replica.setting.patience / 10;

    let errands = replica.desk.errands.take();
    let mut turn = Turn::begin(replica, &errands)?;
    if let Some(seated) = seated {
        replica.leaving.extend(replica.orphans(&seated));
        let stranded = replica.stranded(&seated, is_start);
        stranded.into_iter().for_each(|call| turn.run_errand(&Order::give_up(call)));
    }
    let mut gone = Vec::new();
    for &id in &replica.leaving {
        turn.leave(id);
        gone.push(id);
        if Instant::now() >= deadline {
            break;
        }
    }
    let mut taken = 0;
    while taken < batch.handled.len() && !turn.is_full() {
        handle(&mut turn, &batch.handled[taken], new);
        taken += 1;
    }
    replica.owes_letters = taken == 0 && !batch.handled.is_empty();
    batch.put_off.splice(..0, batch.handled.drain(taken..));
    let mut held_up: BTreeSet<PeerId> = batch.put_off.iter().map(|letter| letter.from).collect();
    while batch.handled.len() + batch.put_off.len() < MOST_LETTERS
        && !turn.is_full()
        && Instant::now() < deadline
        && let Some((needs_turn, letter)) = next()
    {
        if needs_turn && !held_up.contains(&letter.from) {
            handle(&mut turn, &letter, new);
            batch.handled.push(letter);
        } else {
            held_up.insert(letter.from);
            batch.put_off.push(letter);
        }
    }

    let (entry, deeds) = turn.end();
    if let Err(failure) = commit(replica, lock, (old, new), entry).await {
        let (mut lost, mut errands) = (turn.take_back(), errands);
        if let Failure::Doubt(_) = failure {
            // No refusal would be true. To a client, a lost link means just this.
            replica.desk.hub.peers.dismiss_all();
            arrivals(&batch.handled).values().for_each(|outbox| outbox.dismiss());
            // Only a reply does no harm the second time.
            errands.retain(|order| matches!(order, Order::Respond(_)));
        } else {
            let refused: BTreeSet<_> = batch.handled.iter().filter_map(call_of).collect();
            lost.retain(|call| !refused.contains(call));
        }
        errands.extend(lost.into_iter().map(Order::give_up));
        replica.desk.errands.borrow_mut().splice(..0, errands);
        if is_start {
            replica.unmake();
        }
        return Err(failure);
    }
    gone.iter().for_each(|id| _ = replica.leaving.remove(id));
    deliver(replica, deeds, &batch.handled);
    turn.release();
    replica.publish();
    Ok(())
}

/// The replica is then as the database has it.
async fn lock<'a, A: Service>(
    replica: &mut Replica<A>,
    storage: &'a Storage,
) -> Result<Standing<'a>, Failure> {
    for _ in 0..MOST_LOADS {
        let position = match replica.position {
            Some(position) => position,
            // Without the lock, since a large room takes long.
            None => replica.load().instrument(tracing::debug_span!("load")).await?,
        };
        let (lock, news, seated) = storage.lock(&replica.key, position).await?;
        if let News::Entries(log) = news {
            replica.follow(&log).await?;
            return Ok((lock, log.last().map_or(position, |(last, _)| *last), Some(seated)));
        }
        lock.release().await;
        replica.fall_behind();
    }
    Err(Failure::Behind)
}

fn handle<A: Service>(turn: &mut Turn<A>, letter: &Letter<A::Context>, new: Position) {
    match &letter.command {
        Command::Arrive(context, _) => turn.arrive(letter.from, context, new.version),
        Command::Receive(message) => turn.receive(letter.from, message),
        Command::Leave => turn.leave(letter.from),
        Command::Unsubscribe(..) | Command::Close => {}
    }
    turn.resume();
}

async fn commit<A: Service>(
    replica: &mut Replica<A>,
    lock: Lock<'_>,
    (old, new): (Position, Position),
    entry: Entry,
) -> Result<(), Failure> {
    if entry.rows.is_empty() && entry.deeds.is_empty() {
        // What it has read must have been the latest.
        let is_latest = lock.release().await
            || matches!(replica.setting.storage.since(&replica.key, old).await?, News::Entries(log) if log.is_empty());
        return if is_latest { Ok(()) } else { Err(Failure::Overtaken) };
    }
    let (rows, headed) = (entry.rows.len(), Vec::from_iter(heads(&entry.rows)));
    let span = tracing::debug_span!("commit", version = new.version, rows);
    let (Setting { storage, patience, .. }, entry) = (&*replica.setting, Arc::new(entry));
    match lock.commit(&replica.key, (old, new), &entry).instrument(span).await {
        Err(Failure::Doubt(why)) => {
            settle((storage, *patience), &replica.key, ((old, new), entry), why).await?;
        }
        result => result?,
    }
    replica.position = Some(new);
    replica.headed.extend(headed);
    replica.setting.rules.tally.commits.add(1);
    replica.setting.rules.tally.rows.add(rows);
    Ok(())
}

fn deliver<A: Service>(
    replica: &mut Replica<A>,
    deeds: Vec<Deed<A::Context>>,
    letters: &[Letter<A::Context>],
) {
    let mut arrivals = arrivals(letters);
    for deed in deeds {
        let outbox =
            if let Deed::Enter(_, peer) = &deed { arrivals.remove(&peer.id) } else { None };
        replica.apply(deed, outbox);
    }
    // Their handler has failed.
    arrivals.values().for_each(|outbox| outbox.close());
}

fn arrivals<C>(letters: &[Letter<C>]) -> BTreeMap<PeerId, Arc<Outbox>> {
    let arrival = |letter: &Letter<C>| match &letter.command {
        Command::Arrive(_, outbox) => Some((letter.from, outbox.clone())),
        _ => None,
    };
    letters.iter().filter_map(arrival).collect()
}

fn call_of<C>(letter: &Letter<C>) -> Option<(PeerId, u64)> {
    match letter.command {
        Command::Receive(ToServer::Call(id, ..) | ToServer::Once(id, ..)) => {
            Some((letter.from, id))
        }
        _ => None,
    }
}
