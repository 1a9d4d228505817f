//! The worker that reads and writes one user's shelves.

use std::{collections::BTreeMap, future::poll_fn, pin::pin, rc::Rc, task::Poll, time::Duration};

use rustc_hash::{FxHashMap, FxHashSet};
use uuid::Uuid;

use super::{
    Update,
    kept::Kept,
    outbox::{State, Write},
    session::{Session, Store, erasure},
    task::Task,
};
use crate::{
    Now, Reply, Timestamp,
    database::{
        Database,
        job::{Head, Record},
        shelf::{Kind, News, RESTORED, Shelf},
        worker::{Alarm, has_come},
    },
    json,
    storage::StorageError,
    time::Delay,
};

/// A write that was sent stays for this long, and then while a kept query lacks it.
const SENT_STAYS: Duration = Duration::from_secs(600);
const MOST_SENT: usize = 1000;

/// After a failure that holds up writes.
const RETRY: Duration = Duration::from_secs(30);

/// A commit's number is the upper part of the turns that it gives.
const TURN_BITS: u32 = 20;

type Changes = BTreeMap<Uuid, Option<Write>>;

/// Why this tab has a write otherwise than the disk.
#[derive(Clone, Copy, PartialEq)]
enum Lead {
    /// What became of it could not be written. Sending goes on: at worst another tab repeats it.
    Unsaved,
    Evicted,
}

pub(super) struct Keeper {
    session: Rc<Session>,
    store: Rc<dyn Store>,
    shelf: Shelf,
    kept: Kept,
    ahead: FxHashMap<Uuid, Lead>,
    /// The last known head of a shelf that is gone, until its writes are stored again.
    evicted: Option<Head>,
    /// When it started, until it has read the shelf. What was sent before that is no news.
    started_at: Option<Timestamp>,
    /// The last that was reported.
    trouble: Option<String>,
}

impl Keeper {
    pub(super) fn new(database: Database, session: Rc<Session>, store: Rc<dyn Store>) -> Self {
        let shelf = |name| Shelf::new(database, format!("{name}/{}", session.user));
        let (shelf, kept) = (shelf("outbox"), Kept::new(shelf("cache")));
        let (ahead, evicted, started_at, trouble) = Default::default();
        Self { session, store, shelf, kept, ahead, evicted, started_at, trouble }
    }

    pub(super) async fn run(mut self, reply: Reply<()>) {
        let (alarm, mut may_be_news) = (Alarm::new(&self.shelf, &reply), true);
        self.started_at = Some(reply.read(Now));
        loop {
            let waiters = self.session.waiters.take();
            let outcome = self.round(may_be_news || !waiters.is_empty(), &reply).await;
            self.session.is_ahead.set(!self.ahead.is_empty());
            waiters.into_iter().for_each(|waiter| _ = waiter.send(()));
            self.session.sender.ring();
            let next_turn = self.next_turn();
            let kept = self.kept.round(&self.session, &*self.store, next_turn, &reply).await;
            match outcome.as_ref().and(kept.as_ref()) {
                Ok(()) => self.trouble = None,
                Err(error) => self.report(error.to_string()),
            }
            if self.session.is_over.get() && !self.session.has_work() {
                return;
            }
            let is_stuck = !self.shelf.is_read() || !self.ahead.is_empty();
            let retry = is_stuck.then(|| reply.perform(Delay(RETRY)));
            let mut woken = pin!(alarm.wait(&self.shelf, &self.session.keeper));
            let is_news = poll_fn(|context| match &retry {
                Some(timer) if has_come(timer, context, |()| true) => Poll::Ready(true),
                _ => woken.as_mut().poll(context),
            });
            may_be_news = is_news.await || outcome.is_err();
        }
    }

    fn report(&mut self, trouble: String) {
        if self.trouble.replace(trouble.clone()).as_ref() != Some(&trouble) {
            self.store.fail(trouble);
        }
    }

    /// The commits start again when the head is lost.
    fn next_turn(&self) -> u64 {
        let last = self.session.outbox.borrow().last_turn();
        (self.shelf.next_commit() << TURN_BITS).max(last.saturating_add(1))
    }

    /// The writes that are accepted, up to the first that is not.
    fn due(&self) -> FxHashSet<Uuid> {
        let (unstored, unchecked) =
            (self.session.unstored.borrow(), self.session.unchecked.borrow());
        unstored.iter().map(|it| it.0).take_while(|id| !unchecked.contains(id)).collect()
    }

    async fn round(&mut self, may_be_news: bool, reply: &Reply<()>) -> Result<(), StorageError> {
        let (tasks, due, now) = (self.session.tasks.take(), self.due(), reply.read(Now));
        let plan = |this: &Self| {
            let ahead =
                this.ahead.keys().map(|id| (*id, this.session.outbox.borrow().get(*id).cloned()));
            ahead.chain(this.spent(now)).chain(this.asked(&tasks, &due)).collect()
        };
        let Err(error) = self.commit(may_be_news, plan, reply).await else { return Ok(()) };

        self.session.give_up(&*self.store, &error, |id| due.contains(&id));
        if !self.shelf.is_read() {
            self.session.tasks.borrow_mut().splice(..0, tasks);
            return Err(error);
        }
        let unsaved = self.asked(&tasks, &FxHashSet::default());
        unsaved.keys().for_each(|id| _ = self.ahead.entry(*id).or_insert(Lead::Unsaved));
        self.set(unsaved, true);
        // What is only removed may still fit, and makes room.
        if error == StorageError::Full {
            self.commit(false, |this| this.removals(now), reply).await?;
        }
        Err(error)
    }

    /// Writes what `plan` gives once all news is in.
    async fn commit(
        &mut self,
        mut may_be_news: bool,
        plan: impl Fn(&Self) -> Changes,
        reply: &Reply<()>,
    ) -> Result<(), StorageError> {
        loop {
            let is_known = self.shelf.is_read() && !may_be_news;
            let changes = if is_known { plan(self) } else { Changes::new() };
            if is_known && changes.is_empty() {
                return Ok(());
            }
            let text = |write: &Option<Write>| serde_json::to_string(write.as_ref()?).ok();
            let records = changes.iter().map(|(id, write)| (id.to_string(), text(write)));
            let is_whole = self.ahead.keys().all(|id| changes.contains_key(id));
            let records = records.chain(self.evicted.filter(|_| is_whole).map(Head::as_restored));
            let known = self.shelf.head();
            may_be_news = false;
            match self.shelf.exchange(is_known.then(|| records.collect()), reply).await? {
                Some(news) => self.take_in(news, known),
                None if !is_known => {}
                None => {
                    self.stored(changes);
                    return Ok(());
                }
            }
        }
    }

    /// What the tasks change, and the new writes that are due.
    fn asked(&self, tasks: &[Task], due: &FxHashSet<Uuid>) -> Changes {
        let (outbox, mut changes) = (self.session.outbox.borrow(), Changes::new());
        let mut turns = self.next_turn()..=u64::MAX;
        let mut turn = || turns.next().unwrap_or(u64::MAX);
        for Task(id, wish) in tasks {
            if let Some(old) = changes.get(id).map_or(outbox.get(*id), Option::as_ref) {
                changes.insert(*id, wish.granted(old.clone(), &mut turn));
            }
        }
        changes.retain(|id, new| new.as_ref() != outbox.get(*id));
        for (id, write) in self.session.unstored.borrow().iter().filter(|it| due.contains(&it.0)) {
            let mutation = write.mutation.clone();
            changes.insert(*id, Some(Write { turn: turn(), mutation, state: State::NEW }));
        }
        changes
    }

    /// The removal of the sent writes that have stayed long enough.
    fn spent(&self, now: Timestamp) -> Changes {
        let outbox = self.session.outbox.borrow();
        let excess = outbox.sent().len().saturating_sub(MOST_SENT);
        let is_old = |write: &Write| write.sent_at().is_some_and(|at| now - at > SENT_STAYS);
        let is_spent = |(index, (_, write)): &(usize, (Uuid, &Write))| {
            *index < excess || is_old(write) && !self.kept.lacks(write)
        };
        outbox.sent().enumerate().take_while(is_spent).map(|(_, (id, _))| (id, None)).collect()
    }

    fn removals(&self, now: Timestamp) -> Changes {
        let outbox = self.session.outbox.borrow();
        let discarded = self.ahead.keys().filter(|id| outbox.get(**id).is_none());
        discarded.map(|id| (*id, None)).chain(self.spent(now)).collect()
    }

    fn stored(&mut self, changes: Changes) {
        let is_stored = |it: &mut (Uuid, _)| changes.contains_key(&it.0);
        let stored: Vec<_> = self.session.unstored.borrow_mut().extract_if(.., is_stored).collect();
        self.ahead.retain(|id, _| !changes.contains_key(id));
        self.evicted.take_if(|_| self.ahead.is_empty());
        self.set(changes, true);
        stored.into_iter().for_each(|(_, write)| write.reply.send(Ok(())));
    }

    fn take_in(&mut self, News { kind, mut records }: News, known: Head) {
        let note = records.extract_if(.., |it| it.0 == RESTORED).last().and_then(|it| it.1);
        if kind == Kind::Erased {
            (self.ahead, self.evicted) = Default::default();
            // This tab's own has taken those that came before it.
            let is_own = self.session.is_erasing.take();
            self.session.give_up(&*self.store, &erasure(), |_| !is_own);
        } else if kind == Kind::Evicted {
            self.evicted = Some(known);
        }
        let is_restored = |head: &mut Head| note.is_some_and(|note| head.is_restored_by(&note));
        let is_restored = self.evicted.take_if(is_restored).is_some();

        let (mut changes, outbox) = (self.read(records), self.session.outbox.borrow());
        let is_open = |write: Option<&Write>| write.is_some_and(|it| it.sent_at().is_none());
        let mut missing: Vec<_> = match kind {
            Kind::Changes => {
                self.ahead.keys().copied().filter(|id| outbox.get(*id).is_some()).collect()
            }
            _ => outbox.ids().collect(),
        };
        missing.retain(|id| !changes.contains_key(id));
        for id in missing {
            let is_gone = match self.ahead.get(&id) {
                _ if kind == Kind::Evicted && !is_restored && is_open(outbox.get(id)) => {
                    self.ahead.insert(id, Lead::Evicted);
                    false
                }
                Some(Lead::Evicted) => is_restored,
                _ => kind != Kind::Changes,
            };
            changes.extend(is_gone.then_some((id, None)));
        }
        // The disk decides, unless only this tab knows that a write is over.
        self.ahead.retain(|id, _| {
            let is_behind =
                |new: &Option<Write>| is_open(new.as_ref()) && !is_open(outbox.get(*id));
            changes.get(id).is_none_or(is_behind)
        });
        changes.retain(|id, _| !self.ahead.contains_key(id));
        drop(outbox);
        if matches!(kind, Kind::Erased | Kind::Evicted) {
            self.kept.doubt();
        }
        if kind == Kind::Evicted {
            self.store.fail(StorageError::Evicted.to_string());
        }
        self.set(changes, false);
        self.started_at = None;
    }

    fn read(&self, records: Vec<Record>) -> Changes {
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
        changes
    }

    fn set(&self, changes: Changes, is_own: bool) {
        let mut changes: Vec<_> = changes.into_iter().collect();
        changes.sort_by_key(|(_, write)| write.as_ref().map(|it| it.turn));
        let set = |(id, write): (Uuid, Option<Write>)| {
            let is_live = self.started_at.is_none()
                || write.as_ref().and_then(Write::sent_at) > self.started_at;
            self.session.outbox.borrow_mut().set(id, write, is_live)
        };
        let updates: Vec<_> = changes.into_iter().flat_map(set).collect();
        let refusal = |update: &Update| match update {
            Update::Show(write) if write.is_refused => Some(write.clone()),
            _ => None,
        };
        let refused: Vec<_> = updates.iter().filter_map(refusal).collect();
        self.session.update(&*self.store, updates);
        if self.started_at.is_none() && !self.session.is_over.get() {
            refused.into_iter().for_each(|write| self.store.tell_of_refusal(write, is_own));
        }
    }
}
