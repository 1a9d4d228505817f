//! The one definition that client and server share.

use std::{
    fmt::{self, Debug},
    marker::PhantomData,
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::rows::{Differ, Follower};
use crate::json::DecodeError;

/// What can cross the link. Every such type has this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot cross the link",
    note = "add `#[derive(Debug, Serialize, Deserialize)]`"
)]
pub trait Message: Debug + Serialize + DeserializeOwned + 'static {}

impl<T: Debug + Serialize + DeserializeOwned + 'static> Message for T {}

/// All that a client can ask of a server; nothing else is reachable. [`protocol!`](crate::protocol)
/// writes it.
pub trait Protocol: Debug + 'static {
    /// Checked in the handshake, with the version.
    const NAME: &'static str;
    /// Raise it when a change would confuse a client that is already out there.
    const VERSION: u32;
    /// What a client can [`Dispatch`](super::Dispatch), without a reply.
    type Event: Message;
    /// What the server can send unasked.
    type Push: Message;
    /// The enum of calls, each with its [`Responder`].
    type Calls: Debug;
    /// The enum of topics, each with its [`Feed`].
    type Topics: Debug;

    #[doc(hidden)]
    fn call(name: &str, arguments: &str, peer: PeerId, id: u64)
    -> Result<Self::Calls, DecodeError>;

    #[doc(hidden)]
    fn topic(name: &str, arguments: &str) -> Result<Self::Topics, DecodeError>;

    /// A topic as a client would write it. Without it, a server shares a topic only between peers
    /// that spell it alike.
    #[doc(hidden)]
    fn topic_text(_topic: &Self::Topics) -> Option<String> {
        None
    }

    /// Whether any topic's value is a table.
    #[doc(hidden)]
    fn has_tables() -> bool {
        false
    }
}

/// The arguments of a call that has a reply.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a call",
    note = "list it under `calls` in `protocol!`"
)]
pub trait Call: Message {
    /// Its name on the wire.
    const NAME: &'static str;
    /// Where it belongs.
    type Protocol: Protocol;
    /// What the server answers.
    type Reply: Message;
}

/// The arguments of a value on the server that can be subscribed to.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a topic",
    note = "list it under `topics` in `protocol!`"
)]
pub trait Topic: Message {
    /// Its name on the wire.
    const NAME: &'static str;
    /// Where it belongs.
    type Protocol: Protocol;
    /// The value.
    type Value: Message;

    #[doc(hidden)]
    fn differ() -> Option<Differ<Self::Value>> {
        None
    }

    #[doc(hidden)]
    fn follower() -> Option<Follower<Self::Value>> {
        None
    }
}

/// One connection to a server. A client that reconnects is a new peer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PeerId(pub u64);

/// On the server, the right to answer one call with the type that it expects.
#[must_use = "the client waits until its call is answered: return `Respond::to(responder, result)`"]
pub struct Responder<C> {
    peer: PeerId,
    id: u64,
    call: PhantomData<fn(C)>,
    #[cfg(feature = "_durable")]
    _witness: super::spent::Witness,
}

impl<C> Responder<C> {
    /// The responder for a peer's call number `id`, for a test to send.
    pub fn new(peer: PeerId, id: u64) -> Self {
        Self {
            peer,
            id,
            call: PhantomData,
            #[cfg(feature = "_durable")]
            _witness: super::spent::Witness::of((peer, id)),
        }
    }

    /// The peer that called, and its number for the call.
    pub fn address(&self) -> (PeerId, u64) {
        (self.peer, self.id)
    }
}

impl<C> Debug for Responder<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Responder({}, {})", self.peer.0, self.id)
    }
}

/// On the server, what ties a topic to a subscription of the type that it expects.
#[derive(Debug)]
pub struct Feed<T>(PhantomData<fn(T)>);

impl<T> Default for Feed<T> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

/// Defines a [`Protocol`](crate::remote::Protocol): see [`remote`](crate::remote) for an example.
///
/// Each call and topic is a type of its own, which holds its arguments. The two enums that it names
/// are for the server to match on, so that a missing handler is a compile error.
#[macro_export]
macro_rules! protocol {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident, version $version:literal;
        events $event:ty;
        pushes $push:ty;
        calls $calls:ident { $($call:ident -> $reply:ty),* $(,)? }
        topics $topics:ident { $($topic:ident -> $value:ty),* $(,)? }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $vis struct $name;

        #[doc = concat!("A call of [`", stringify!($name), "`], as the server gets it.")]
        #[derive(Debug)]
        #[allow(missing_docs, dead_code)]
        $vis enum $calls { $($call($call, $crate::remote::Responder<$call>)),* }

        #[doc = concat!("A topic of [`", stringify!($name), "`], as the server gets it.")]
        #[derive(Debug)]
        #[allow(missing_docs, dead_code)]
        $vis enum $topics { $($topic($topic, $crate::remote::Feed<$topic>)),* }

        $(impl $crate::remote::Call for $call {
            const NAME: &'static str = stringify!($call);
            type Protocol = $name;
            type Reply = $reply;
        })*

        $(impl $crate::remote::Topic for $topic {
            const NAME: &'static str = stringify!($topic);
            type Protocol = $name;
            type Value = $value;

            fn differ() -> ::core::option::Option<$crate::remote::rows::Differ<$value>> {
                #[allow(unused_imports)]
                use $crate::remote::rows::NoTable as _;
                $crate::remote::rows::Probe::<$value>(::core::marker::PhantomData).differ()
            }

            fn follower() -> ::core::option::Option<$crate::remote::rows::Follower<$value>> {
                #[allow(unused_imports)]
                use $crate::remote::rows::NoTable as _;
                $crate::remote::rows::Probe::<$value>(::core::marker::PhantomData).follower()
            }
        })*

        #[allow(unused_variables)]
        impl $crate::remote::Protocol for $name {
            const NAME: &'static str = stringify!($name);
            const VERSION: u32 = $version;
            type Event = $event;
            type Push = $push;
            type Calls = $calls;
            type Topics = $topics;

            fn call(
                name: &str,
                arguments: &str,
                peer: $crate::remote::PeerId,
                id: u64,
            ) -> ::core::result::Result<$calls, $crate::json::DecodeError> {
                match name {
                    $(stringify!($call) => $crate::json::decode(arguments.as_bytes())
                        .map(|call| $calls::$call(call, $crate::remote::Responder::new(peer, id))),)*
                    _ => Err($crate::json::DecodeError::new("", "there is no such call")),
                }
            }

            fn topic(name: &str, arguments: &str) -> ::core::result::Result<$topics, $crate::json::DecodeError> {
                match name {
                    $(stringify!($topic) => $crate::json::decode(arguments.as_bytes())
                        .map(|topic| $topics::$topic(topic, ::core::default::Default::default())),)*
                    _ => Err($crate::json::DecodeError::new("", "there is no such topic")),
                }
            }

            fn has_tables() -> bool {
                false $(|| <$topic as $crate::remote::Topic>::follower().is_some())*
            }

            fn topic_text(topic: &$topics) -> ::core::option::Option<::std::string::String> {
                match *topic {
                    $($topics::$topic(ref arguments, _) => $crate::remote::wire::json(arguments)
                        .ok()
                        .map(|json| ::std::format!("{} {}", stringify!($topic), json)),)*
                }
            }
        }
    };
}
