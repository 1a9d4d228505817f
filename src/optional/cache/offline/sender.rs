//! The worker that sends one user's writes. It has the lock for as long as any is waiting.

use std::{future::poll_fn, rc::Rc, task::Poll, time::Duration};

use uuid::Uuid;

use super::{
    super::state::Event,
    outbox::{State, Write},
    session::{Session, Store},
    task::{Task, Wish},
};
use crate::{
    Now, Outputs, Random, Reply,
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

/// An attempt that must be made again.
#[derive(Default)]
struct Setback {
    /// The pause that the server has asked for.
    asked: Duration,
    /// Then another tab may have a better token.
    is_unauthorized: bool,
}

/// A 401 is about the token, and a redirect about the network or the session: neither about the write.
/// A server says 409 with `Retry-After` while it is still at work on that key.
fn is_refusal(error: &HttpError) -> bool {
    match error.response() {
        Some(it) if it.status() == 409 => it.header("retry-after").is_none(),
        Some(it) => !matches!(it.status(), 401 | 407 | 408 | 425 | 429 | 500 | 502..),
        None => matches!(error, HttpError::Invalid(_)) && !error.is_of_an_ended_session(),
    }
}

impl Sender {
    pub(super) async fn run(self, reply: Reply<()>) {
        let (mut lock, mut failures) = (None, (Uuid::nil(), 0));
        loop {
            let Some((id, write)) = self.first() else {
                lock.take_if(|_| !self.session.is_ahead.get());
                poll_fn(|context| self.session.sender.poll(context)).await;
                continue;
            };
            if lock.is_none() {
                lock = Some(self.take_over(&reply).await);
                continue;
            } else if self.session.is_in_doubt.take() {
                self.session.next_round().await;
                continue;
            }
            let Some(setback) = self.attempt(id, &write, &reply).await else { continue };
            lock.take_if(|_| setback.is_unauthorized);
            // A wish to hurry that came before the server's answer gives way to it.
            let now = self.session.outbox.borrow().get(id).cloned();
            let write = now.filter(|_| !setback.asked.is_zero()).unwrap_or(write);
            failures = (id, if failures.0 == id { failures.1 + 1 } else { 0 });
            let pause = backoff(FIRST_PAUSE, LONGEST_PAUSE, failures.1, reply.read(Random));
            self.rest(pause.max(setback.asked), setback.asked.is_zero(), (id, &write), &reply)
                .await;
        }
    }

    fn first(&self) -> Option<(Uuid, Write)> {
        self.session.outbox.borrow().next_to_send().map(|(id, write)| (id, write.clone()))
    }

    /// Gives the lock when it is time to send.
    async fn take_over(&self, reply: &Reply<()>) -> Outputs<()> {
        let lock = reply.perform(Lock(self.database, format!("outbox/{}", self.session.user)));
        let page = reply.perform(PageEvents);
        poll_fn(|context| {
            // The tab that sends may be hidden, with slow timers.
            if has_come(&page, context, |event| event == PageEvent::Shown) {
                self.first().inspect(|it| self.session.ask(Task(it.0, Wish::Hurry)));
            }
            if has_come(&lock, context, |()| true) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
        // The tab that had it may have sent them all, or been asked to wait.
        self.session.next_round().await;
        if let Some((id, write)) = self.first()
            && let State::Waiting { until: Some(until), .. } = write.state
            && until > reply.read(Now)
        {
            self.rest((until - reply.read(Now)).min(LONGEST_ASKED), false, (id, &write), reply)
                .await;
        }
        lock
    }

    async fn attempt(&self, id: Uuid, write: &Write, reply: &Reply<()>) -> Option<Setback> {
        // The debugger may be showing a past in which another was signed in.
        if self.store.user().as_ref() != Some(&self.session.user) {
            return Some(Setback::default());
        }
        // A sign-in page or a captive portal would answer with 200.
        let request = write.mutation.request.clone().refusing_redirects_by_default();
        let key = request.header_value(KEY).map_or_else(|| id.to_string(), str::to_owned);
        let Some(outcome) = reply.perform(request.header(KEY, key)).next().await else {
            return Some(Setback::default());
        };
        let (now, mut setback) = (reply.read(Now), None);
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
                let asked = error.response().and_then(|it| retry_after(it, now));
                let asked = asked.unwrap_or_default().min(LONGEST_ASKED);
                setback = Some(Setback { asked, is_unauthorized: error.status() == Some(401) });
                if let State::Waiting { error: Some(last), until: None, .. } = &write.state
                    && asked.is_zero()
                    && last.to_string() == error.to_string()
                {
                    return setback;
                }
                let until = (!asked.is_zero()).then(|| now + asked);
                State::Waiting { error: Some(error), nudges: 0, until }
            }
        };
        self.session.ask(Task(id, Wish::Settle(write.turn, state)));
        self.session.next_round().await;
        if self.session.outbox.borrow().get(id).is_none() {
            // It was discarded on its way.
            self.store.send(Event::Invalidate(write.mutation.all_tags()));
        }
        setback
    }

    /// Or until another is first, the app asks to try, or, if `may_hurry`, the network may be back.
    async fn rest(
        &self,
        pause: Duration,
        may_hurry: bool,
        tried: (Uuid, &Write),
        reply: &Reply<()>,
    ) {
        let (timer, page) = (reply.perform(Delay(pause)), reply.perform(PageEvents));
        poll_fn(|context| {
            let _ = self.session.sender.poll(context);
            let is_first =
                self.session.outbox.borrow().next_to_send().map(mark) == Some(mark(tried));
            let is_back =
                |event| may_hurry && matches!(event, PageEvent::Online | PageEvent::Shown);
            let is_due = has_come(&timer, context, |()| true) || has_come(&page, context, is_back);
            if is_due || !is_first { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }
}

/// It changes when the app asks to try the write.
fn mark((id, write): (Uuid, &Write)) -> (Uuid, u32) {
    (id, if let State::Waiting { nudges, .. } = write.state { nudges } else { 0 })
}
