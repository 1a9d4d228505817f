//! What handlers ask of the link.

use std::{
    fmt::{self, Display},
    marker::PhantomData,
    time::Duration,
};

use futures::future::{Either, select};
use serde::{Deserialize, Serialize};

use super::{
    Call, Message, Protocol, Refusal, Topic,
    rows::Mirror,
    topics::{Latest, Unread},
    wire::{self, Json},
};
use crate::{
    Fx, Key, Reply,
    json::{self, DecodeError},
    time::Delay,
};

const NO_LINK: &str =
    "there is no link for this protocol: add `.with(Link::new(…))` to the store's builder";

/// The state of the link, for the db.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LinkState {
    /// Nothing is trying to connect.
    #[default]
    Disconnected,
    /// The first attempt is under way.
    Connecting,
    /// The server has accepted the handshake.
    Connected,
    /// The link is down, and this many attempts in a row have failed. It goes on trying.
    Reconnecting(u32),
    /// The server does not admit this client, or speaks another protocol or version. The link does
    /// not try again before the next [`Connect`].
    Refused(Refusal),
}

impl LinkState {
    /// Whether it is [`Connected`](Self::Connected).
    pub fn is_connected(&self) -> bool {
        *self == Self::Connected
    }
}

/// Why something did not cross the link.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum RemoteError {
    /// It was not sent: the link is down, and it cannot wait in the buffer.
    Offline,
    /// It was not sent: it is too large, or has no JSON form.
    Invalid(String),
    /// The link dropped after the call was sent. It may have been carried out, and is not sent again.
    Interrupted,
    /// No reply came in time. The call may have been carried out, and will not be sent from now on.
    Timeout,
    /// The server refused it, or its handler returned an error.
    Refused(Refusal),
    /// The server's answer is not of the type in the protocol.
    Decode(DecodeError),
}

impl Display for RemoteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Offline => f.write_str("there is no connection to the server"),
            Self::Invalid(why) => write!(f, "it cannot be sent: {why}"),
            Self::Interrupted => f.write_str("the connection was lost before the server answered"),
            Self::Timeout => f.write_str("the server did not answer in time"),
            Self::Refused(why) => write!(f, "the server refused it: {why}"),
            Self::Decode(error) => write!(f, "the server's answer cannot be read: {error}"),
        }
    }
}

impl std::error::Error for RemoteError {}

/// The effect that connects, and stays connected until it is cancelled or [`Disconnect`]ed. It
/// takes the place of an earlier one, and sends what has waited in the buffer: so `Disconnect`
/// first if it is for another user.
#[derive(Debug, PartialEq, Eq)]
#[must_use = "this only describes connecting: return it from the handler, with `.into()`"]
pub struct Connect<P>(pub(super) String, PhantomData<P>);

impl<P: Protocol> Connect<P> {
    /// To a `ws:` or `wss:` URL, or to a path on the page's own origin.
    pub fn to(url: impl Into<String>) -> Self {
        Self(url.into(), PhantomData)
    }
}

/// The effect that closes the link. What waits in its buffer fails; subscriptions wait for the next
/// [`Connect`].
#[derive(Debug, PartialEq, Eq)]
#[must_use = "this only describes disconnecting: return it from the handler, with `.into()`"]
pub struct Disconnect<P>(pub P);

/// The effect that sends an event of the protocol `P`. Its output says only that it has left.
#[derive(Debug, PartialEq, Eq)]
#[must_use = "this only describes sending: return it from the handler, with `.into()`"]
pub struct Dispatch<P: Protocol>(pub P, pub P::Event);

/// The effect that calls the server and waits for its reply. A call is carried out at most once.
#[derive(PartialEq, Eq)]
#[must_use = "this only describes a call: return it from the handler, with `.then(…)`"]
pub struct Invoke<C> {
    call: C,
    timeout: Duration,
    resends: bool,
}

/// Recordings hold this text, and are compared by it.
impl<C: fmt::Debug> fmt::Debug for Invoke<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Invoke");
        fields.field("call", &self.call).field("timeout", &self.timeout);
        if self.resends {
            fields.field("resends", &true);
        }
        fields.finish()
    }
}

impl<C: Call> Invoke<C> {
    /// A call with ten seconds to get its reply, any wait for a connection included.
    pub fn new(call: C) -> Self {
        Self { call, timeout: Duration::from_secs(10), resends: false }
    }

    /// Sets that time.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sends it again if the link is lost before its reply, for as long as its time lasts. The
    /// server carries it out once, and gives the same reply again.
    pub fn resend(self) -> Self {
        Self { resends: true, ..self }
    }

    /// The call.
    pub fn call(&self) -> &C {
        &self.call
    }
}

/// The effect that replies with a value on the server, now and after each change, until it is
/// cancelled. It survives reconnecting, and identical ones share one subscription. A
/// [refusal](RemoteError::Refused) ends it,
/// but for one that is only [a limit](Refusal::Limited): then it asks again with each heartbeat.
#[derive(Debug, PartialEq, Eq)]
#[must_use = "this only describes a subscription: return it from the handler, with `.then(…)`"]
pub struct Subscribe<T>(pub T);

/// What the typed effects have the link do, with their payload as JSON.
#[derive(Debug)]
pub(super) struct Request<P>(pub(super) Kind, PhantomData<P>);

#[derive(Debug)]
pub(super) enum Kind {
    Event(Json),
    Call(&'static str, Json),
    Resendable(&'static str, Json),
    Topic(String, Option<Mirror>, Unread),
}

/// Where the events of what a server has said wait in the queue. Stopping the link drops them: the
/// event that stopped it may have signed out.
pub(super) fn heard<P: Protocol>() -> Key {
    Key::of_store(("heard", P::NAME))
}

pub(super) type Answer = Result<Json, RemoteError>;

impl<P: Protocol> Fx for Request<P> {
    type Output = Answer;

    async fn run(self, reply: Reply<Answer>) {
        reply.send(Err(RemoteError::Invalid(NO_LINK.to_owned())));
    }
}

fn request<P>(
    payload: &impl Serialize,
    kind: impl FnOnce(Json) -> Kind,
) -> Result<Request<P>, RemoteError> {
    wire::json(payload).map(|json| Request(kind(json), PhantomData)).map_err(RemoteError::Invalid)
}

/// A message need not be `Clone`.
fn copy_of<T: Message>(message: &T) -> Option<T> {
    serde_json::from_str(wire::json(message).ok()?.get()).ok()
}

fn decode<T: Message>(answer: Answer) -> Result<T, RemoteError> {
    json::decode(answer?.get().as_bytes()).map_err(RemoteError::Decode)
}

fn failure<T>(output: &Result<T, RemoteError>) -> Option<String> {
    output.as_ref().err().map(RemoteError::to_string)
}

impl<P: Protocol> Fx for Connect<P> {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.fail(NO_LINK);
    }
}

impl<P: Protocol> Fx for Disconnect<P> {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        reply.fail(NO_LINK);
    }
}

impl<P: Protocol> Fx for Dispatch<P> {
    type Output = Result<(), RemoteError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let sent = async {
            reply
                .perform(request::<P>(&self.1, Kind::Event)?)
                .next()
                .await
                .unwrap_or(Err(RemoteError::Offline))
        };
        reply.send(sent.await.map(drop));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        failure(output)
    }
}

impl<C: Call> Fx for Invoke<C> {
    type Output = Result<C::Reply, RemoteError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let answered = async {
            let kind = if self.resends { Kind::Resendable } else { Kind::Call };
            let answers =
                reply.perform(request::<C::Protocol>(&self.call, |json| kind(C::NAME, json))?);
            let timer = reply.perform(Delay(self.timeout));
            match select(answers.next(), timer.next()).await {
                Either::Left((answer, _)) => {
                    decode(answer.unwrap_or(Err(RemoteError::Interrupted)))
                }
                Either::Right(_) => Err(RemoteError::Timeout),
            }
        };
        reply.send(answered.await);
    }

    fn interrupted(&self) -> Option<Self::Output> {
        Some(Err(RemoteError::Interrupted))
    }

    fn failure(output: &Self::Output) -> Option<String> {
        failure(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(Self { call: copy_of(&self.call)?, ..*self })
    }
}

impl<T: Topic> Fx for Subscribe<T> {
    type Output = Result<T::Value, RemoteError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let (unread, (mirror, copy)) = (Unread::default(), T::follower().unzip());
        let read = |latest| match latest {
            Latest::Json(json) => decode(Ok(json)),
            Latest::Rows(table) => copy.and_then(|copy| copy(&*table)).ok_or_else(|| {
                RemoteError::Decode(DecodeError::new("", "another type of topic has this name"))
            }),
        };
        let answers = match request::<T::Protocol>(&self.0, |json| {
            Kind::Topic(format!("{} {json}", T::NAME), mirror, unread.clone())
        }) {
            Ok(request) => reply.perform(request),
            Err(error) => return reply.send(Err(error)),
        };
        while let Some(answer) = answers.next().await {
            match answer.map(|_| unread.borrow_mut().pop_front()) {
                Ok(Some(value)) => reply.send_under(heard::<T::Protocol>(), read(value)),
                Ok(None) => {}
                Err(error @ RemoteError::Refused(Refusal::Limited(_))) => reply.send(Err(error)),
                Err(error) => return reply.send(Err(error)),
            }
        }
    }

    fn failure(output: &Self::Output) -> Option<String> {
        failure(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        copy_of(&self.0).map(Self)
    }
}
