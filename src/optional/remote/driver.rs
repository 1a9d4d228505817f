//! Keeping a link up: the handshake, the heartbeat, and trying again.

use std::time::Duration;

use futures::future::{Either, select};

use super::{
    Heartbeat, LinkState, Refusal, RemoteError, Socket, SocketEvent,
    line::Line,
    pulse::{Action, Input, Pulse},
    wire::{self, Json, ToClient, ToServer},
};
use crate::{
    Random, Reply,
    json::{self, DecodeError},
    time::{Delay, backoff},
};

/// What the app is told.
pub(super) enum News {
    State(LinkState),
    Welcome,
    Push(Json),
    Error(String),
}

pub(super) struct Driver<'a> {
    pub(super) line: &'a Line,
    /// The newest wire format that is of use, the protocol's name, and its version.
    pub(super) hello: (u32, &'static str, u32),
    pub(super) heartbeat: Heartbeat,
    pub(super) pauses: (Duration, Duration),
    pub(super) tell: &'a dyn Fn(News),
    pub(super) reply: &'a Reply<()>,
}

impl Driver<'_> {
    /// Returns only when the server has refused the handshake, with its reason.
    pub(super) async fn run(&self, url: &str) -> Refusal {
        (self.tell)(News::State(LinkState::Connecting));
        let (mut pulse, mut failures) = (Pulse::new(self.heartbeat), 0_u32);
        loop {
            let mut format = self.hello.0;
            while let Some(refusal) = self.session((url, format), &mut pulse, &mut failures).await {
                // An older server knows only the first format.
                let is_too_new = format > wire::VERSION && !self.line.is_up();
                if !is_too_new || !matches!(refusal, Refusal::Incompatible(_)) {
                    return refusal;
                }
                format = wire::VERSION;
            }
            self.line.went_down();
            let pause = backoff(self.pauses.0, self.pauses.1, failures, self.reply.read(Random));
            failures = failures.saturating_add(1);
            (self.tell)(News::State(LinkState::Reconnecting(failures)));
            self.reply.perform(Delay(pause)).next().await;
        }
    }

    /// One socket, from its opening to its end.
    async fn session(
        &self,
        (url, format): (&str, u32),
        pulse: &mut Pulse,
        failures: &mut u32,
    ) -> Option<Refusal> {
        let hello = ToServer::Hello(format, self.hello.1.to_owned(), self.hello.2);
        let socket = self.reply.perform(Socket(url.to_owned()));
        let (mut sender, mut timer, mut input) = (None, None, Input::Opening);
        loop {
            let action = pulse.step(input);
            if let Action::PingAndWait(_) = action {
                self.line.send(&ToServer::Ping);
                self.line.ask_again();
            }
            match action {
                Action::Wait(time) | Action::PingAndWait(time) => {
                    timer = Some(self.reply.perform(Delay(time)));
                }
                Action::GiveUp => return None,
                Action::Nothing => {}
            }
            input = match select(socket.next(), timer.as_ref()?.next()).await {
                Either::Right(_) => Input::Time(self.line.bytes_sent.get()),
                Either::Left((None | Some(SocketEvent::Closed), _)) => return None,
                Either::Left((Some(SocketEvent::Open(open)), _)) => {
                    sender.insert(open).send(&wire::frame(&hello));
                    Input::Message
                }
                Either::Left((Some(SocketEvent::Text(text)), _)) => {
                    match json::decode(text.as_bytes()) {
                        Ok(ToClient::Refused(why)) => return Some(why),
                        Ok(ToClient::Welcome(largest)) => {
                            self.line.came_up(sender.take()?, largest);
                            (self.tell)(News::Welcome);
                            Input::Welcome
                        }
                        // Only now is the link known to be good. A server that accepts and then
                        // drops each connection must not be called in a tight loop.
                        Ok(ToClient::Pong) => {
                            *failures = 0;
                            Input::Pong
                        }
                        other => {
                            self.pass_on(other);
                            Input::Message
                        }
                    }
                }
            };
        }
    }

    fn pass_on(&self, message: Result<ToClient, DecodeError>) {
        let report = |error: RemoteError| (self.tell)(News::Error(error.to_string()));
        match message {
            Ok(ToClient::Reply(id, result)) => self.line.answer(id, result),
            Ok(ToClient::Value(topic, value)) => self.line.update(&topic, value),
            Ok(ToClient::Rows(topic, patches)) => self.line.patch(&topic, &patches),
            Ok(ToClient::Ended(id, why)) => self.line.refuse(id, why),
            Ok(ToClient::Push(push)) => (self.tell)(News::Push(push)),
            Ok(ToClient::Error(why)) => report(RemoteError::Refused(why)),
            Err(error) => report(RemoteError::Decode(error)),
            Ok(ToClient::Welcome(_) | ToClient::Refused(_) | ToClient::Pong) => {}
        }
    }
}
