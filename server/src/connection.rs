//! One socket, on the application's runtime. It enforces the limits that need no db.

use std::{pin::pin, sync::Arc, time::Duration};

use leptos_domino::{
    json,
    remote::{
        PeerId, Protocol, Refusal,
        wire::{self, ToClient, ToServer},
    },
};
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::{Instant, MissedTickBehavior, interval_at, sleep, timeout},
};
use tokio_tungstenite::tungstenite::{
    Error, Message,
    protocol::{CloseFrame, frame::coding::CloseCode},
};

use crate::{
    inbox::{Command, Letter, Sender},
    outbox::{Next, Outbox},
    rate::Rate,
    refusals::{incompatible, refusal},
    rooms::Rooms,
    socket::Socket,
};

/// Past this many bytes of its messages that wait for the store, a peer is not read.
const WINDOW_BYTES: usize = 64 << 10;

/// What a message that waits costs besides its text.
const LETTER_BYTES: usize = 256;

pub(crate) struct Connection<C> {
    id: PeerId,
    socket: Socket,
    rooms: Arc<Rooms<C>>,
    /// While the peer is in one.
    room: Option<Sender<C>>,
    outbox: Arc<Outbox>,
    rate: Rate,
    window: Arc<Semaphore>,
    close_code: CloseCode,
}

/// The key of a peer's room and its context, or why it is turned away.
pub(crate) type Ticket<C> = Result<(String, C), String>;

impl<C: Send + 'static> Connection<C> {
    pub(crate) fn new(id: PeerId, socket: Socket, rooms: Arc<Rooms<C>>) -> Self {
        let (outbox, rate) = (Outbox::new(rooms.limits.backlog_bytes), Rate::new(&rooms.limits));
        let window = Arc::new(Semaphore::new(WINDOW_BYTES));
        Self { id, socket, rooms, room: None, outbox, rate, window, close_code: CloseCode::Policy }
    }

    /// Returns when the connection is over.
    pub(crate) async fn serve<P: Protocol>(
        &mut self,
        ticket: Ticket<C>,
        seat: OwnedSemaphorePermit,
    ) {
        self.converse::<P>(ticket, seat).await;
        self.room = None;
        Box::pin(self.socket.linger()).await;
    }

    async fn converse<P: Protocol>(
        &mut self,
        ticket: Ticket<C>,
        seat: OwnedSemaphorePermit,
    ) -> Option<()> {
        let hello =
            timeout(self.rooms.limits.patience, Box::pin(self.hello::<P>())).await.ok()??;
        let (key, context) = match hello.and(ticket.map_err(Refusal::Denied)) {
            Ok(ticket) => ticket,
            Err(why) => return self.end_with(&ToClient::Refused(why)).await,
        };
        self.outbox.send(&ToClient::Welcome(self.rooms.limits.message_bytes));
        let command = Command::Arrive(context, self.outbox.clone());
        self.room = self.rooms.enter(key, Letter { from: self.id, command, deposit: None });
        if self.room.is_none() {
            // A refusal would end the link for good.
            self.close_code = CloseCode::Again;
            return self.close().await;
        }
        self.exchange().await;
        // Or connecting again and again would fill the inbox of a store that is behind.
        self.post(Command::Leave, Some(seat))
    }

    /// A proxy may ping before the client has said anything.
    async fn hello<P: Protocol>(&mut self) -> Option<Result<(), Refusal>> {
        loop {
            let frame = self.socket.receive().await?;
            let frame = self.accept(frame).await?;
            if !frame.is_ping() && !frame.is_pong() {
                let format = check_hello::<P>(frame.to_text().unwrap_or_default());
                if format == Ok(wire::ROWS_VERSION) {
                    self.outbox.allow_rows();
                }
                return Some(format.map(drop).map_err(incompatible));
            }
            self.rate.count_upkeep().ok()?;
        }
    }

    async fn exchange(&mut self) -> Option<()> {
        let period = (self.rooms.limits.patience / 2).max(Duration::from_millis(1));
        let (mut ticks, mut silent_ticks) = (interval_at(Instant::now() + period, period), 0);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                // One frame at a time, so that a peer which is behind is still heard.
                () = self.outbox.changed.notified() => self.write_next().await?,
                _ = ticks.tick() => {
                    silent_ticks = if self.socket.take_progress() { 1 } else { silent_ticks + 1 };
                    (silent_ticks <= 2).then_some(())?;
                    // A room that has panicked may not have closed the outbox.
                    self.room.as_ref().filter(|room| !room.is_closed())?;
                    self.socket.send_control(Message::Ping(Default::default())).await.ok()?;
                }
                frame = self.socket.receive() => {
                    silent_ticks = 0;
                    // Boxed, since an idle peer would otherwise hold the room for all of it.
                    Box::pin(self.receive(frame?)).await?;
                }
            }
        }
    }

    /// Does what the WebSocket protocol asks for a frame, and gives it unless it is the end.
    async fn accept(&mut self, frame: Result<Message, Error>) -> Option<Message> {
        match frame {
            Ok(frame) => {
                self.socket.tidy().await.ok()?;
                Some(frame).filter(|frame| !frame.is_close())
            }
            Err(error) => {
                self.close_code = match error {
                    Error::Capacity(_) => CloseCode::Size,
                    Error::Utf8(_) => CloseCode::Invalid,
                    _ => CloseCode::Protocol,
                };
                let why = incompatible(format!("a message cannot be read: {error}"));
                self.end_with(&ToClient::Error(why)).await.and(None)
            }
        }
    }

    async fn receive(&mut self, frame: Result<Message, Error>) -> Option<()> {
        let frame = self.accept(frame).await?;
        let cost = (frame.len() + LETTER_BYTES).min(WINDOW_BYTES) as u32;
        match self.screen(frame) {
            // Unanswered, a call that can be is sent again to the next server.
            Ok(Some(_)) if self.rooms.is_closing() => {}
            Ok(Some(command)) => {
                let deposit = self.writing_until(self.window.clone().acquire_many_owned(cost));
                let deposit = deposit.await?.ok()?;
                self.post(command, Some(deposit))?;
            }
            Ok(None) => {}
            Err(refusal) => self.outbox.send(&refusal),
        }
        match self.rate.take_pause() {
            Some(pause) => self.writing_until(sleep(pause)).await,
            None => Some(()),
        }
    }

    /// Counts a frame, and says what the store has to do for it.
    fn screen(&mut self, frame: Message) -> Result<Option<Command<C>>, ToClient> {
        let message = match frame {
            Message::Text(text) => json::decode(text.as_bytes())
                .map_err(|error| format!("a message is malformed: {error}")),
            Message::Binary(_) => Err("a message must be a text frame".to_owned()),
            _ => {
                // A control frame cannot be refused, but it can earn a pause.
                let _ = self.rate.count_upkeep();
                return Ok(None);
            }
        };
        match message {
            Ok(ToServer::Ping) => {
                self.rate.count_upkeep().map_err(ToClient::Error)?;
                self.outbox.send(&ToClient::Pong);
                Ok(None)
            }
            // Only the store knows whether a refusal would leave a subscription behind.
            Ok(ToServer::Unsubscribe(topic)) => {
                Ok(Some(Command::Unsubscribe(topic, self.rate.count_upkeep().err())))
            }
            Ok(message) => {
                self.rate.count_message().map_err(|why| refusal(&message, why))?;
                Ok(Some(Command::Receive(message)))
            }
            Err(why) => {
                self.rate.count_message().map_err(ToClient::Error)?;
                Err(ToClient::Error(incompatible(why)))
            }
        }
    }

    fn post(&self, command: Command<C>, deposit: Option<OwnedSemaphorePermit>) -> Option<()> {
        self.room.as_ref()?.send(Letter { from: self.id, command, deposit }).ok()
    }

    /// While the peer is not read, it is not taken for silent, and its backlog must not grow.
    async fn writing_until<T>(&mut self, ready: impl Future<Output = T>) -> Option<T> {
        let mut ready = pin!(ready);
        loop {
            tokio::select! {
                biased;
                output = &mut ready => return Some(output),
                () = self.outbox.changed.notified() => self.write_next().await?,
            }
        }
    }

    async fn end_with(&mut self, last: &ToClient) -> Option<()> {
        self.outbox.send(last);
        self.outbox.close();
        loop {
            self.write_next().await?;
        }
    }

    async fn write_next(&mut self) -> Option<()> {
        match self.outbox.next() {
            Next::Frame(frame) => self.socket.send(&frame).await.ok(),
            Next::Nothing => Some(()),
            Next::Close => self.close().await,
        }
    }

    async fn close(&mut self) -> Option<()> {
        let code = if self.outbox.is_dismissed() { CloseCode::Away } else { self.close_code };
        let close = CloseFrame { code, reason: "".into() };
        self.socket.send_control(Message::Close(Some(close))).await.ok().and(None)
    }
}

/// Gives the peer's wire format.
fn check_hello<P: Protocol>(text: &str) -> Result<u32, String> {
    let own = (wire::VERSION, P::NAME, P::VERSION);
    match json::decode(text.as_bytes()) {
        Ok(ToServer::Hello(format @ wire::VERSION..=wire::ROWS_VERSION, name, version))
            if (&*name, version) == (own.1, own.2) =>
        {
            Ok(format)
        }
        Ok(ToServer::Hello(format, name, version)) => Err(format!(
            "the server speaks {} version {} in format {}, not {name} version {version} in format {format}",
            own.1, own.2, own.0
        )),
        _ => Err("the first message must be a hello".to_owned()),
    }
}
