//! The messages on the socket: one JSON value in each text frame. Apps do not need these; a client
//! in another language, or a test of the link itself, does.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use uuid::Uuid;

use super::Refusal;

/// The version of this format.
pub const VERSION: u32 = 1;

/// The version that a client names if it can take [`ToClient::Rows`]. Nothing else differs.
pub const ROWS_VERSION: u32 = 2;

/// A value that is already JSON.
pub type Json = Box<RawValue>;

/// From the client.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ToServer {
    /// The first message: the version of this format, the protocol's name, and its version.
    Hello(u32, String, u32),
    /// An event without a reply.
    Event(Json),
    /// The client's number for a call, its name, and its arguments.
    Call(u64, String, Json),
    /// The client's number for a subscription, and its topic: a name, a space, and the arguments
    /// as JSON.
    Subscribe(u64, String),
    /// The same topic ends the subscription.
    Unsubscribe(String),
    /// A heartbeat.
    Ping,
    /// A call that is carried out once, however often it comes: the three parts of a
    /// [`Call`](Self::Call), the client's secret, and the lowest number that it may still send so.
    Once(u64, String, Json, Uuid, u64),
}

/// From the server.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ToClient {
    /// The handshake is accepted. It gives the size of the largest message that the server takes.
    Welcome(usize),
    /// The handshake is refused, and trying again will not help.
    Refused(Refusal),
    /// The answer to the call with this number.
    Reply(u64, Result<Json, Refusal>),
    /// A topic's value, at first and after a change.
    Value(String, Json),
    /// The subscription with this number is refused or ended.
    Ended(u64, Refusal),
    /// Something sent unasked.
    Push(Json),
    /// A message that has no other answer was refused, and why.
    Error(Refusal),
    /// The answer to a heartbeat.
    Pong,
    /// A topic whose value is a table, and a list of patches to the last.
    Rows(String, Json),
}

/// A message as the text of a frame.
pub fn frame(message: &impl Serialize) -> String {
    serde_json::to_string(message).unwrap_or_default()
}

/// A payload as JSON, or why it has no such form.
pub fn json(payload: &impl Serialize) -> Result<Json, String> {
    serde_json::value::to_raw_value(payload).map_err(|error| error.to_string())
}
