//! A plugin's work in the background: what it waits for, and how it keeps the page responsive.

use std::{
    cell::Cell,
    fmt::{self, Debug},
    future::poll_fn,
    pin::Pin,
    task::{Context, Poll, Waker},
};

use super::{
    job::Head,
    shelf::Shelf,
    signals::{Breath, Commits},
};
use crate::{
    Fx, Outputs, Reply,
    effect::LocalFuture,
    page::{PageEvent, PageEvents},
    platform,
};

/// The effect that is such work. A plugin has it run in tests too.
pub(crate) struct Worker(Box<dyn FnOnce(Reply<()>) -> LocalFuture>);

impl Worker {
    pub(crate) fn new(work: impl AsyncFnOnce(Reply<()>) + 'static) -> Self {
        Self(Box::new(|reply| Box::pin(async move { work(reply).await })))
    }
}

impl Fx for Worker {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        self.0(reply).await;
    }
}

impl Debug for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Worker")
    }
}

/// Wakes one worker. Rings do not add up.
#[derive(Default)]
pub(crate) struct Bell {
    has_rung: Cell<bool>,
    waker: Cell<Option<Waker>>,
}

impl Bell {
    pub(crate) fn ring(&self) {
        self.has_rung.set(true);
        self.waker.take().map(Waker::wake).unwrap_or_default();
    }

    pub(crate) fn poll(&self, context: &Context<'_>) -> Poll<()> {
        self.waker.set(Some(context.waker().clone()));
        if self.has_rung.take() { Poll::Ready(()) } else { Poll::Pending }
    }
}

/// Whether any of the outputs that have come matters. The next one wakes `context`.
pub(crate) fn has_come<T>(
    outputs: &Outputs<T>,
    context: &mut Context<'_>,
    matters: impl Fn(T) -> bool,
) -> bool {
    let mut any = false;
    while let Poll::Ready(Some(output)) = Pin::new(&mut outputs.next()).poll(context) {
        any |= matters(output);
    }
    any
}

/// What else wakes the worker of a shelf.
pub(crate) struct Alarm {
    commits: Outputs<Option<Head>>,
    page: Outputs<PageEvent>,
}

impl Alarm {
    pub(crate) fn new(shelf: &Shelf, reply: &Reply<()>) -> Self {
        let commits = reply.perform(Commits(shelf.database, shelf.name.clone()));
        Self { commits, page: reply.perform(PageEvents) }
    }

    /// Says whether there may be news. A page that is shown may have slept through them.
    pub(crate) async fn wait(&self, shelf: &Shelf, bell: &Bell) -> bool {
        poll_fn(|context| {
            let is_news = |head: Option<Head>| {
                shelf.has_heard_of_erasure.update(|has| has || head.is_none());
                head.is_none_or(|it| shelf.is_behind(it))
            };
            let is_turn = |event| matches!(event, PageEvent::Shown | PageEvent::Hidden);
            let may_be_news =
                has_come(&self.commits, context, is_news) | has_come(&self.page, context, is_turn);
            match bell.poll(context) {
                Poll::Pending if !may_be_news => Poll::Pending,
                _ => Poll::Ready(may_be_news),
            }
        })
        .await
    }
}

/// Cuts long work into tasks of about this many milliseconds.
const SLICE: f64 = 10.0;

pub(crate) struct Pace<'a> {
    reply: &'a Reply<()>,
    steps: u32,
    since: f64,
}

impl<'a> Pace<'a> {
    pub(crate) fn new(reply: &'a Reply<()>) -> Self {
        Self { reply, steps: 0, since: platform::monotonic_millis() }
    }

    pub(crate) async fn step(&mut self) {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(16) && platform::monotonic_millis() - self.since > SLICE {
            self.reply.perform(Breath).next().await;
            self.since = platform::monotonic_millis();
        }
    }
}
