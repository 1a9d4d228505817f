//! The worker that reads and writes one user's shelves.

use std::{collections::BTreeMap, rc::Rc, time::Duration};

use rustc_hash::FxHashSet;

use super::{
    Update,
    kept::Kept,
    outbox::{State, Write},
    session::{Session, Store, Task},
};
use crate::{
    Now, Reply, Timestamp, Uuid,
    database::{
        Database,
        shelf::{Kind, News, Shelf},
        worker::Alarm,
    },
    json,
    storage::StorageError,
};

/// A write that was sent stays for this long, and then while a kept query lacks it.
const SENT_STAYS: Duration = Duration::from_secs(600);
const MOST_SENT: usize = 1000;

/// A commit's number is the upper part of the turns that it gives.
const TURN_BITS: u32 = 20;

type Changes = BTreeMap<Uuid, Option<Write>>;

pub(super) struct Keeper {
    session: Rc<Session>,
    store: Rc<dyn Store>,
    shelf: Shelf,
    kept: Kept,
    /// The writes that have gone with the database, and that this tab still has.
    evicted: FxHashSet<Uuid>,
    is_live: bool,
    /// The last that was reported.
    trouble: Option<String>,
}

impl Keeper {
    pub(super) fn new(database: Database, session: Rc<Session>, store: Rc<dyn Store>) -> Self {
        let shelf = |name| Shelf::new(database, format!("{name}/{}", session.user));
        let (shelf, kept) = (shelf("outbox"), Kept::new(shelf("cache")));
        Self {
            session,
            store,
            shelf,
            kept,
            evicted: FxHashSet::default(),
            is_live: false,
            trouble: None,
        }
    }

    pub(super) async fn run(mut self, reply: Reply<()>) {
        let (alarm, mut may_be_news) = (Alarm::new(&self.shelf, &reply), true);
        loop {
            let waiters = self.session.waiters.take();
            let outcome = self.round(may_be_news || !waiters.is_empty(), &reply).await;
            waiters.into_iter().for_each(|waiter| _ = waiter.send(outcome.is_ok()));
            self.session.sender.ring();
            let next_turn = self.next_turn();
            let kept = self.kept.round(&self.session, &*self.store, next_turn, &reply).await;
            match outcome.as_ref().and(kept.as_ref()) {
                Ok(()) => self.trouble = None,
                Err(error) => self.report(error.to_string()),
            }
            if self.session.is_over.get() && self.session.unstored.borrow().is_empty() {
                return;
            }
            may_be_news = alarm.wait(&self.shelf, &self.session.keeper).await || outcome.is_err();
        }
    }

    fn report(&mut self, trouble: String) {
        if self.trouble.replace(trouble.clone()).as_ref() != Some(&trouble) {
            self.store.fail(trouble);
        }
    }

    fn next_turn(&self) -> u64 {
        (self.shelf.commits() + 1) << TURN_BITS
    }

    /// The writes that are accepted, up to the first that is not.
    fn due(&self) -> FxHashSet<Uuid> {
        self.session
            .unstored
            .borrow()
            .iter()
            .take_while(|it| it.1.is_accepted)
            .map(|it| it.0)
            .collect()
    }

    async fn round(
        &mut self,
        mut may_be_news: bool,
        reply: &Reply<()>,
    ) -> Result<(), StorageError> {
        let (tasks, due) = (self.session.tasks.take(), self.due());
        let mut is_full = false;
        loop {
            let changes = match self.shelf.is_read() && !may_be_news {
                true => self.plan(&tasks, &due, reply.read(Now), is_full),
                false => Changes::new(),
            };
            if changes.is_empty() && self.shelf.is_read() && !may_be_news {
                return if is_full { Err(StorageError::Full) } else { Ok(()) };
            }
            let text = |write: &Option<Write>| serde_json::to_string(write.as_ref()?).ok();
            let records = changes.iter().map(|(id, write)| (id.to_string(), text(write)));
            let records = (!changes.is_empty()).then(|| records.collect());
            may_be_news = false;
            match self.shelf.exchange(records, reply).await {
                Ok(Some(news)) => self.take_in(news),
                Ok(None) if changes.is_empty() => {}
                Ok(None) => {
                    self.stored(changes);
                    return Ok(());
                }
                Err(error) => {
                    self.session.give_up(&*self.store, &error, |id| due.contains(&id));
                    // What is only removed still fits, and so the rest can be sent.
                    if error != StorageError::Full || std::mem::replace(&mut is_full, true) {
                        return Err(error);
                    }
                }
            }
        }
    }

    fn plan(
        &self,
        tasks: &[Task],
        due: &FxHashSet<Uuid>,
        now: Timestamp,
        is_full: bool,
    ) -> Changes {
        let (outbox, mut changes) = (self.session.outbox.borrow(), Changes::new());
        let mut turns = self.next_turn()..;
        let mut turn = || turns.next().unwrap_or_default();
        let mut evicted: Vec<_> =
            self.evicted.iter().filter_map(|id| Some((*id, outbox.get(*id)?))).collect();
        evicted.sort_by_key(|(_, write)| write.turn);
        for (id, old) in evicted {
            changes.insert(id, Some(Write { turn: turn(), ..old.clone() }));
        }
        for task in tasks {
            let (Task::Resend(id) | Task::Discard(id) | Task::Settle(id, ..)) = task;
            let Some(old) = changes.get(id).map_or(outbox.get(*id), Option::as_ref) else {
                continue;
            };
            let (turn, state) = match (task, &old.state) {
                (_, State::Sent { .. }) => continue,
                (Task::Discard(_), _) => (0, None),
                (Task::Resend(_), State::Refused(_)) => (turn(), Some(State::NEW)),
                (Task::Resend(_), State::Waiting { error, nudges }) => (
                    old.turn,
                    Some(State::Waiting { error: error.clone(), nudges: nudges.wrapping_add(1) }),
                ),
                (Task::Settle(.., State::Sent { .. }), _) if is_full => (0, None),
                (Task::Settle(.., sent @ State::Sent { .. }), _) => (old.turn, Some(sent.clone())),
                (Task::Settle(_, tried, _), _)
                    if is_full || outbox.get(*id).is_none_or(|it| it.turn != *tried) =>
                {
                    continue;
                }
                (Task::Settle(.., State::Waiting { error, .. }), State::Waiting { nudges, .. }) => {
                    (old.turn, Some(State::Waiting { error: error.clone(), nudges: *nudges }))
                }
                (Task::Settle(.., state), State::Waiting { .. }) => (old.turn, Some(state.clone())),
                (Task::Settle(..), State::Refused(_)) => continue,
            };
            let new = state.map(|state| Write { turn, mutation: old.mutation.clone(), state });
            changes.insert(*id, new);
        }
        for (id, write) in self.session.unstored.borrow().iter().filter(|it| due.contains(&it.0)) {
            changes.insert(
                *id,
                Some(Write { turn: turn(), mutation: write.mutation.clone(), state: State::NEW }),
            );
        }
        let excess = outbox.sent().len().saturating_sub(MOST_SENT);
        let is_old =
            |write: &Write| matches!(write.state, State::Sent { at, .. } if now - at > SENT_STAYS);
        let is_spent = |(index, (_, write)): &(usize, (Uuid, &Write))| {
            is_full || *index < excess || is_old(write) && !self.kept.lacks(write)
        };
        changes
            .extend(outbox.sent().enumerate().take_while(is_spent).map(|(_, (id, _))| (id, None)));
        changes
    }

    fn stored(&mut self, changes: Changes) {
        let is_stored = |it: &mut (Uuid, _)| changes.contains_key(&it.0);
        let stored: Vec<_> = self.session.unstored.borrow_mut().extract_if(.., is_stored).collect();
        self.evicted.clear();
        self.set(changes, true);
        stored.into_iter().for_each(|(_, write)| write.reply.send(Ok(())));
    }

    fn take_in(&mut self, News { kind, records }: News) {
        let (mut changes, mut unreadable) = (Changes::new(), None);
        for (key, text) in records {
            let write = text.map(|text| json::decode::<Write>(text.as_bytes())).transpose();
            match (key.parse(), write) {
                (Ok(id), Ok(write)) => drop(changes.insert(id, write)),
                (_, write) => unreadable = Some((key, write.err())),
            }
        }
        if let Some((key, why)) = unreadable {
            let why = why.map_or_else(String::new, |why| format!(": {why}"));
            self.store.fail(format!("the write {key:.40} cannot be read, and is kept unsent{why}"));
        }
        self.evicted.retain(|id| kind != Kind::Erased && !changes.contains_key(id));
        if kind != Kind::Changes {
            let outbox = self.session.outbox.borrow();
            let missing: Vec<_> = outbox.ids().filter(|id| !changes.contains_key(id)).collect();
            let is_open = |id: &&Uuid| outbox.get(**id).is_some_and(|it| it.shown(**id).is_some());
            self.evicted.extend(missing.iter().filter(|_| kind == Kind::Evicted).filter(is_open));
            changes.extend(
                missing.into_iter().filter(|id| !self.evicted.contains(id)).map(|id| (id, None)),
            );
        }
        if matches!(kind, Kind::Erased | Kind::Evicted) {
            self.kept.doubt();
        }
        if kind == Kind::Evicted {
            self.store.fail(StorageError::Evicted.to_string());
        }
        self.set(changes, false);
        self.is_live = true;
    }

    fn set(&self, changes: Changes, is_own: bool) {
        let mut changes: Vec<_> = changes.into_iter().collect();
        changes.sort_by_key(|(_, write)| write.as_ref().map(|it| it.turn));
        let set = |(id, write)| self.session.outbox.borrow_mut().set(id, write, self.is_live);
        let updates: Vec<_> = changes.into_iter().flat_map(set).collect();
        let refusal = |update: &Update| match update {
            Update::Show(write) if write.is_refused && self.is_live => Some(write.clone()),
            _ => None,
        };
        let refused: Vec<_> = updates.iter().filter_map(refusal).collect();
        self.session.update(&*self.store, updates);
        if !self.session.is_over.get() {
            refused.into_iter().for_each(|write| self.store.tell_of_refusal(write, is_own));
        }
    }
}
