//! All that the chat's client can ask of its server.

use serde::{Deserialize, Serialize};

leptos_domino::protocol! {
    pub struct Chat, version 1;
    events Enter;
    pushes ();
    calls ChatCall { Say -> () }
    topics ChatTopic { Messages -> Vec<Message>, Online -> Vec<String> }
}

/// The sender is in this room now.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Enter(pub String);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Say {
    pub room: String,
    pub text: String,
}

/// A room's latest messages.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Messages(pub String);

/// The names of those in a room.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Online(pub String);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Message {
    pub id: u64,
    pub author: String,
    pub text: String,
}
