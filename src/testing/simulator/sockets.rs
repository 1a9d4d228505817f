//! The links of the tabs, and the fake server's half of the wire format. Frames keep their order,
//! as on a real socket, but each may take any time.

use std::{
    cell::RefCell,
    collections::{BTreeMap, VecDeque},
    rc::Rc,
};

use uuid::Uuid;

use super::{Backend, backend::Started};
use crate::{
    effect::ReplySink,
    json,
    remote::{
        Call, Message, PeerId, Refusal, SocketEvent, SocketSender, Topic,
        rows::Difference,
        wire::{self, Json, ToClient, ToServer},
    },
};

/// The connection on which something has reached a [`Backend`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caller {
    /// A client that reconnects has a new one.
    pub id: PeerId,
    /// The URL that it connected to.
    pub url: String,
}

type Outcome = Result<Json, Refusal>;
type Handler<S> = Box<dyn Fn(&mut S, &Caller, &str) -> Outcome>;
type Pushes<S> = Box<dyn Fn(&mut S) -> Vec<Json>>;
/// The patch between two values of a topic, if it is a table.
type Patcher = fn(&str, &str) -> Option<Json>;
/// The replies to calls that may come again, by their client's secret and its number.
pub(super) type Receipts = BTreeMap<(Uuid, u64), Outcome>;

pub(super) struct Handlers<S> {
    by_target: BTreeMap<Target<'static>, Handler<S>>,
    patchers: BTreeMap<&'static str, Patcher>,
    pushes: Pushes<S>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target<'a> {
    Event,
    Call(&'a str),
    Topic(&'a str),
}

impl<S> Default for Handlers<S> {
    fn default() -> Self {
        let (by_target, patchers) = Default::default();
        Self { by_target, patchers, pushes: Box::new(|_| Vec::new()) }
    }
}

/// The other end of a [`Link`](crate::remote::Link), with the feature `remote`.
impl<S: 'static> Backend<S> {
    /// Answers one kind of call. An error reaches the client as [`Refusal::Rejected`].
    pub fn call<C: Call>(
        self,
        answer: impl Fn(&mut S, &Caller, C) -> Result<C::Reply, String> + 'static,
    ) -> Self {
        self.handle(Target::Call(C::NAME), answer)
    }

    /// Gives the value of one kind of topic. It is sent at first, and whenever it has changed.
    pub fn topic<T: Topic>(mut self, value: impl Fn(&S, &Caller, T) -> T::Value + 'static) -> Self {
        self.remote.patchers.insert(T::NAME, |old, new| {
            let decode = |text: &str| json::decode(text.as_bytes()).ok();
            match T::differ()?(&decode(old)?, &decode(new)?) {
                Difference::Patch(patch) => wire::json(&[patch]).ok(),
                _ => None,
            }
        });
        self.handle(Target::Topic(T::NAME), move |state, from, it| Ok(value(state, from, it)))
    }

    /// Handles the protocol's events.
    pub fn event<E: Message>(self, handle: impl Fn(&mut S, &Caller, E) + 'static) -> Self {
        self.handle(Target::Event, move |state, from, event| {
            handle(state, from, event);
            Ok(())
        })
    }

    /// Takes from the state what is to be pushed to every connected client.
    pub fn pushes<P: Message>(mut self, take: impl Fn(&mut S) -> Vec<P> + 'static) -> Self {
        self.remote.pushes =
            Box::new(move |state| take(state).iter().flat_map(wire::json).collect());
        self
    }

    fn handle<In: Message, Out: Message>(
        mut self,
        target: Target<'static>,
        handle: impl Fn(&mut S, &Caller, In) -> Result<Out, String> + 'static,
    ) -> Self {
        let erased: Handler<S> = Box::new(move |state, caller, text| {
            let input = json::decode(text.as_bytes())
                .map_err(|error| Refusal::Incompatible(error.to_string()))?;
            let output = handle(state, caller, input).map_err(Refusal::Rejected)?;
            wire::json(&output).map_err(Refusal::Failed)
        });
        self.remote.by_target.insert(target, erased);
        self
    }
}

pub(super) trait Service {
    fn ask(&mut self, target: Target<'_>, caller: &Caller, text: &str) -> Outcome;
    fn take_pushes(&mut self) -> Vec<Json>;
    fn patcher(&self, topic: &str) -> Option<Patcher>;
    fn receipts(&mut self) -> &mut Receipts;
}

impl<S> Service for Started<S> {
    fn ask(&mut self, target: Target<'_>, caller: &Caller, text: &str) -> Outcome {
        let handlers = &self.backend.remote.by_target;
        let handler = handlers.iter().find(|(own, _)| **own == target).map(|(_, it)| it);
        let missing = || Refusal::Incompatible(format!("the backend has no handler of {target:?}"));
        handler.ok_or_else(missing)?(&mut self.state, caller, text)
    }

    fn take_pushes(&mut self) -> Vec<Json> {
        (self.backend.remote.pushes)(&mut self.state)
    }

    fn patcher(&self, topic: &str) -> Option<Patcher> {
        self.backend.remote.patchers.get(topic).copied()
    }

    fn receipts(&mut self) -> &mut Receipts {
        &mut self.receipts
    }
}

/// A frame without the number that makes each one new.
pub(super) fn place_and_content(frame: &str) -> (String, String) {
    match json::decode(frame.as_bytes()) {
        Ok(ToServer::Call(_, name, call) | ToServer::Once(_, name, call, ..)) => {
            (format!("the call {name}"), call.to_string())
        }
        Ok(ToServer::Subscribe(_, topic)) => ("subscribing".to_owned(), topic),
        _ => ("sending on the link".to_owned(), frame.to_owned()),
    }
}

pub(super) struct Connection {
    pub(super) tab: usize,
    caller: Caller,
    sink: Rc<dyn ReplySink>,
    to_server: Rc<RefCell<VecDeque<String>>>,
    to_client: VecDeque<SocketEvent>,
    /// Each with the value that was last sent.
    topics: BTreeMap<String, String>,
    /// The wire format, once the client is welcome.
    format: Option<u32>,
    /// Nothing gets through, and neither end is told.
    pub(super) is_silent: bool,
}

impl Connection {
    pub(super) fn open(tab: usize, id: u64, url: String, sink: Rc<dyn ReplySink>) -> Self {
        let to_server = Rc::new(RefCell::new(VecDeque::new()));
        let frames = Rc::downgrade(&to_server);
        let sender = SocketSender::new(move |frame| {
            frames.upgrade().map(|it| it.borrow_mut().push_back(frame.to_owned())).is_some()
        });
        Self {
            tab,
            caller: Caller { id: PeerId(id), url },
            sink,
            to_server,
            to_client: [SocketEvent::Open(sender)].into(),
            topics: BTreeMap::new(),
            format: None,
            is_silent: false,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        !self.sink.is_cancelled()
    }

    /// What a tab sent before it closed its socket still arrives.
    pub(super) fn has_traffic(&self) -> bool {
        !self.is_silent
            && (!self.to_server.borrow().is_empty() || self.is_open() && !self.to_client.is_empty())
    }

    pub(super) fn cut(self) {
        drop(self.to_server);
        self.sink.send(Box::new(SocketEvent::Closed));
    }

    /// The first frames of those on their way to the server.
    pub(super) fn take_sent(&self, most: usize) -> Vec<String> {
        std::iter::from_fn(|| self.to_server.borrow_mut().pop_front()).take(most).collect()
    }

    /// Gives the client the first of what is on its way there, and names it.
    pub(super) fn deliver(&mut self, most: usize) -> Vec<String> {
        let deliver = |event: SocketEvent| {
            self.sink.send(Box::new(event.clone()));
            match event {
                SocketEvent::Text(frame) => frame,
                _ => format!("a socket to {}", self.caller.url),
            }
        };
        self.to_client.drain(..most.min(self.to_client.len())).map(deliver).collect()
    }

    /// Sends what the server has to say by itself.
    pub(super) fn publish(&mut self, service: &mut dyn Service, pushes: &[Json]) {
        for push in pushes.iter().filter(|_| self.format.is_some()).cloned().collect::<Vec<_>>() {
            self.send(&ToClient::Push(push));
        }
        for topic in self.topics.keys().cloned().collect::<Vec<_>>() {
            // It was accepted once, and a backend's topic has no way to fail later.
            let _ = self.refresh(topic, service);
        }
    }

    fn refresh(&mut self, topic: String, service: &mut dyn Service) -> Result<(), Refusal> {
        let (name, arguments) = topic.split_once(' ').unwrap_or((&topic, "null"));
        let value = service.ask(Target::Topic(name), &self.caller, arguments)?;
        let old = self.topics.insert(topic.clone(), value.to_string());
        if old.as_deref() != Some(value.get()) {
            let patcher = service.patcher(name).filter(|_| self.format == Some(wire::ROWS_VERSION));
            self.send(&match old.zip(patcher).and_then(|(old, patch)| patch(&old, value.get())) {
                Some(patches) => ToClient::Rows(topic, patches),
                None => ToClient::Value(topic, value),
            });
        }
        Ok(())
    }

    pub(super) fn receive(&mut self, frame: &str, service: &mut dyn Service) {
        let answer = match json::decode(frame.as_bytes()) {
            Ok(ToServer::Hello(format, ..)) => {
                self.format = Some(format);
                Some(ToClient::Welcome(64 << 10))
            }
            Ok(ToServer::Ping) => Some(ToClient::Pong),
            Ok(ToServer::Event(event)) => {
                service.ask(Target::Event, &self.caller, event.get()).err().map(ToClient::Error)
            }
            Ok(ToServer::Call(id, name, call)) => Some(ToClient::Reply(
                id,
                service.ask(Target::Call(&name), &self.caller, call.get()),
            )),
            Ok(ToServer::Once(id, name, call, secret, _)) => {
                let known = service.receipts().remove(&(secret, id));
                let reply = known
                    .unwrap_or_else(|| service.ask(Target::Call(&name), &self.caller, call.get()));
                service.receipts().insert((secret, id), reply.clone());
                Some(ToClient::Reply(id, reply))
            }
            Ok(ToServer::Subscribe(id, topic)) => {
                self.topics.remove(&topic);
                self.refresh(topic, service).err().map(|why| ToClient::Ended(id, why))
            }
            Ok(ToServer::Unsubscribe(topic)) => self.topics.remove(&topic).and(None),
            Err(error) => Some(ToClient::Error(Refusal::Incompatible(error.to_string()))),
        };
        answer.inspect(|answer| self.send(answer));
    }

    fn send(&mut self, message: &ToClient) {
        self.to_client.push_back(SocketEvent::Text(wire::frame(message)));
    }
}
