//! IndexedDB, its news and its locks, in memory.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::{BTreeMap, HashMap, VecDeque},
    rc::Rc,
};

use futures::FutureExt;
use uuid::Uuid;

use crate::{
    Coeffects,
    database::{
        Database,
        job::{Answer, Head, Job, Output, Record, Transact, Transaction},
        signals::{Breath, Commits, Lock, UniqueId},
    },
    effect::{AnyFx, LocalFuture, ReplySink},
    storage::StorageError,
};

type Sink = Rc<dyn ReplySink>;
pub(super) type Texts = BTreeMap<String, String>;

#[derive(Default)]
pub(super) struct Memory {
    pub(super) databases: RefCell<HashMap<Database, Texts>>,
    pub(super) quota: Cell<Option<usize>>,
    pub(super) is_blocked: Cell<bool>,
    /// Then jobs and news wait for [`step`](Self::step).
    pub(super) is_slow: Cell<bool>,
    pub(super) written: Cell<usize>,
    waiting: RefCell<VecDeque<Pending>>,
    listeners: RefCell<Vec<(Commits, Sink)>>,
    /// Of those with one name, the first has it.
    locks: RefCell<Vec<(Lock, Sink)>>,
    last_number: Cell<u64>,
}

enum Pending {
    Job(Transact, Sink),
    News(Option<Head>, Sink),
}

/// A transaction, with what it takes to abort it.
struct Open<'a> {
    memory: &'a Memory,
    texts: RefCell<&'a mut Texts>,
    replaced: RefCell<Vec<Record>>,
}

struct Held(Rc<Memory>, Sink);

impl Drop for Held {
    fn drop(&mut self) {
        let mut locks = self.0.locks.borrow_mut();
        let Some(index) = locks.iter().position(|it| Rc::ptr_eq(&it.1, &self.1)) else { return };
        let (lock, _) = locks.remove(index);
        let next = locks.iter().position(|it| it.0 == lock).filter(|next| *next >= index);
        let next = next.map(|next| locks[next].1.clone());
        drop(locks);
        next.inspect(|sink| sink.send(Box::new(())));
    }
}

impl Memory {
    pub(super) fn unique_id(&self) -> Uuid {
        Uuid::from_u64_pair(1 << 63, self.number())
    }

    pub(super) fn with_ids(self: &Rc<Self>, cx: Coeffects) -> Coeffects {
        let memory = self.clone();
        cx.with(move |_: &UniqueId| memory.unique_id())
    }

    fn number(&self) -> u64 {
        self.last_number.update(|last| last + 1);
        self.last_number.get()
    }

    pub(super) fn knows(fx: &dyn Any) -> bool {
        fx.is::<Transact>() || fx.is::<Commits>() || fx.is::<Lock>() || fx.is::<Breath>()
    }

    /// For an effect that it [knows](Self::knows).
    pub(super) fn perform(self: &Rc<Self>, fx: Box<dyn AnyFx>, sink: Sink) -> LocalFuture {
        let fx =
            (fx as Box<dyn Any>).downcast().map(|job| self.soon(Pending::Job(*job, sink.clone())));
        let fx = fx.or_else(|fx| {
            fx.downcast().map(|it| self.listeners.borrow_mut().push((*it, sink.clone())))
        });
        match fx.map_err(|fx| fx.downcast::<Lock>()) {
            Ok(()) => {}
            Err(Err(_)) => sink.send(Box::new(())),
            Err(Ok(lock)) => {
                let is_free = self.locks.borrow().iter().all(|it| it.0 != *lock);
                self.locks.borrow_mut().push((*lock, sink.clone()));
                is_free.then(|| sink.send(Box::new(())));
                let held = Held(self.clone(), sink);
                return Box::pin(std::future::pending().map(|()| drop(held)));
            }
        }
        Box::pin(async {})
    }

    fn soon(&self, pending: Pending) {
        self.waiting.borrow_mut().push_back(pending);
        while !self.is_slow.get() && self.step().is_some() {}
    }

    /// Does what has waited longest, and says what that was.
    pub(super) fn step(&self) -> Option<String> {
        let next = self.waiting.borrow_mut().pop_front()?;
        Some(match next {
            Pending::News(head, sink) => {
                sink.send(Box::new(head));
                "tells a tab of a commit".to_owned()
            }
            // With its tab, a transaction is aborted.
            Pending::Job(Transact(_, job), sink) if sink.is_cancelled() => {
                format!("gives up {job:?}")
            }
            Pending::Job(Transact(database, job), sink) => {
                let answer = self.transact(database, &job, &sink);
                let told = match &answer {
                    Ok(Answer::Written(head)) => {
                        self.announce(database, job.shelf(), *head);
                        format!("is done with {job:?}")
                    }
                    Ok(_) if job.writes() => format!("has news, and is not {job:?}"),
                    Ok(_) => format!("is done with {job:?}"),
                    Err(error) => format!("fails at {job:?}: {error}"),
                };
                sink.send(Box::new(Output::End(answer)));
                told
            }
        })
    }

    fn announce(&self, database: Database, shelf: Option<&str>, head: Head) {
        let mut listeners = self.listeners.borrow_mut();
        listeners.retain(|it| !it.1.is_cancelled());
        let hears =
            |Commits(own, name): &Commits| *own == database && shelf.is_none_or(|it| it == name);
        let due = listeners.iter().filter(|it| hears(&it.0));
        self.waiting
            .borrow_mut()
            .extend(due.map(|it| Pending::News(shelf.map(|_| head), it.1.clone())));
    }

    pub(super) fn size(&self) -> usize {
        self.databases.borrow().values().flat_map(|it| it.values()).map(String::len).sum()
    }

    fn transact(&self, database: Database, job: &Job, sink: &Sink) -> Result<Answer, StorageError> {
        if self.is_blocked.get() {
            return Err(StorageError::Unavailable("it is blocked".to_owned()));
        }
        let most = self.quota.get().map(|quota| quota.max(self.size()));
        let mut texts = self.databases.borrow_mut().remove(&database).unwrap_or_default();
        let open =
            Open { memory: self, texts: RefCell::new(&mut texts), replaced: RefCell::default() };
        let mut answer = job
            .run_in(&open, &|records| sink.send(Box::new(Output::Page(records))))
            .now_or_never()
            .expect("memory does not wait");
        let (replaced, size) =
            (open.replaced.take(), || open.texts.borrow().values().map(String::len).sum::<usize>());
        if most.is_some_and(|most| self.size() + size() > most) {
            replaced.into_iter().rev().for_each(|(key, text)| drop(open.set(key, text)));
            answer = Err(StorageError::Full);
        }
        self.databases.borrow_mut().insert(database, texts);
        answer
    }
}

impl Open<'_> {
    fn set(&self, key: String, text: Option<String>) -> Option<String> {
        match text {
            Some(text) => self.texts.borrow_mut().insert(key, text),
            None => self.texts.borrow_mut().remove(&key),
        }
    }
}

impl Transaction for Open<'_> {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<String>>, StorageError> {
        Ok(keys.iter().map(|key| self.texts.borrow().get(key).cloned()).collect())
    }

    async fn scan(&self, prefix: &str, take: &dyn Fn(Vec<Record>)) -> Result<(), StorageError> {
        let record = |(key, text): (&String, &String)| {
            (key[prefix.len() + 1..].to_owned(), Some(text.clone()))
        };
        let range = format!("{prefix}:")..format!("{prefix};");
        // Backwards, since a browser gives only a small shelf in order.
        take(self.texts.borrow().range(range).rev().map(record).collect());
        Ok(())
    }

    async fn put(
        &self,
        prefix: &str,
        records: impl Iterator<Item = Record>,
    ) -> Result<(), StorageError> {
        for (key, text) in records {
            self.memory.written.update(|count| count + usize::from(!prefix.is_empty()));
            let key = format!("{prefix}{key}");
            self.replaced.borrow_mut().push((key.clone(), self.set(key, text)));
        }
        Ok(())
    }

    fn clear(&self) -> Result<(), StorageError> {
        let old = std::mem::take(&mut **self.texts.borrow_mut());
        self.replaced.borrow_mut().extend(old.into_iter().map(|(key, text)| (key, Some(text))));
        Ok(())
    }

    fn token(&self) -> u64 {
        self.memory.number()
    }
}
