//! A room's hold on its key: its letters, until it has been idle for long enough.

use std::{
    sync::{Arc, Weak},
    time::Duration,
};

use tokio::{
    sync::{OwnedMutexGuard, watch},
    time::{Instant, timeout},
};

use crate::{
    inbox::{Command, Inbox, Letter},
    panics::discard,
    rooms::Rooms,
};

/// A peer's connection lets go of its room a moment after its last letter.
const SHORTEST_WAIT: Duration = Duration::from_millis(5);

pub(crate) struct Lease<C> {
    pub(crate) key: Arc<str>,
    pub(crate) baton: Option<OwnedMutexGuard<()>>,
    inbox: Inbox<C>,
    peers: usize,
    idle: Option<Duration>,
    used_at: Instant,
    rooms: Weak<Rooms<C>>,
    running: watch::Sender<usize>,
}

impl<C> Lease<C> {
    pub(crate) fn new(
        key: Arc<str>,
        inbox: Inbox<C>,
        idle: Option<Duration>,
        rooms: &Arc<Rooms<C>>,
    ) -> Self {
        let (running, rooms) = (rooms.running.clone(), Arc::downgrade(rooms));
        running.send_modify(|count| *count += 1);
        Self { key, baton: None, inbox, peers: 0, idle, used_at: Instant::now(), rooms, running }
    }

    /// `None` when the room is to end. Nothing is lost if it is cancelled.
    pub(crate) async fn next(&mut self) -> Option<Letter<C>> {
        while let Some(idle) = self.idle.filter(|_| self.peers == 0) {
            let left = idle.saturating_sub(self.used_at.elapsed());
            if left.is_zero() {
                self.rooms.upgrade().inspect(|rooms| rooms.put_away(&self.key));
            }
            if let Ok(letter) = timeout(left.max(SHORTEST_WAIT), self.inbox.next()).await {
                return self.counted(letter);
            }
        }
        let letter = self.inbox.next().await;
        self.counted(letter)
    }

    pub(crate) fn try_next(&mut self) -> Option<Letter<C>> {
        let letter = self.inbox.try_next();
        self.counted(letter)
    }

    fn counted(&mut self, letter: Option<Letter<C>>) -> Option<Letter<C>> {
        match letter.as_ref()?.command {
            Command::Arrive(..) => self.peers += 1,
            Command::Leave => (self.peers, self.used_at) = (self.peers - 1, Instant::now()),
            _ => {}
        }
        letter
    }
}

/// Also after a panic in what makes the store.
impl<C> Drop for Lease<C> {
    fn drop(&mut self) {
        self.inbox.shut();
        while let Some(letter) = self.try_next() {
            if let Command::Arrive(_, outbox) = &letter.command {
                outbox.dismiss();
            }
            discard(letter);
        }
        self.baton = None;
        self.rooms.upgrade().inspect(|rooms| rooms.forget(&self.key));
        self.running.send_modify(|count| *count -= 1);
    }
}
