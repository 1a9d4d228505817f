//! When a room takes a turn, and what becomes of its letters if that fails.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    mem,
    sync::{Arc, PoisonError, atomic::Ordering::Relaxed},
};

use leptos_domino::remote::{PeerId, Refusal, wire::ToServer};
use tokio::{
    task::yield_now,
    time::{Instant, sleep_until},
};

use super::{
    Setting,
    commit::{Batch, transact},
    replica::Replica,
    storage::{Bell, Failure, Heard, News},
};
use crate::{
    Service,
    inbox::{Command, Letter},
    lease::Lease,
    node::Database,
    outbox::Outbox,
    panics::{discard, survives},
    refusals::refusal,
};

struct Room<A: Service> {
    replica: Replica<A>,
    lease: Lease<A::Context>,
    /// Letters that come before those of the lease.
    backlog: VecDeque<Letter<A::Context>>,
    bell: Arc<Bell>,
    /// Peers whose arrival could not be committed. They get refusals, and connect again when all is
    /// well, so that they say again what they say at first.
    lobby: BTreeMap<PeerId, Arc<Outbox>>,
    trouble: Option<Trouble>,
}

struct Trouble {
    why: String,
    /// Whether the room cannot be read, which waiting is unlikely to change.
    is_lasting: bool,
    retry_at: Instant,
}

/// The store's builder is made at once, and the rest when it is awaited.
pub(super) fn run<A: Service>(
    setting: &Arc<Setting<A>>,
    lease: Lease<A::Context>,
) -> impl Future<Output = ()> + use<A> {
    let opener = setting.opener.lock().unwrap_or_else(PoisonError::into_inner).take();
    let (bell, lobby) = (setting.storage.bell(&lease.key), BTreeMap::new());
    let replica = Replica::new(setting.clone(), lease.key.clone());
    let mut room = Room { replica, lease, backlog: VecDeque::new(), bell, lobby, trouble: None };
    async move {
        room.take_turn(None).await;
        if let Some(opener) = opener {
            if let Some(Trouble { why, .. }) = room.trouble.take() {
                return drop(opener.send(Err(why)));
            }
            let _ = opener.send(Ok(()));
        }
        room.serve().await;
        room.wind_up().await;
    }
}

impl<A: Service> Room<A> {
    async fn serve(&mut self) {
        let (desk, bell) = (self.replica.desk.clone(), self.bell.clone());
        loop {
            desk.brake.give_way().await;
            if let Some(letter) = self.backlog.pop_front() {
                self.read(letter).await;
                continue;
            }
            let retry_at = self.trouble.as_ref().map(|trouble| trouble.retry_at);
            tokio::select! {
                letter = self.lease.next() => match letter {
                    Some(letter) => self.read(letter).await,
                    None => return,
                },
                () = yield_now(), if retry_at.is_none() && self.has_chores() => {
                    self.take_turn(None).await;
                }
                () = async { sleep_until(retry_at.unwrap_or_else(Instant::now)).await },
                    if retry_at.is_some() => self.take_turn(None).await,
                () = bell.rung.notified(), if retry_at.is_none() => self.follow().await,
                () = desk.has_work.notified() => {}
            }
        }
    }

    /// If its last peers cannot be seen off now, that falls to whoever has the room next.
    async fn wind_up(&mut self) {
        while self.trouble.is_none() && !self.replica.leaving.is_empty() {
            self.take_turn(None).await;
        }
        self.replica.staged().inspect(|staged| staged.store().stop());
    }

    fn has_chores(&self) -> bool {
        let Replica { desk, leaving, .. } = &self.replica;
        let has_events = self.replica.staged().is_some_and(|staged| staged.has_work());
        has_events || !leaving.is_empty() || !desk.errands.borrow().is_empty()
    }

    async fn read(&mut self, letter: Letter<A::Context>) {
        // To read a room anew for each letter would cost too much.
        let is_shut = self.trouble.is_some() && self.replica.position.is_none();
        if !is_shut && needs_turn(&letter, &self.lobby) {
            self.take_turn(Some(letter)).await;
        } else {
            self.without_turn(letter);
        }
    }

    /// Catches up with the other nodes, and takes a turn if one of them seems to have gone.
    async fn follow(&mut self) {
        let (storage, Heard { position: heard, seated }) =
            (self.replica.setting.storage.clone(), self.bell.take());
        if let Some(position) = self.replica.position
            && heard.is_some_and(|heard| heard != position)
        {
            let followed = match storage.since(&self.replica.key, position).await {
                Ok(News::Entries(log)) => self.replica.follow(&log).await,
                Ok(News::Gap) => return self.take_turn(None).await,
                Err(failure) => Err(failure),
            };
            if let Err(failure) = followed {
                return self.fail(failure);
            }
        }
        if let Some(seated) = seated
            && !(self.replica.orphans(&seated).is_empty()
                && self.replica.stranded(&seated, false).is_empty())
        {
            self.take_turn(None).await;
        }
    }

    async fn take_turn(&mut self, first: Option<Letter<A::Context>>) {
        let mut batch = Batch { handled: Vec::from_iter(first), put_off: Vec::new() };
        let Self { replica, lease, backlog, lobby, .. } = self;
        let mut next = || backlog.pop_front().or_else(|| lease.try_next());
        let sorted = || next().map(|letter| (needs_turn(&letter, lobby), letter));
        if let Err(failure) = transact(replica, &mut batch, sorted).await {
            // Each of those that wait would wait as long again, for the same answer.
            let all: Vec<_> = batch
                .handled
                .into_iter()
                .chain(batch.put_off)
                .chain(std::iter::from_fn(next))
                .collect();
            self.fail(failure);
            return all.into_iter().for_each(|letter| self.without_turn(letter));
        }
        discard(batch.handled);
        let (mut later, mut held_up) = (Vec::new(), BTreeSet::new());
        for letter in batch.put_off {
            let is_last = matches!(letter.command, Command::Close);
            let must_wait = is_last && !later.is_empty() || held_up.contains(&letter.from);
            if must_wait || needs_turn(&letter, &self.lobby) {
                held_up.insert(letter.from);
                later.push(letter);
            } else {
                self.without_turn(letter);
            }
        }
        later.into_iter().rev().for_each(|letter| self.backlog.push_front(letter));
        self.recover();
    }

    fn recover(&mut self) {
        let setting = &self.replica.setting;
        self.bell.is_lost.store(false, Relaxed);
        // A turn that has written nothing proves little.
        if let Some(trouble) = self.trouble.as_mut().filter(|_| setting.storage.health().is_err()) {
            trouble.retry_at = Instant::now() + setting.patience / 10;
        } else if self.trouble.take().is_some() {
            tracing::info!("the room is served again");
            *setting.rules.tally.fault() = None;
            mem::take(&mut self.lobby).values().for_each(|outbox| outbox.dismiss());
        }
    }

    fn fail(&mut self, failure: Failure) {
        let setting = self.replica.setting.clone();
        setting.rules.tally.database_errors.add(1);
        let is_lasting = matches!(failure, Failure::Unreadable(_));
        let why = match failure {
            Failure::Away(why) | Failure::Doubt(why) => why,
            Failure::Overtaken => "this node is too slow to keep the room's lock".to_owned(),
            Failure::Behind => {
                self.replica.fall_behind();
                "the room has been changed from outside".to_owned()
            }
            Failure::Unreadable(why) => {
                self.replica.desk.hub.peers.dismiss_all();
                self.replica.position = None;
                self.bell.is_lost.store(true, Relaxed);
                why
            }
        };
        if self.trouble.as_ref().is_none_or(|trouble| trouble.why != why) {
            tracing::error!(why, "the room refuses its peers");
        }
        if is_lasting && setting.is_single {
            *setting.rules.tally.fault() = Some(why.clone());
        }
        let retry_at = Instant::now() + setting.patience / if is_lasting { 1 } else { 10 };
        self.trouble = Some(Trouble { why, is_lasting, retry_at });
    }

    /// Serves what needs no turn, and turns away the rest.
    fn without_turn(&mut self, Letter { from, command, deposit: _deposit }: Letter<A::Context>) {
        let Self { replica, lobby, trouble, .. } = self;
        let (desk, staged) = (replica.desk.clone(), replica.staged().cloned());
        let staged = staged.filter(|_| !lobby.contains_key(&from));
        survives(|| match (command, staged) {
            (Command::Arrive(_, outbox), _) => drop(lobby.insert(from, outbox)),
            (Command::Leave, _) => {
                if lobby.remove(&from).is_none() {
                    replica.leaving.insert(from);
                }
            }
            (Command::Close, _) => {
                desk.hub.peers.dismiss_all();
                lobby.values().for_each(|outbox| outbox.dismiss());
            }
            (Command::Unsubscribe(spelling, why), _) => desk.hub.unsubscribe(from, spelling, why),
            (Command::Receive(ToServer::Subscribe(id, topic)), Some(staged)) => {
                desk.hub.subscribe(from, (id, topic), staged.store());
            }
            (Command::Receive(message), _) => {
                let Some(trouble) = trouble else { return };
                let why = match trouble.is_lasting {
                    true => "the server cannot read this room",
                    false => "the server's database is away",
                };
                let refusal = refusal(&message, Refusal::Limited(why.to_owned()));
                match lobby.get(&from) {
                    Some(outbox) => outbox.send(&refusal),
                    None => desk.hub.peers.send(from, &refusal),
                }
            }
        });
    }
}

fn needs_turn<C>(letter: &Letter<C>, lobby: &BTreeMap<PeerId, Arc<Outbox>>) -> bool {
    match letter.command {
        Command::Receive(ToServer::Subscribe(..)) | Command::Unsubscribe(..) | Command::Close => {
            false
        }
        _ => !lobby.contains_key(&letter.from),
    }
}
