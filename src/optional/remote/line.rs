//! What is under way on a link, whether or not it is up.

use std::{
    cell::{Cell, RefCell},
    collections::{BTreeMap, VecDeque},
};

use serde_json::value::RawValue;

use super::{
    Refusal, RemoteError, SocketSender,
    effects::{Answer, Kind, Unread},
    wire::{self, Json, ToServer},
};
use crate::Reply;

#[derive(Default)]
pub(super) struct Line {
    buffer_limit: usize,
    /// Whether anything is trying to connect. If not, nothing may wait.
    pub(super) is_wanted: Cell<bool>,
    /// The socket once the handshake is done, and the largest message that the server takes.
    up: RefCell<Option<(SocketSender, usize)>>,
    /// From the handshake until the app has heard of it, the lineage of that event. Only what comes
    /// of it is sent meanwhile: it may be signing in.
    pub(super) greeting: Cell<Option<u32>>,
    pub(super) bytes_sent: Cell<usize>,
    last_id: Cell<u64>,
    buffer: RefCell<VecDeque<Outgoing>>,
    /// Calls that have been sent.
    calls: RefCell<BTreeMap<u64, Reply<Answer>>>,
    topics: RefCell<BTreeMap<String, Shared>>,
}

struct Outgoing {
    id: u64,
    frame: String,
    is_call: bool,
    reply: Reply<Answer>,
}

#[derive(Default)]
struct Shared {
    users: Vec<User>,
    value: Option<Json>,
    /// Whether `value` has come on this connection. Only then may a new user have it.
    is_current: bool,
    /// The number under which the server has been asked for it on this connection. A refusal with
    /// another number is of an earlier subscription.
    asked: Option<u64>,
}

#[derive(Clone)]
struct User {
    id: u64,
    reply: Reply<Answer>,
    unread: Unread,
    has_value: bool,
}

impl User {
    fn give(&self, value: &Json) {
        self.unread.borrow_mut().push_back(value.clone());
        self.reply.send(Ok(RawValue::NULL.to_owned()));
    }
}

/// Withdraws a request when its effect ends.
pub(super) struct Claim<'a> {
    line: &'a Line,
    id: u64,
    topic: Option<String>,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let Self { line, id, topic } = self;
        line.buffer.borrow_mut().retain(|outgoing| outgoing.id != *id);
        line.calls.borrow_mut().remove(id);
        let mut topics = line.topics.borrow_mut();
        if let Some(topic) = topic.take()
            && let Some(shared) = topics.get_mut(&topic)
        {
            shared.users.retain(|user| user.id != *id);
            if shared.users.is_empty() {
                topics.remove(&topic);
                line.send(&ToServer::Unsubscribe(topic));
            }
        }
    }
}

impl Line {
    pub(super) fn new(buffer_limit: usize) -> Self {
        Self { buffer_limit, ..Self::default() }
    }

    pub(super) fn request(
        &self,
        kind: Kind,
        lineage: Option<u32>,
        reply: Reply<Answer>,
    ) -> Claim<'_> {
        let (id, is_held) =
            (self.next_id(), self.greeting.get().is_some_and(|it| Some(it) != lineage));
        let (message, is_call) = match kind {
            Kind::Event(json) => (ToServer::Event(json), false),
            Kind::Call(name, json) => (ToServer::Call(id, name.to_owned(), json), true),
            Kind::Topic(topic, unread) => {
                self.subscribe(&topic, User { id, reply, unread, has_value: false }, is_held);
                return Claim { line: self, id, topic: Some(topic) };
            }
        };
        let outgoing = Outgoing { id, frame: wire::frame(&message), is_call, reply };
        if is_held {
            self.buffer.borrow_mut().push_back(outgoing)
        } else {
            self.post(outgoing)
        }
        Claim { line: self, id, topic: None }
    }

    pub(super) fn came_up(&self, sender: SocketSender, largest: usize) {
        self.up.replace(Some((sender, largest)));
    }

    /// Sends what has waited for the link.
    pub(super) fn catch_up(&self, greeting: u32) {
        if self.greeting.get() == Some(greeting) {
            self.greeting.set(None);
            self.ask_for_all();
            self.buffer.take().into_iter().for_each(|outgoing| self.post(outgoing));
        }
    }

    pub(super) fn ask_for_all(&self) {
        let topics: Vec<String> = self.topics.borrow().keys().cloned().collect();
        topics.iter().filter(|_| self.greeting.get().is_none()).for_each(|it| self.ask_for(it));
    }

    pub(super) fn went_down(&self) {
        self.up.take();
        self.greeting.set(None);
        for shared in self.topics.borrow_mut().values_mut() {
            (shared.asked, shared.is_current) = (None, false);
        }
        self.calls.take().into_values().for_each(|call| call.send(Err(RemoteError::Interrupted)));
    }

    /// The next connection may be someone else's, to whom every value is news.
    pub(super) fn forget_values(&self) {
        for shared in self.topics.borrow_mut().values_mut() {
            shared.value = None;
            shared.users.iter().for_each(|user| drop(user.unread.take()));
        }
    }

    /// Fails what waits in the buffer, unless something is trying to connect.
    pub(super) fn give_up(&self) {
        if !self.is_wanted.get() {
            self.buffer.take().iter().for_each(|it| it.reply.send(Err(RemoteError::Offline)));
        }
    }

    pub(super) fn answer(&self, id: u64, result: Result<Json, Refusal>) {
        let call = self.calls.borrow_mut().remove(&id);
        call.inspect(|call| call.send(result.map_err(RemoteError::Refused)));
    }

    /// After a reconnect the same value comes again, which is no news to those who have had it.
    pub(super) fn update(&self, topic: &str, value: Json) {
        let mut topics = self.topics.borrow_mut();
        let Some(shared) = topics.get_mut(topic) else { return };
        let is_news =
            shared.value.replace(value.clone()).is_none_or(|old| old.get() != value.get());
        let users = shared.users.clone();
        shared.users.iter_mut().for_each(|user| user.has_value = true);
        shared.is_current = true;
        drop(topics);
        users.iter().filter(|user| is_news || !user.has_value).for_each(|user| user.give(&value));
    }

    pub(super) fn refuse(&self, id: u64, why: Refusal) {
        let mut topics = self.topics.borrow_mut();
        let Some((topic, shared)) = topics.iter_mut().find(|(_, it)| it.asked == Some(id)) else {
            return;
        };
        (shared.asked, shared.value) = (None, None);
        let (topic, users) = (topic.clone(), shared.users.clone());
        if !matches!(why, Refusal::Limited(_)) {
            topics.remove(&topic);
        }
        drop(topics);
        users.iter().for_each(|user| user.reply.send(Err(RemoteError::Refused(why.clone()))));
    }

    fn next_id(&self) -> u64 {
        self.last_id.update(|id| id + 1);
        self.last_id.get()
    }

    fn end(&self, topic: &str, error: &RemoteError) {
        let shared = self.topics.borrow_mut().remove(topic).unwrap_or_default();
        shared.users.iter().for_each(|user| user.reply.send(Err(error.clone())));
    }

    pub(super) fn send(&self, message: &ToServer) {
        self.send_frame(&wire::frame(message));
    }

    fn send_frame(&self, frame: &str) -> bool {
        let is_sent = self.up.borrow().as_ref().is_some_and(|(sender, _)| sender.send(frame));
        if is_sent {
            self.bytes_sent.update(|bytes| bytes.wrapping_add(frame.len()));
        }
        is_sent
    }

    fn subscribe(&self, topic: &str, user: User, is_held: bool) {
        let mut topics = self.topics.borrow_mut();
        let shared = topics.entry(topic.to_owned()).or_default();
        let value = shared.value.clone().filter(|_| shared.is_current);
        shared.users.push(User { has_value: value.is_some(), ..user.clone() });
        drop(topics);
        if !is_held {
            self.ask_for(topic);
        }
        value.inspect(|value| user.give(value));
    }

    /// Unless that has been done, or the link is down.
    fn ask_for(&self, topic: &str) {
        let mut topics = self.topics.borrow_mut();
        let is_due = |shared: &&mut Shared| shared.asked.is_none() && self.up.borrow().is_some();
        let Some(shared) = topics.get_mut(topic).filter(is_due) else { return };
        let message = ToServer::Subscribe(*shared.asked.insert(self.next_id()), topic.to_owned());
        drop(topics);
        match self.check_size(&wire::frame(&message)) {
            Ok(()) => self.send(&message),
            Err(error) => self.end(topic, &error),
        }
    }

    fn check_size(&self, frame: &str) -> Result<(), RemoteError> {
        match self.up.borrow().as_ref().filter(|(_, largest)| frame.len() > *largest) {
            Some((_, largest)) => Err(RemoteError::Invalid(format!(
                "it is {} bytes, and the server takes {largest}",
                frame.len()
            ))),
            None => Ok(()),
        }
    }

    fn post(&self, outgoing: Outgoing) {
        if let Err(error) = self.check_size(&outgoing.frame) {
            return outgoing.reply.send(Err(error));
        }
        let is_sent = self.send_frame(&outgoing.frame);
        let may_wait = self.is_wanted.get() && self.buffer.borrow().len() < self.buffer_limit;
        match (is_sent, outgoing.is_call) {
            (true, true) => drop(self.calls.borrow_mut().insert(outgoing.id, outgoing.reply)),
            (true, false) => outgoing.reply.send(Ok(RawValue::NULL.to_owned())),
            (false, _) if may_wait => self.buffer.borrow_mut().push_back(outgoing),
            (false, _) => outgoing.reply.send(Err(RemoteError::Offline)),
        }
    }
}
