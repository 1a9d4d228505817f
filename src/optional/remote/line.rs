//! What is under way on a link, whether or not it is up: the socket, events and calls.

use std::{
    cell::{Cell, OnceCell, RefCell},
    collections::{BTreeMap, BTreeSet, VecDeque},
};

use serde_json::value::RawValue;
use uuid::Uuid;

use super::{
    Refusal, RemoteError, SocketSender,
    effects::{Answer, Kind},
    topics::Shared,
    wire::{self, Json, ToServer},
};
use crate::{NewUuid, Now, Random, Reply, Timestamp};

/// For how long a call may be sent again: half as long as a server remembers it. The clock says
/// so, since the call's own timer may stand still while a device sleeps.
const RESEND_MILLIS: i64 = 60 * 60 * 1000;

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
    calls: RefCell<BTreeMap<u64, Outgoing>>,
    /// By which a server knows this link on any connection.
    secret: OnceCell<Uuid>,
    /// The calls that may still be sent again.
    resendable: RefCell<BTreeSet<u64>>,
    pub(super) topics: RefCell<BTreeMap<String, Shared>>,
}

struct Outgoing {
    id: u64,
    /// Once it has been sent, only if it may be sent again.
    frame: String,
    course: Course,
    reply: Reply<Answer>,
}

#[derive(Clone, Copy, PartialEq)]
enum Course {
    Event,
    Call,
    /// A call that may be sent again, and when it was made.
    Resendable(Timestamp),
    /// Its link was lost, so it may have been carried out.
    Repeated(Timestamp),
    /// The server could not look at it again yet, and is asked with the next heartbeat.
    Postponed(Timestamp),
}

impl Outgoing {
    /// The other errors say that nothing was done.
    fn fail(&self, error: RemoteError) {
        let is_open = matches!(self.course, Course::Repeated(_) | Course::Postponed(_));
        self.reply.send(Err(if is_open { RemoteError::Interrupted } else { error }));
    }
}

/// While a page is taken over, its ids are those that the server has sent to every visitor.
fn new_secret(reply: &Reply<Answer>) -> Uuid {
    let (high, low) = reply.read(NewUuid).as_u64_pair();
    Uuid::from_u64_pair(high ^ reply.read(Random), low ^ reply.read(Random))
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
        line.resendable.borrow_mut().remove(id);
        topic.take().into_iter().for_each(|topic| line.unsubscribe(topic, *id));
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
        let (message, course) = match kind {
            Kind::Event(json) => (ToServer::Event(json), Course::Event),
            Kind::Call(name, json) => (ToServer::Call(id, name.to_owned(), json), Course::Call),
            Kind::Resendable(name, json) => {
                let secret = *self.secret.get_or_init(|| new_secret(&reply));
                self.resendable.borrow_mut().insert(id);
                let oldest = self.resendable.borrow().first().copied().unwrap_or(id);
                let message = ToServer::Once(id, name.to_owned(), json, secret, oldest);
                (message, Course::Resendable(reply.read(Now)))
            }
            Kind::Topic(topic, mirror, unread) => {
                self.subscribe((&topic, mirror), (id, reply, unread), is_held);
                return Claim { line: self, id, topic: Some(topic) };
            }
        };
        let outgoing = Outgoing { id, frame: wire::frame(&message), course, reply };
        if is_held {
            self.buffer.borrow_mut().push_back(outgoing)
        } else {
            self.repeat_postponed();
            self.post(outgoing)
        }
        Claim { line: self, id, topic: None }
    }

    pub(super) fn came_up(&self, sender: SocketSender, largest: usize) {
        self.up.replace(Some((sender, largest)));
    }

    pub(super) fn is_up(&self) -> bool {
        self.up.borrow().is_some()
    }

    /// Sends what has waited for the link.
    pub(super) fn catch_up(&self, greeting: u32) {
        if self.greeting.get() == Some(greeting) {
            self.greeting.set(None);
            self.ask_for_all();
            self.buffer.take().into_iter().for_each(|outgoing| self.post(outgoing));
        }
    }

    /// With each heartbeat: what the server has put off.
    pub(super) fn ask_again(&self) {
        self.ask_for_all();
        self.repeat_postponed();
    }

    /// Also before anything newer is sent, which would overtake them.
    fn repeat_postponed(&self) {
        let is_due = |call: &&Outgoing| matches!(call.course, Course::Postponed(_));
        let due: Vec<u64> = self.calls.borrow().values().filter(is_due).map(|it| it.id).collect();
        for id in due {
            let call = self.calls.borrow_mut().remove(&id);
            call.into_iter().for_each(|call| self.post(call));
        }
    }

    pub(super) fn went_down(&self) {
        self.up.take();
        self.greeting.set(None);
        self.topics.borrow_mut().values_mut().for_each(Shared::went_down);
        let mut again = VecDeque::new();
        for call in self.calls.take().into_values() {
            match call.course {
                Course::Resendable(at) | Course::Repeated(at) | Course::Postponed(at) => {
                    again.push_back(Outgoing { course: Course::Repeated(at), ..call });
                }
                _ => call.fail(RemoteError::Interrupted),
            }
        }
        self.buffer.replace_with(|newer| again.into_iter().chain(newer.drain(..)).collect());
    }

    /// The next connection may be to another room or server, which would carry them out again.
    pub(super) fn end_repeats(&self) {
        let (repeats, others): (VecDeque<Outgoing>, _) = (self.buffer.take().into_iter())
            .partition(|it| matches!(it.course, Course::Repeated(_)));
        self.buffer.replace(others);
        repeats.iter().for_each(|call| call.fail(RemoteError::Interrupted));
    }

    /// Fails what waits in the buffer, unless something is trying to connect.
    pub(super) fn give_up(&self) {
        if !self.is_wanted.get() {
            self.buffer.take().iter().for_each(|it| it.fail(RemoteError::Offline));
        }
    }

    pub(super) fn answer(&self, id: u64, result: Result<Json, Refusal>) {
        let Some(call) = self.calls.borrow_mut().remove(&id) else { return };
        match (call.course, result) {
            (Course::Repeated(at), Err(Refusal::Limited(_))) => {
                let call = Outgoing { course: Course::Postponed(at), ..call };
                self.calls.borrow_mut().insert(id, call);
            }
            // Only a handler's answer is kept for it. An earlier copy may yet be carried out.
            (Course::Repeated(_), Err(why)) if !matches!(why, Refusal::Rejected(_)) => {
                call.fail(RemoteError::Interrupted);
            }
            (_, result) => call.reply.send(result.map_err(RemoteError::Refused)),
        }
    }

    pub(super) fn next_id(&self) -> u64 {
        self.last_id.update(|id| id + 1);
        self.last_id.get()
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

    pub(super) fn check_size(&self, frame: &str) -> Result<(), RemoteError> {
        match self.up.borrow().as_ref().filter(|(_, largest)| frame.len() > *largest) {
            Some((_, largest)) => Err(RemoteError::Invalid(format!(
                "it is {} bytes, and the server takes {largest}",
                frame.len()
            ))),
            None => Ok(()),
        }
    }

    fn post(&self, mut outgoing: Outgoing) {
        if let Err(error) = self.check_size(&outgoing.frame) {
            return outgoing.fail(error);
        }
        let mut has_room = self.buffer.borrow().len() < self.buffer_limit;
        if let Course::Repeated(at) | Course::Postponed(at) = outgoing.course {
            (outgoing.course, has_room) = (Course::Repeated(at), true);
            if outgoing.reply.read(Now).as_millis().saturating_sub(at.as_millis()) > RESEND_MILLIS {
                return outgoing.fail(RemoteError::Interrupted);
            }
        }
        match (self.send_frame(&outgoing.frame), outgoing.course) {
            (true, Course::Event) => outgoing.reply.send(Ok(RawValue::NULL.to_owned())),
            (true, course) => {
                if course == Course::Call {
                    outgoing.frame = String::new();
                }
                self.calls.borrow_mut().insert(outgoing.id, outgoing);
            }
            _ if self.is_wanted.get() && has_room => self.buffer.borrow_mut().push_back(outgoing),
            _ => outgoing.fail(RemoteError::Offline),
        }
    }
}
