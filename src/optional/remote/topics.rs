//! The subscriptions of a link. Identical ones share one on the server.

use std::{any::Any, cell::RefCell, collections::VecDeque, rc::Rc};

use serde_json::value::RawValue;

use super::{
    Refusal, RemoteError,
    effects::Answer,
    line::Line,
    rows::Mirror,
    wire::{self, Json, ToServer},
};
use crate::Reply;

/// A topic's value.
#[derive(Clone, Debug)]
pub(super) enum Latest {
    Json(Json),
    /// A table, for the next patch to be applied to.
    Rows(Rc<dyn Any>),
}

/// A topic's values, until its subscriber has taken them or the link has been stopped. Each `Ok`
/// answer only says that there may be one.
pub(super) type Unread = Rc<RefCell<VecDeque<Latest>>>;

#[derive(Default)]
pub(super) struct Shared {
    users: Vec<User>,
    mirror: Option<Mirror>,
    value: Option<Latest>,
    /// Whether `value` has come on this connection. Only then may a new user have it.
    is_current: bool,
    /// The number under which the server has been asked for it on this connection. A refusal with
    /// another number is of an earlier subscription.
    asked: Option<u64>,
}

impl Shared {
    pub(super) fn went_down(&mut self) {
        (self.asked, self.is_current) = (None, false);
    }
}

#[derive(Clone)]
struct User {
    id: u64,
    reply: Reply<Answer>,
    unread: Unread,
    has_value: bool,
}

impl User {
    fn give(&self, value: &Latest) {
        self.unread.borrow_mut().push_back(value.clone());
        self.reply.send(Ok(RawValue::NULL.to_owned()));
    }
}

impl Line {
    pub(super) fn subscribe(
        &self,
        (topic, mirror): (&str, Option<Mirror>),
        (id, reply, unread): (u64, Reply<Answer>, Unread),
        is_held: bool,
    ) {
        let mut topics = self.topics.borrow_mut();
        let shared = topics.entry(topic.to_owned()).or_default();
        let value = shared.value.clone().filter(|_| shared.is_current);
        let user = User { id, reply, unread, has_value: value.is_some() };
        shared.users.push(user.clone());
        shared.mirror = mirror;
        drop(topics);
        if !is_held {
            self.ask_for(topic);
        }
        value.inspect(|value| user.give(value));
    }

    pub(super) fn unsubscribe(&self, topic: String, id: u64) {
        let mut topics = self.topics.borrow_mut();
        let Some(shared) = topics.get_mut(&topic) else { return };
        shared.users.retain(|user| user.id != id);
        if shared.users.is_empty() {
            topics.remove(&topic);
            self.send(&ToServer::Unsubscribe(topic));
        }
    }

    pub(super) fn ask_for_all(&self) {
        let topics: Vec<String> = self.topics.borrow().keys().cloned().collect();
        topics.iter().filter(|_| self.greeting.get().is_none()).for_each(|it| self.ask_for(it));
    }

    /// The next connection may be someone else's, to whom every value is news.
    pub(super) fn forget_values(&self) {
        for shared in self.topics.borrow_mut().values_mut() {
            shared.value = None;
            shared.users.iter().for_each(|user| drop(user.unread.take()));
        }
    }

    /// After a reconnect the same value comes again, which is no news to those who have had it.
    pub(super) fn update(&self, topic: &str, json: Json) {
        let topics = self.topics.borrow();
        let Some(Shared { mirror, value: old, .. }) = topics.get(topic) else { return };
        // A table that cannot be read stays JSON, and its subscribers find out why.
        let table = mirror.and_then(|mirror| (mirror.whole)(json.get()));
        let new = table.map_or(Latest::Json(json), Latest::Rows);
        let is_same = match (old, &new, mirror) {
            (Some(Latest::Json(old)), Latest::Json(new), _) => old.get() == new.get(),
            (Some(Latest::Rows(old)), Latest::Rows(new), Some(it)) => (it.is_same)(&**old, &**new),
            _ => false,
        };
        drop(topics);
        self.give(topic, new, !is_same);
    }

    /// If the patches do not fit, it asks for the whole again.
    pub(super) fn patch(&self, topic: &str, patches: &RawValue) {
        let mut topics = self.topics.borrow_mut();
        let Some(shared) = topics.get_mut(topic).filter(|it| it.is_current) else { return };
        let table = match (&shared.value, shared.mirror) {
            (Some(Latest::Rows(table)), Some(it)) => (it.patched)(&**table, patches.get()),
            _ => None,
        };
        if table.is_none() {
            shared.went_down();
        }
        drop(topics);
        match table {
            Some(table) => self.give(topic, Latest::Rows(table), true),
            None => self.ask_for(topic),
        }
    }

    pub(super) fn refuse(&self, id: u64, why: Refusal) {
        let mut topics = self.topics.borrow_mut();
        let Some((topic, shared)) = topics.iter_mut().find(|(_, it)| it.asked == Some(id)) else {
            return;
        };
        shared.went_down();
        shared.value = None;
        let (topic, users) = (topic.clone(), shared.users.clone());
        if !matches!(why, Refusal::Limited(_)) {
            topics.remove(&topic);
        }
        drop(topics);
        users.iter().for_each(|user| user.reply.send(Err(RemoteError::Refused(why.clone()))));
    }

    fn give(&self, topic: &str, value: Latest, is_news: bool) {
        let mut topics = self.topics.borrow_mut();
        let Some(shared) = topics.get_mut(topic) else { return };
        let users = shared.users.clone();
        shared.users.iter_mut().for_each(|user| user.has_value = true);
        (shared.value, shared.is_current) = (Some(value.clone()), true);
        drop(topics);
        users.iter().filter(|user| is_news || !user.has_value).for_each(|user| user.give(&value));
    }

    fn end(&self, topic: &str, error: &RemoteError) {
        let shared = self.topics.borrow_mut().remove(topic).unwrap_or_default();
        shared.users.iter().for_each(|user| user.reply.send(Err(error.clone())));
    }

    /// Unless that has been done, or the link is down.
    fn ask_for(&self, topic: &str) {
        let mut topics = self.topics.borrow_mut();
        let is_due = |shared: &&mut Shared| shared.asked.is_none() && self.is_up();
        let Some(shared) = topics.get_mut(topic).filter(is_due) else { return };
        let message = ToServer::Subscribe(*shared.asked.insert(self.next_id()), topic.to_owned());
        drop(topics);
        match self.check_size(&wire::frame(&message)) {
            Ok(()) => self.send(&message),
            Err(error) => self.end(topic, &error),
        }
    }
}
