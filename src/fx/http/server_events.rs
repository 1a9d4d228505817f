//! Server-sent events go by `fetch`, since `EventSource` can send no `Authorization`.

use std::{
    cell::{Cell, RefCell},
    pin::pin,
    rc::Rc,
    time::Duration,
};

use futures::future::{LocalBoxFuture, select};
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{ReadableStreamDefaultReader, ReadableStreamReadResult};

use super::{
    Http, HttpError, Response,
    carrier::{self, Carrier},
    event_stream::Parser,
    fetch::{Attempt, Outcome},
    pulse::Pulse,
    retry,
};
use crate::{
    Fx, Now, Random, Reply,
    json::DecodeError,
    page::{self, PageEvent, PageEvents},
    time::{Delay, backoff},
};

const TYPE: &str = "text/event-stream";
const FIRST_PAUSE: Duration = Duration::from_secs(3);
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// The source that replies with a server's events, until it is cancelled. Its request gets the
/// defaults each time that it connects.
///
/// It connects again with `Last-Event-ID` when the stream ends, and after a failure that a
/// [`Retry`](super::Retry) would repeat. The pause is up to 3 seconds, or the stream's `retry`, and doubles with
/// each failure up to 30. A [`timeout`](Http::timeout) on the request is how long the stream may be
/// silent; without one it may be so for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from the handler, with `.then(Event::…)`"]
pub struct ServerEvents(pub Http);

/// An output of [`ServerEvents`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ServerEvent {
    /// It is connected, perhaps again. If the server does not repeat what was missed, refresh now.
    Open,
    /// An event. For JSON there is [`json::decode`](crate::json::decode).
    Message {
        /// Its `event` field, or `message`.
        name: String,
        /// Its `data` fields, joined by line feeds.
        data: String,
        /// The last `id` field so far.
        id: String,
    },
    /// The connection has failed, and will be made again.
    Lost(HttpError),
    /// It has ended for good: by status 204, or by a failure that will not pass.
    Closed(Result<(), HttpError>),
}

struct Listener {
    reply: Reply<ServerEvent>,
    parser: RefCell<Parser>,
    is_open: Cell<bool>,
    longest_silence: Duration,
}

impl Fx for ServerEvents {
    type Output = ServerEvent;

    async fn run(self, reply: Reply<ServerEvent>) {
        let listener = Rc::new(Listener {
            reply: reply.clone(),
            parser: RefCell::default(),
            is_open: Cell::new(false),
            longest_silence: self.0.timeout.unwrap_or(Duration::MAX),
        });
        let (mut http, mut failures) = (self.0.header("accept", TYPE), 0);
        (http.retry, http.notes.is_stream) = (None, true);
        loop {
            let outcome =
                carrier::perform_by(listener.clone(), listener.resuming(&http), &reply).await;
            let failure = match outcome {
                Ok(response) if response.status() == 204 => {
                    break reply.send(ServerEvent::Closed(Ok(())));
                }
                Ok(response) => listener.finish(&response).err(),
                Err(error) => Some(error),
            };
            failures *= u32::from(!listener.is_open.take());
            let asked = failure.as_ref().and_then(HttpError::response);
            let asked = asked.and_then(|it| retry::retry_after(it, reply.read(Now)));
            match failure {
                Some(error) if !retry::may_pass(&error) => {
                    break reply.send(ServerEvent::Closed(Err(error)));
                }
                Some(error) => reply.send(ServerEvent::Lost(error)),
                None => {}
            }
            let first = listener.parser.borrow().retry.unwrap_or(FIRST_PAUSE).max(SHORTEST_PAUSE);
            let pause = backoff(first, LONGEST_PAUSE.max(first), failures, reply.read(Random));
            wait(pause.max(asked.unwrap_or_default()), &reply).await;
            failures += 1;
        }
    }

    fn interrupted(&self) -> Option<ServerEvent> {
        self.0.interrupted().map(|outcome| ServerEvent::Closed(outcome.map(drop)))
    }

    fn failure(output: &ServerEvent) -> Option<String> {
        if let ServerEvent::Closed(Err(error)) = output { Some(error.to_string()) } else { None }
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

/// Or until the network is back.
async fn wait(pause: Duration, reply: &Reply<ServerEvent>) {
    let (timer, page) = (reply.perform(Delay(pause)), reply.perform(PageEvents));
    let online = async {
        while let Some(event) = page.next().await {
            if event == PageEvent::Online {
                return;
            }
        }
        std::future::pending().await
    };
    select(timer.next(), pin!(online)).await;
}

impl Listener {
    fn resuming(&self, http: &Http) -> Http {
        // A browser sends each character of a header as one byte.
        let id: String = self.parser.borrow().last_id.bytes().map(char::from).collect();
        if id.is_empty() { http.clone() } else { http.clone().header("last-event-id", id) }
    }

    fn open(&self, response: &Response) -> Result<(), HttpError> {
        let given = response.header("content-type").unwrap_or(TYPE);
        if !given.to_ascii_lowercase().starts_with(TYPE) {
            return Err(HttpError::Decode(DecodeError::new(
                "",
                format!("it is {given}, not {TYPE}"),
            )));
        }
        self.parser.borrow_mut().restart();
        self.is_open.set(true);
        self.reply.send(ServerEvent::Open);
        Ok(())
    }

    fn hear(&self, bytes: &[u8]) -> Result<(), HttpError> {
        self.parser.borrow_mut().read(bytes, &mut |event| self.reply.send(event))
    }

    /// A fake answers with the whole stream at once.
    fn finish(&self, response: &Response) -> Result<(), HttpError> {
        if !self.is_open.get() {
            self.open(response)?;
        }
        self.hear(response.bytes())
    }
}

impl Carrier for Listener {
    fn send<'a>(
        &'a self,
        http: &'a Http,
        reply: &'a Reply<Outcome>,
    ) -> LocalBoxFuture<'a, Outcome> {
        Box::pin(async move {
            let (attempt, pulse) = (Attempt::new(http)?, Pulse::default());
            let head = pulse.watch(http.time_limit(), reply, attempt.open()).await?;
            let Some(body) = head.body().filter(|_| head.ok() && head.status() != 204) else {
                return pulse.watch(http.time_limit(), reply, attempt.read(&head)).await;
            };
            let response = attempt.with_body(&head, Vec::new())?;
            self.open(&response)?;
            let reader: ReadableStreamDefaultReader = body.get_reader().unchecked_into();
            let listen = async {
                loop {
                    let read = JsFuture::from(reader.read()).await.map_err(|it| attempt.broken(it));
                    let read: ReadableStreamReadResult = read?.unchecked_into();
                    if read.get_done() == Some(true) {
                        return Ok(response);
                    }
                    pulse.beat();
                    self.hear(
                        &page::bytes_of(&read.get_value()).map_err(|it| attempt.broken(it))?,
                    )?;
                }
            };
            pulse.watch(self.longest_silence, reply, listen).await
        })
    }
}
