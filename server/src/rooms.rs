//! Which rooms are loaded. A room runs until nothing can send it a letter.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use futures::future::LocalBoxFuture;
use leptos_domino::remote::PeerId;
use tokio::sync::watch;
use tracing::Instrument;

use crate::{
    Limits,
    inbox::{Command, Inbox, Letter, Sender},
    lease::Lease,
    workers::Workers,
};

/// Runs a room. It is called on the room's thread.
pub(crate) type Run<C> = Arc<dyn Fn(Lease<C>) -> LocalBoxFuture<'static, ()> + Send + Sync>;

pub(crate) struct Rooms<C> {
    pub(crate) limits: Arc<Limits>,
    /// How many have not ended yet.
    pub(crate) running: watch::Sender<usize>,
    entries: Mutex<Entries<C>>,
    is_closing: AtomicBool,
    /// Whether there is only one, which is never put away.
    is_single: bool,
    workers: Workers,
    run: Run<C>,
}

struct Entries<C> {
    open: BTreeMap<Arc<str>, Sender<C>>,
    /// A room that is loaded again waits until the one that was put away has ended.
    batons: BTreeMap<Arc<str>, Arc<tokio::sync::Mutex<()>>>,
}

impl<C: Send + 'static> Rooms<C> {
    pub(crate) fn start(
        run: Run<C>,
        is_single: bool,
        limits: Arc<Limits>,
    ) -> std::io::Result<Arc<Self>> {
        let workers = Workers::start(is_single)?;
        let entries = Mutex::new(Entries { open: BTreeMap::new(), batons: BTreeMap::new() });
        let (running, is_closing) = Default::default();
        let rooms =
            Arc::new(Self { limits, running, entries, is_closing, is_single, workers, run });
        if is_single {
            rooms.load("".into(), &mut rooms.lock());
        }
        Ok(rooms)
    }

    /// Delivers a peer's first letter, and gives the way for the next. `None` if it cannot be now.
    pub(crate) fn enter(self: &Arc<Self>, key: String, letter: Letter<C>) -> Option<Sender<C>> {
        let mut entries = self.lock();
        let room = match entries.open.get(&*key).filter(|it| !it.is_closed()) {
            Some(room) => room.clone(),
            None if self.is_single || self.is_closing() => return None,
            None => {
                if entries.open.len() >= self.limits.rooms {
                    entries.open.retain(|_, room| room.strong_count() > 1 && !room.is_closed());
                }
                (entries.open.len() < self.limits.rooms).then_some(())?;
                self.load(key.into(), &mut entries)
            }
        };
        let sent = room.send(letter);
        // A letter that has come back holds a context, whose `Drop` is the app's.
        drop(entries);
        sent.ok().map(|()| room)
    }

    fn load(self: &Arc<Self>, key: Arc<str>, entries: &mut Entries<C>) -> Sender<C> {
        let (room, inbox) = Inbox::new();
        entries.open.insert(key.clone(), room.clone());
        let (baton, run) =
            (entries.batons.entry(key.clone()).or_default().clone(), self.run.clone());
        let span = tracing::info_span!("room", key = &*key);
        let idle = Some(self.limits.idle).filter(|_| !self.is_single);
        let mut lease = Lease::new(key, inbox, idle, self);
        self.workers.run(Box::new(move || {
            lease.baton = baton.clone().try_lock_owned().ok();
            let room = if lease.baton.is_some() {
                drop(baton);
                run(lease)
            } else {
                Box::pin(async move {
                    lease.baton = Some(baton.lock_owned().await);
                    run(lease).await;
                })
            };
            Box::pin(room.instrument(span))
        }));
        room
    }
}

impl<C> Rooms<C> {
    pub(crate) fn is_closing(&self) -> bool {
        self.is_closing.load(Relaxed)
    }

    /// Every room handles what waits, sees its peers off, and ends.
    pub(crate) fn close(&self) {
        let mut entries = self.lock();
        self.is_closing.store(true, Relaxed);
        for room in std::mem::take(&mut entries.open).into_values() {
            let _ = room.send(Letter { from: PeerId(0), command: Command::Close, deposit: None });
        }
    }

    /// Whether the only room has ended by a panic.
    pub(crate) fn is_broken(&self) -> bool {
        self.is_single && *self.running.borrow() == 0
    }

    /// Unless a peer is in it.
    pub(crate) fn put_away(&self, key: &str) {
        let open = &mut self.lock().open;
        if open.get(key).is_some_and(|room| room.strong_count() == 1) {
            open.remove(key);
        }
    }

    /// After a room has ended.
    pub(crate) fn forget(&self, key: &str) {
        let Entries { open, batons } = &mut *self.lock();
        if open.get(key).is_some_and(Sender::is_closed) {
            open.remove(key);
        }
        if batons.get(key).is_some_and(|baton| Arc::strong_count(baton) == 1) {
            batons.remove(key);
        }
    }

    fn lock(&self) -> MutexGuard<'_, Entries<C>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
