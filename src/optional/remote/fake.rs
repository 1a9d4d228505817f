use std::{cell::RefCell, rc::Rc};

use super::{
    Socket, SocketEvent, SocketSender,
    wire::{self, ToClient, ToServer},
};
use crate::{App, Builder, Plugin, Reply};

/// The other end of a link, for a [`TestStore`](crate::testing::TestStore), as a plugin. It accepts
/// the handshake and answers heartbeats, and can be taken down. Clones refer to the same server.
///
/// Calls and subscriptions are easiest to answer as the typed effects that they are:
/// `test.expect::<Invoke<Say>>().answer(Ok(()))`. One that is [run](crate::testing::Expected::run)
/// instead goes through the link, and arrives here.
#[derive(Clone, Debug, Default)]
pub struct FakeServer(Rc<RefCell<State>>);

#[derive(Debug, Default)]
struct State {
    socket: Option<Reply<SocketEvent>>,
    received: Vec<String>,
    attempts: usize,
    is_down: bool,
    is_silent: bool,
}

impl FakeServer {
    /// A server that is up.
    pub fn new() -> Self {
        Self::default()
    }

    /// Drops the connection and refuses new ones, or accepts them again.
    pub fn set_down(&self, is_down: bool) {
        self.0.borrow_mut().is_down = is_down;
        let socket = self.0.borrow_mut().socket.take_if(|_| is_down);
        socket.inspect(|socket| socket.send(SocketEvent::Closed));
    }

    /// Stops answering anything, without closing the connection.
    pub fn set_silent(&self, is_silent: bool) {
        self.0.borrow_mut().is_silent = is_silent;
    }

    /// Sends the client a frame.
    pub fn send(&self, frame: &str) {
        let socket = self.0.borrow().socket.clone().filter(|_| !self.0.borrow().is_silent);
        socket.inspect(|socket| socket.send(SocketEvent::Text(frame.to_owned())));
    }

    /// The frames that have come since the last call, but for handshakes and heartbeats.
    pub fn take_received(&self) -> Vec<String> {
        std::mem::take(&mut self.0.borrow_mut().received)
    }

    /// How often the client has tried to connect.
    pub fn attempts(&self) -> usize {
        self.0.borrow().attempts
    }

    fn receive(&self, frame: &str) -> bool {
        match serde_json::from_str(frame) {
            Ok(ToServer::Hello(..)) => self.send(&wire::frame(&ToClient::Welcome(64 << 10))),
            Ok(ToServer::Ping) => self.send(&wire::frame(&ToClient::Pong)),
            _ => self.0.borrow_mut().received.push(frame.to_owned()),
        }
        true
    }
}

impl<A: App> Plugin<A> for FakeServer {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        builder.reg_fx(async move |_: Socket, reply| {
            self.0.borrow_mut().attempts += 1;
            if self.0.borrow().is_down {
                return reply.send(SocketEvent::Closed);
            }
            self.0.borrow_mut().socket = Some(reply.clone());
            let server = self.clone();
            reply.send(SocketEvent::Open(SocketSender::new(move |frame| server.receive(frame))));
        })
    }
}
