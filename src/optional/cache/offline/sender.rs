//! The worker that sends one user's writes. It has the lock for as long as any is waiting.

use std::{future::poll_fn, rc::Rc, task::Poll, time::Duration};

use super::{
    super::state::Event,
    outbox::{State, Write},
    session::{Session, Store, Task},
};
use crate::{
    Now, Random, Reply, Uuid,
    database::{Database, signals::Lock, worker::has_come},
    http::{HttpError, retry_after},
    page::{PageEvent, PageEvents},
    time::{Delay, backoff},
};

const KEY: &str = "idempotency-key";
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const LONGEST_ASKED: Duration = Duration::from_secs(3600);

pub(super) struct Sender {
    pub(super) database: Database,
    pub(super) session: Rc<Session>,
    pub(super) store: Rc<dyn Store>,
}

/// A 401 is about the token, and a redirect about the network or the session: neither about the write.
/// A server says 409 with `Retry-After` while it is still at work on that key.
fn is_refusal(error: &HttpError) -> bool {
    match error.response() {
        Some(it) if it.status() == 409 => it.header("retry-after").is_none(),
        Some(it) => !matches!(it.status(), 401 | 407 | 408 | 425 | 429 | 500 | 502..),
        None => matches!(error, HttpError::Invalid(_)),
    }
}

impl Sender {
    pub(super) async fn run(self, reply: Reply<()>) {
        loop {
            while self.first().is_none() {
                poll_fn(|context| self.session.sender.poll(context)).await;
            }
            let lock = reply.perform(Lock(self.database, format!("outbox/{}", self.session.user)));
            lock.next().await;
            // The tab that had it may have sent them all.
            self.session.next_round().await;
            let mut failures = (Uuid::nil(), 0);
            while let Some((id, write)) = self.first() {
                let Some(asked) = self.attempt(id, &write, &reply).await else { continue };
                failures = (id, if failures.0 == id { failures.1 + 1 } else { 0 });
                let pause = backoff(FIRST_PAUSE, LONGEST_PAUSE, failures.1, reply.read(Random));
                self.rest(pause.max(asked), asked.is_zero(), (id, nudges(&write)), &reply).await;
            }
        }
    }

    fn first(&self) -> Option<(Uuid, Write)> {
        self.session.outbox.borrow().next_to_send().map(|(id, write)| (id, write.clone()))
    }

    /// If it must be tried again, gives the pause that the server has asked for.
    async fn attempt(&self, id: Uuid, write: &Write, reply: &Reply<()>) -> Option<Duration> {
        // The debugger may be showing a past in which another was signed in.
        if self.store.user().as_ref() != Some(&self.session.user) {
            return Some(Duration::ZERO);
        }
        let request = write.mutation.request.clone();
        let key = request.header_value(KEY).map_or_else(|| id.to_string(), str::to_owned);
        let Some(outcome) = reply.perform(request.header(KEY, key)).next().await else {
            return Some(Duration::ZERO);
        };
        let (now, mut asked) = (reply.read(Now), None);
        let state = match outcome {
            Ok(response) => {
                let is_wanted = !write.mutation.updated.is_empty();
                State::Sent {
                    at: now,
                    reply: if is_wanted { response.text() } else { String::new() },
                }
            }
            Err(error) if is_refusal(&error) => State::Refused(error),
            Err(error) => {
                let pause = error.response().and_then(|it| retry_after(it, now));
                asked = Some(pause.unwrap_or_default().min(LONGEST_ASKED));
                if matches!(&write.state, State::Waiting { error: Some(last), .. } if last.to_string() == error.to_string())
                {
                    return asked;
                }
                State::Waiting { error: Some(error), nudges: 0 }
            }
        };
        self.session.ask(Task::Settle(id, write.turn, state));
        let is_noted = self.session.next_round().await;
        if self.session.outbox.borrow().get(id).is_none() {
            // It was discarded on its way.
            self.store.send(Event::Invalidate(write.mutation.all_tags()));
        }
        asked.or((!is_noted).then_some(Duration::ZERO))
    }

    /// Or until another is first, the app asks to try, or, if `may_hurry`, the network may be back.
    async fn rest(&self, pause: Duration, may_hurry: bool, tried: (Uuid, u32), reply: &Reply<()>) {
        let (timer, page) = (reply.perform(Delay(pause)), reply.perform(PageEvents));
        poll_fn(|context| {
            let _ = self.session.sender.poll(context);
            let first =
                self.session.outbox.borrow().next_to_send().map(|(id, it)| (id, nudges(it)));
            let is_back =
                |event| may_hurry && matches!(event, PageEvent::Online | PageEvent::Shown);
            let is_due = has_come(&timer, context, |()| true) || has_come(&page, context, is_back);
            if is_due || first != Some(tried) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }
}

fn nudges(write: &Write) -> u32 {
    if let State::Waiting { nudges, .. } = write.state { nudges } else { 0 }
}
