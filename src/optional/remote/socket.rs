//! A bare WebSocket as an effect.

use std::{
    fmt::{self, Debug},
    rc::Rc,
};

use gloo::events::EventListener;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{MessageEvent, Url, WebSocket, Window};

use crate::{Fx, Reply, page};

/// The effect that opens a WebSocket for text, and closes it when it is cancelled. The link
/// performs it, so registering another interpreter gives the link another transport.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Socket(pub String);

/// What happens on a [`Socket`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SocketEvent {
    /// It is open.
    Open(SocketSender),
    /// A text frame came.
    Text(String),
    /// It has closed, or could not be opened.
    Closed,
}

/// Sends text frames on an open socket.
#[derive(Clone)]
pub struct SocketSender(Rc<dyn Fn(&str) -> bool>);

impl SocketSender {
    /// `send` says whether the socket took the text.
    pub fn new(send: impl Fn(&str) -> bool + 'static) -> Self {
        Self(Rc::new(send))
    }

    /// Sends a frame, and says whether the socket took it.
    pub fn send(&self, text: &str) -> bool {
        (self.0)(text)
    }
}

impl Debug for SocketSender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SocketSender")
    }
}

struct CloseOnDrop(WebSocket);

impl Drop for CloseOnDrop {
    fn drop(&mut self) {
        let _ = self.0.close();
    }
}

fn open(window: &Window, url: &str) -> Result<WebSocket, JsValue> {
    let href = Url::new_with_base(url, &window.location().href()?)?.href();
    WebSocket::new(&href.strip_prefix("http").map_or(href.clone(), |rest| format!("ws{rest}")))
}

impl Fx for Socket {
    type Output = SocketEvent;

    async fn run(self, reply: Reply<SocketEvent>) {
        let opened = page::window()
            .ok_or_else(|| "a WebSocket needs a browser: in a test, use `FakeServer`".to_owned());
        let socket = match opened
            .and_then(|window| open(&window, &self.0).map_err(|error| page::message_of(&error)))
        {
            Ok(socket) => CloseOnDrop(socket),
            Err(why) => return reply.fail(why),
        };
        let listen = |name| {
            let (reply, raw) = (reply.clone(), socket.0.clone());
            EventListener::new(&socket.0, name, move |event| match name {
                "open" => {
                    let raw = raw.clone();
                    // On a socket that is closing, `send` drops the text without a word.
                    let send = move |text: &str| {
                        raw.ready_state() == WebSocket::OPEN && raw.send_with_str(text).is_ok()
                    };
                    reply.send(SocketEvent::Open(SocketSender::new(send)));
                }
                "message" => {
                    let text = event.unchecked_ref::<MessageEvent>().data().as_string();
                    text.into_iter().for_each(|text| reply.send(SocketEvent::Text(text)));
                }
                _ => reply.send(SocketEvent::Closed),
            })
        };
        let _listeners = ["open", "message", "close"].map(listen);
        std::future::pending().await
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}
