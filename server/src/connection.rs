//! One socket, on the application's runtime. It enforces the limits that need no db.

use std::{sync::Arc, time::Instant};

use leptos_domino::{
    json,
    remote::{
        PeerId, Protocol, Refusal,
        wire::{self, ToClient, ToServer},
    },
};
use tokio::{
    sync::mpsc::Sender,
    time::{interval_at, timeout},
};
use tokio_tungstenite::tungstenite::{
    Message,
    protocol::{CloseFrame, frame::coding::CloseCode},
};

use crate::{
    Limits,
    hub::Command,
    outbox::{Next, Outbox},
    socket::Socket,
};

pub(crate) struct Connection<C> {
    pub(crate) id: PeerId,
    pub(crate) socket: Socket,
    pub(crate) hub: Sender<Command<C>>,
    pub(crate) limits: Arc<Limits>,
}

/// A token bucket.
struct Allowance {
    messages: f64,
    at: Instant,
}

impl Allowance {
    fn take(&mut self, limits: &Limits) -> bool {
        let now = Instant::now();
        let earned = (now - std::mem::replace(&mut self.at, now)).as_secs_f64()
            * f64::from(limits.messages_per_second);
        self.messages = (self.messages + earned).min(f64::from(limits.burst));
        let is_allowed = self.messages >= 1.0;
        self.messages -= f64::from(u8::from(is_allowed));
        is_allowed
    }
}

/// The refusal that reaches whatever waits for `message`.
pub(crate) fn refusal(message: &ToServer, why: Refusal) -> ToClient {
    match message {
        ToServer::Call(id, ..) => ToClient::Reply(*id, Err(why)),
        ToServer::Subscribe(id, _) => ToClient::Ended(*id, why),
        _ => ToClient::Error(why),
    }
}

fn unreadable(why: String) -> ToClient {
    ToClient::Error(Refusal::Incompatible(why))
}

impl<C> Connection<C> {
    pub(crate) async fn serve<P: Protocol>(mut self, context: Result<C, String>) {
        let (limits, outbox) = (self.limits.clone(), Outbox::new(self.limits.backlog_bytes));
        let Ok(Some(hello)) = timeout(limits.patience, self.hello::<P>()).await else { return };
        let context = match hello.and(context.map_err(Refusal::Denied)) {
            Ok(context) => context,
            Err(why) => return self.end_with(&ToClient::Refused(why), &outbox).await.unwrap_or(()),
        };
        outbox.send(&ToClient::Welcome(limits.message_bytes));
        if self.hub.send(Command::Arrive(self.id, context, outbox.clone())).await.is_ok() {
            self.exchange(&outbox, &limits).await;
            let _ = self.hub.send(Command::Leave(self.id)).await;
        }
    }

    async fn hello<P: Protocol>(&mut self) -> Option<Result<(), Refusal>> {
        let first = self.socket.receive().await?.ok().filter(|first| !first.is_close())?;
        self.socket.tidy().await.ok()?;
        Some(check_hello::<P>(first.to_text().unwrap_or_default()).map_err(Refusal::Incompatible))
    }

    /// Returns when the connection is over.
    async fn exchange(&mut self, outbox: &Outbox, limits: &Limits) -> Option<()> {
        let mut allowance = Allowance { messages: f64::from(limits.burst), at: Instant::now() };
        let period = (limits.patience / 2).max(std::time::Duration::from_millis(1));
        let (mut ticks, mut silent_ticks) =
            (interval_at(tokio::time::Instant::now() + period, period), 0);
        ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                // One frame at a time, so that a peer which is behind is still heard.
                () = outbox.changed.notified() => self.write_next(outbox).await?,
                _ = ticks.tick() => {
                    silent_ticks += 1;
                    (silent_ticks <= 2).then_some(())?;
                    self.write_control(Message::Ping(Default::default())).await?;
                }
                frame = self.socket.receive() => {
                    silent_ticks = 0;
                    match frame? {
                        Ok(Message::Text(text)) => self.receive(&text, &mut allowance, outbox).await?,
                        Ok(Message::Binary(_)) => outbox.send(&unreadable("a message must be a text frame".to_owned())),
                        Ok(Message::Close(_)) => return None,
                        Ok(_) => {}
                        Err(error) => {
                            return self.end_with(&unreadable(format!("a message cannot be read: {error}")), outbox).await;
                        }
                    }
                    timeout(limits.patience, self.socket.tidy()).await.ok()?.ok()?;
                }
            }
        }
    }

    async fn receive(
        &mut self,
        text: &str,
        allowance: &mut Allowance,
        outbox: &Outbox,
    ) -> Option<()> {
        match json::decode(text.as_bytes()) {
            Err(error) => outbox.send(&unreadable(format!("a message is malformed: {error}"))),
            Ok(ToServer::Ping) => outbox.send(&ToClient::Pong),
            // Letting go is always allowed, or a refusal would leave a subscription behind.
            Ok(message)
                if matches!(message, ToServer::Unsubscribe(_)) || allowance.take(&self.limits) =>
            {
                self.hub.send(Command::Receive(self.id, message)).await.ok()?;
            }
            Ok(message) => {
                let why = format!(
                    "too many messages: the limit is {} a second",
                    self.limits.messages_per_second
                );
                outbox.send(&refusal(&message, Refusal::Limited(why)));
            }
        }
        Some(())
    }

    async fn end_with(&mut self, last: &ToClient, outbox: &Outbox) -> Option<()> {
        outbox.send(last);
        outbox.close();
        loop {
            self.write_next(outbox).await?;
        }
    }

    async fn write_next(&mut self, outbox: &Outbox) -> Option<()> {
        match outbox.next() {
            Next::Frame(frame) => {
                timeout(self.limits.patience, self.socket.send(&frame)).await.ok()?.ok()
            }
            Next::Nothing => Some(()),
            Next::Close => {
                let close = CloseFrame { code: CloseCode::Policy, reason: "".into() };
                self.write_control(Message::Close(Some(close))).await;
                None
            }
        }
    }

    async fn write_control(&mut self, message: Message) -> Option<()> {
        timeout(self.limits.patience, self.socket.send_control(message)).await.ok()?.ok()
    }
}

fn check_hello<P: Protocol>(text: &str) -> Result<(), String> {
    let own = (wire::VERSION, P::NAME, P::VERSION);
    match json::decode(text.as_bytes()) {
        Ok(ToServer::Hello(format, name, version)) if (format, &*name, version) == own => Ok(()),
        Ok(ToServer::Hello(format, name, version)) => Err(format!(
            "the server speaks {} version {} in format {}, not {name} version {version} in format {format}",
            own.1, own.2, own.0
        )),
        _ => Err("the first message must be a hello".to_owned()),
    }
}
