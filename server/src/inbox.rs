//! What waits for the store. The peers take turns, so a message waits for at most one of each other
//! peer's. It has no limit of its own: each command holds a share of its peer's.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::Arc,
};

use leptos_domino::remote::{PeerId, Refusal, wire::ToServer};
use tokio::sync::{OwnedSemaphorePermit, mpsc};

use crate::{outbox::Outbox, slack::trim};

pub(crate) enum Command<C> {
    Arrive(C, Arc<Outbox>),
    Receive(ToServer),
    /// With the answer that it gets if there is no such subscription.
    Unsubscribe(String, Option<Refusal>),
    Leave,
    /// From the server, which is shutting down. It comes when nothing else waits.
    Close,
}

pub(crate) struct Letter<C> {
    pub(crate) from: PeerId,
    pub(crate) command: Command<C>,
    /// What its sender gets back once it has been handled.
    pub(crate) deposit: Option<OwnedSemaphorePermit>,
}

pub(crate) type Sender<C> = mpsc::UnboundedSender<Letter<C>>;

pub(crate) struct Inbox<C> {
    arriving: mpsc::UnboundedReceiver<Letter<C>>,
    /// None of them is empty.
    queues: BTreeMap<PeerId, VecDeque<Letter<C>>>,
    turns: VecDeque<PeerId>,
    close: Option<Letter<C>>,
}

impl<C> Inbox<C> {
    pub(crate) fn new() -> (Sender<C>, Self) {
        let (sender, arriving) = mpsc::unbounded_channel();
        (sender, Self { arriving, queues: BTreeMap::new(), turns: VecDeque::new(), close: None })
    }

    /// `None` when all senders are gone. Nothing is lost if it is cancelled.
    pub(crate) async fn next(&mut self) -> Option<Letter<C>> {
        if self.turns.is_empty() && self.close.is_none() {
            let first = self.arriving.recv().await?;
            self.sort(first);
        } else {
            // The app's effects run on this thread too.
            tokio::task::coop::consume_budget().await;
        }
        self.try_next()
    }

    pub(crate) fn try_next(&mut self) -> Option<Letter<C>> {
        for _ in 0..self.arriving.len() {
            let Ok(letter) = self.arriving.try_recv() else { break };
            self.sort(letter);
        }
        let Some(peer) = self.turns.pop_front() else { return self.close.take() };
        trim(&mut self.turns);
        let queue = self.queues.get_mut(&peer)?;
        let letter = queue.pop_front();
        if queue.is_empty() {
            self.queues.remove(&peer);
        } else {
            self.turns.push_back(peer);
        }
        letter
    }

    /// Takes no more letters.
    pub(crate) fn shut(&mut self) {
        self.arriving.close();
    }

    fn sort(&mut self, letter: Letter<C>) {
        if let Command::Close = letter.command {
            return self.close = Some(letter);
        }
        let queue = self.queues.entry(letter.from).or_default();
        if queue.is_empty() {
            self.turns.push_back(letter.from);
        }
        queue.push_back(letter);
    }
}
