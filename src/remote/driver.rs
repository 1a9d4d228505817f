//! Keeping a link up: the handshake, the heartbeat, and trying again.

use std::time::Duration;

use futures::future::{Either, select};

use super::{
    Heartbeat, LinkState, Refusal, RemoteError, Socket, SocketEvent,
    line::Line,
    wire::{self, Json, ToClient, ToServer},
};
use crate::{
    Random, Reply, json,
    time::{Delay, backoff},
};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(5);

/// What the app is told.
pub(super) enum News {
    State(LinkState),
    Push(Json),
    Error(String),
}

pub(super) struct Driver<'a> {
    pub(super) line: &'a Line,
    pub(super) hello: ToServer,
    pub(super) heartbeat: Heartbeat,
    pub(super) pauses: (Duration, Duration),
    pub(super) tell: &'a dyn Fn(News),
    pub(super) reply: &'a Reply<()>,
}

impl Driver<'_> {
    /// Returns only when the server has refused the handshake, with its reason.
    pub(super) async fn run(&self, url: &str) -> Refusal {
        (self.tell)(News::State(LinkState::Connecting));
        let mut failures = 0_u32;
        loop {
            if let Some(refusal) = self.session(url, &mut failures).await {
                return refusal;
            }
            self.line.went_down();
            let pause = backoff(self.pauses.0, self.pauses.1, failures, self.reply.read(Random));
            failures = failures.saturating_add(1);
            (self.tell)(News::State(LinkState::Reconnecting(failures)));
            self.reply.perform(Delay(pause)).next().await;
        }
    }

    /// One socket, from its opening to its end.
    async fn session(&self, url: &str, failures: &mut u32) -> Option<Refusal> {
        let socket = self.reply.perform(Socket(url.to_owned()));
        let mut timer = self.reply.perform(Delay(HANDSHAKE_TIMEOUT));
        // How many pings have gone out since anything was heard; `None` during the handshake.
        let (mut sender, mut unanswered) = (None, None);
        loop {
            let event = match select(socket.next(), timer.next()).await {
                Either::Left((event, _)) => Some(event?),
                Either::Right(_) => None,
            };
            let text = match event {
                Some(SocketEvent::Text(text)) => text,
                Some(SocketEvent::Closed) => return None,
                Some(SocketEvent::Open(open)) => {
                    sender.insert(open).send(&wire::frame(&self.hello));
                    continue;
                }
                None => {
                    unanswered = Some(
                        unanswered.filter(|pings| *pings < self.heartbeat.failures.max(1))? + 1,
                    );
                    self.line.send(&ToServer::Ping);
                    self.line.ask_for_all();
                    timer = self.reply.perform(Delay(self.heartbeat.timeout));
                    continue;
                }
            };
            let mut was_waiting =
                unanswered.as_mut().is_some_and(|pings| std::mem::take(pings) > 0);
            match json::decode(text.as_bytes()) {
                Ok(ToClient::Welcome(largest)) => {
                    (unanswered, was_waiting) = (Some(0), true);
                    self.line.came_up(sender.take()?, largest);
                    (self.tell)(News::State(LinkState::Connected));
                    // What the app sends on hearing that goes first: it may be signing in.
                    self.reply.perform(Delay(Duration::ZERO)).next().await;
                    self.line.catch_up();
                }
                Ok(ToClient::Refused(why)) => return Some(why),
                Ok(ToClient::Reply(id, result)) => self.line.answer(id, result),
                Ok(ToClient::Value(topic, value)) => self.line.update(&topic, value),
                Ok(ToClient::Ended(id, why)) => self.line.refuse(id, why),
                Ok(ToClient::Push(push)) => (self.tell)(News::Push(push)),
                Ok(ToClient::Error(why)) => {
                    (self.tell)(News::Error(RemoteError::Refused(why).to_string()))
                }
                // Only now is the link known to be good. A server that accepts and then drops
                // each connection must not be called in a tight loop.
                Ok(ToClient::Pong) => *failures = 0,
                Err(error) => (self.tell)(News::Error(RemoteError::Decode(error).to_string())),
            }
            if was_waiting {
                timer = self.reply.perform(Delay(self.heartbeat.interval));
            }
        }
    }
}
