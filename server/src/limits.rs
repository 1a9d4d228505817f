use std::time::Duration;

/// What peers may do to the server. Change the fields of `Limits::default()`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The largest message that a peer may send: 64 KiB. A larger one ends its connection.
    pub message_bytes: usize,
    /// How many messages it may send in a second, over time: 50. Further ones are refused.
    /// Pings and unsubscribes are counted apart, to the same limits or the default ones if those
    /// are higher, and an unsubscribe that ends a subscription is never refused.
    pub messages_per_second: u32,
    /// How many it may send at once, as after a reconnect: 200.
    pub burst: u32,
    /// How many subscriptions it may have: 64.
    pub subscriptions: usize,
    /// How long the texts of its topics may be, together: 128 KiB. A peer's only topic may be as
    /// long as a message.
    pub topic_bytes: usize,
    /// How many bytes of replies and pushes may wait for it before it is dropped: 1 MiB. Each
    /// counts 64 more than its text. Values of topics do not count, since only the latest of each
    /// waits.
    pub backlog_bytes: usize,
    /// How long it may take over its handshake, leave a write blocked, or be silent: 30 seconds.
    /// Silence is noticed up to half that later. The server pings in between, which a browser answers even in a background tab.
    pub patience: Duration,
    /// How many peers there may be: 10,000. Further ones get status 503.
    pub peers: usize,
    /// How many [rooms](crate::Server::rooms) may be loaded: 10,000. For one more, those without
    /// peers are put away at once. If all have peers, the newcomer's connection is closed.
    pub rooms: usize,
    /// How long a room stays loaded without peers: 60 seconds.
    pub idle: Duration,
    /// How many bytes of replies a room keeps for calls that may be
    /// [sent again](leptos_domino::remote::Invoke::resend): 64 MiB, and `backlog_bytes` for one
    /// client. Further such calls are refused.
    pub receipt_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            message_bytes: 64 << 10,
            messages_per_second: 50,
            burst: 200,
            subscriptions: 64,
            topic_bytes: 128 << 10,
            backlog_bytes: 1 << 20,
            patience: Duration::from_secs(30),
            peers: 10_000,
            rooms: 10_000,
            idle: Duration::from_secs(60),
            receipt_bytes: 64 << 20,
        }
    }
}
