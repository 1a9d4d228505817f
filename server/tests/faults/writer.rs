//! The client: an app with the real link, which appends for as long as it may.

use std::{cell::RefCell, pin::Pin, rc::Rc, time::Duration};

use futures::{SinkExt, StreamExt};
use leptos_domino::{Host, prelude::*, remote::*, time::Delay};
use tokio::{sync::mpsc, task::spawn_local};
use tokio_tungstenite::{connect_async_with_config, tungstenite::Message};

use crate::ledger::{Append, Entries, Ledger, Present};

/// Calls that one client has under way.
const STREAMS: usize = 3;

#[derive(Default)]
pub struct Writer {
    name: usize,
    written: usize,
    pub streams: usize,
    is_stopping: bool,
    pub connections: usize,
    /// Each text, with its place.
    pub acknowledged: Vec<(String, usize)>,
    pub refused: Vec<String>,
    pub entries: Table<usize, String>,
    pub present: usize,
    pub faults: Vec<String>,
}

#[derive(Debug)]
pub enum Event {
    Link(LinkState),
    Write,
    Written(String, Result<usize, RemoteError>),
    Entries(Result<Table<usize, String>, RemoteError>),
    Present(Result<usize, RemoteError>),
    Stop,
}

impl App for Writer {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        self.streams = STREAMS;
        Effects::from(Connect::<Ledger>::to("/"))
            .and(Subscribe(Entries).then(Event::Entries))
            .and(Subscribe(Present).then(Event::Present))
            .and(Effects::dispatch_all((0..STREAMS).map(|_| Event::Write)))
    }

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Link(state) => self.connections += usize::from(state.is_connected()),
            Event::Stop => self.is_stopping = true,
            Event::Write if self.is_stopping => self.streams -= 1,
            Event::Write => {
                self.written += 1;
                let text = format!("{}-{}", self.name, self.written);
                let call = Invoke::new(Append(text.clone())).resend().timeout(crate::BOUND);
                return call.then(move |result| Event::Written(text.clone(), result));
            }
            Event::Written(text, result) => {
                match result {
                    Ok(place) => self.acknowledged.push((text, place)),
                    Err(RemoteError::Refused(Refusal::Limited(_))) => self.refused.push(text),
                    Err(error) => self.faults.push(format!("{text}: {error}")),
                }
                return Effects::dispatch(Event::Write).delay(Duration::from_millis(30));
            }
            Event::Entries(Ok(entries)) => {
                let last = self.entries.len().checked_sub(1);
                if last.is_some_and(|last| entries.nth(last) != self.entries.nth(last)) {
                    self.faults.push("an entry that was shown has gone or moved".to_owned());
                }
                self.entries = entries;
            }
            Event::Present(Ok(present)) => self.present = present,
            Event::Entries(Err(_)) | Event::Present(Err(_)) => {}
        }
        Effects::none()
    }
}

struct OnTokio;

impl Host for OnTokio {
    fn soon(&self, job: Rc<dyn Fn()>) {
        spawn_local(async move { job() });
    }

    fn later(&self, job: Rc<dyn Fn()>) {
        self.soon(job);
    }

    fn spawn(&self, future: Pin<Box<dyn Future<Output = ()>>>) {
        spawn_local(future);
    }
}

/// Each connection is to any of the ports, as through a balancer.
pub fn start(name: usize, ports: Rc<RefCell<Vec<u16>>>, rng: fastrand::Rng) -> Store<Writer> {
    let (millis, rng) = (Duration::from_millis, RefCell::new(rng));
    let heartbeat = Heartbeat { interval: millis(500), timeout: millis(500), failures: 2 };
    Store::builder(Writer { name, ..Writer::default() })
        .host(OnTokio)
        .with(
            Link::<Ledger, _>::new(Event::Link)
                .heartbeat(heartbeat)
                .pauses(millis(20), millis(200)),
        )
        .reg_fx(async |Delay(time), reply| {
            tokio::time::sleep(time).await;
            reply.send(());
        })
        .reg_fx(async move |_: Socket, reply| {
            let port = rng.borrow_mut().choice(ports.borrow().iter().copied());
            if let Some(port) = port {
                converse(port, &reply).await;
            }
            reply.send(SocketEvent::Closed);
        })
        .start()
}

async fn converse(port: u16, reply: &Reply<SocketEvent>) -> Option<()> {
    let url = format!("ws://127.0.0.1:{port}/");
    let (mut socket, _) = connect_async_with_config(url, None, true).await.ok()?;
    let (sender, mut outgoing) = mpsc::unbounded_channel();
    reply.send(SocketEvent::Open(SocketSender::new(move |it| {
        sender.send(Message::text(it)).is_ok()
    })));
    loop {
        tokio::select! {
            Some(message) = outgoing.recv() => socket.send(message).await.ok()?,
            message = socket.next() => if let Message::Text(text) = message?.ok()? {
                reply.send(SocketEvent::Text(text.to_string()));
            },
        }
    }
}
