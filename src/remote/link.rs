use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug},
    rc::Rc,
    time::Duration,
};

use futures::future::{AbortHandle, abortable};

use super::{
    Connect, Disconnect, LinkState, Protocol,
    driver::{Driver, News},
    effects::Request,
    line::Line,
    wire::{self, ToServer},
};
use crate::{App, Builder, Effects, Fx, Plugin, Reply, json};

/// How a link that has gone silent is found out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heartbeat {
    /// The time between pings: 5 seconds by default.
    pub interval: Duration,
    /// How long each waits for any message from the server: 3 seconds by default.
    pub timeout: Duration,
    /// After so many unanswered pings in a row the link counts as down: 2 by default.
    pub failures: u32,
}

impl Default for Heartbeat {
    fn default() -> Self {
        Self { interval: Duration::from_secs(5), timeout: Duration::from_secs(3), failures: 2 }
    }
}

/// The plugin for a link that speaks the protocol `P`: see the [module](super).
#[must_use = "add it to the store with `.with(link)`"]
pub struct Link<P: Protocol, E> {
    state: fn(LinkState) -> E,
    push: Option<fn(P::Push) -> E>,
    heartbeat: Heartbeat,
    pauses: (Duration, Duration),
    buffer: usize,
}

impl<P: Protocol, E: Debug + 'static> Link<P, E> {
    /// A link that dispatches `state` with each change of its state.
    pub fn new(state: fn(LinkState) -> E) -> Self {
        let pauses = (Duration::from_millis(250), Duration::from_secs(5));
        Self { state, push: None, heartbeat: Heartbeat::default(), pauses, buffer: 100 }
    }

    /// Dispatches an event for each thing that the server sends unasked.
    pub fn on_push(self, event: fn(P::Push) -> E) -> Self {
        Self { push: Some(event), ..self }
    }

    /// Sets the heartbeat.
    pub fn heartbeat(self, heartbeat: Heartbeat) -> Self {
        Self { heartbeat, ..self }
    }

    /// Sets the first and the longest pause before reconnecting: 250 ms and 5 s by default. The
    /// pause doubles each time, and is cut by up to half at random.
    pub fn pauses(self, first: Duration, longest: Duration) -> Self {
        Self { pauses: (first, longest), ..self }
    }

    /// Sets how many events and calls may wait while the link is down: 100 by default. Further ones
    /// fail with [`Offline`](super::RemoteError::Offline).
    pub fn buffer(self, messages: usize) -> Self {
        Self { buffer: messages, ..self }
    }

    fn effects_of(&self, news: News) -> Effects<E> {
        match news {
            News::State(state) => Effects::dispatch((self.state)(state)),
            News::Push(push) => self
                .push
                .map(|event| json::decode(push.get().as_bytes()).map(event).map(Effects::dispatch))
                .into(),
            News::Error(why) => Effects::fail(why),
        }
    }
}

/// Gives the link a reply that is under no key, and so outlives any [`Connect`].
struct Listen(Rc<Running>);

struct Running {
    line: Line,
    to_app: RefCell<Option<Reply<News>>>,
    driver: Cell<Option<AbortHandle>>,
    /// Counts connections, so that one which was replaced does not tidy up after its successor.
    generation: Cell<u64>,
}

impl Debug for Listen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Link")
    }
}

impl Fx for Listen {
    type Output = News;

    async fn run(self, reply: Reply<News>) {
        self.0.to_app.replace(Some(reply));
    }
}

impl Running {
    fn tell(&self, news: News) {
        self.to_app.borrow().as_ref().inspect(|reply| reply.send(news));
    }

    fn stop(&self, state: LinkState) {
        self.generation.update(|generation| generation + 1);
        if let Some(driver) = self.driver.take() {
            driver.abort();
            self.line.is_wanted.set(false);
            self.line.went_down();
            self.tell(News::State(state));
        }
    }
}

struct StopOnDrop<'a>(&'a Running, u64);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        if self.0.generation.get() == self.1 {
            self.0.stop(LinkState::Disconnected);
        }
    }
}

impl<A: App, P: Protocol> Plugin<A> for Link<P, A::Event> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let Self { heartbeat, pauses, buffer, .. } = self;
        let running = Rc::new(Running {
            line: Line::new(buffer),
            to_app: RefCell::default(),
            driver: Cell::new(None),
            generation: Cell::new(0),
        });
        let [link, closing, asking] = [(); 3].map(|()| running.clone());
        builder
            .reg_fx(async move |connect: Connect<P>, reply| {
                link.stop(LinkState::Disconnected);
                let (hello, tell) =
                    (ToServer::Hello(wire::VERSION, P::NAME.to_owned(), P::VERSION), |news| {
                        link.tell(news)
                    });
                let driver = Driver {
                    line: &link.line,
                    hello,
                    heartbeat,
                    pauses,
                    tell: &tell,
                    reply: &reply,
                };
                let (driving, handle) = abortable(driver.run(&connect.0));
                link.driver.set(Some(handle));
                link.line.is_wanted.set(true);
                let _stop = StopOnDrop(&link, link.generation.get());
                if let Ok(refusal) = driving.await {
                    link.stop(LinkState::Refused(refusal));
                }
            })
            .reg_fx(async move |_: Disconnect<P>, _| closing.stop(LinkState::Disconnected))
            .reg_fx(async move |request: Request<P>, reply| {
                let _claim = asking.line.request(request.0, reply);
                std::future::pending().await
            })
            .run_in_tests::<Listen>()
            .on_start(move |_, _| Listen(running).and_then(move |news| self.effects_of(news)))
    }
}

impl<P: Protocol, E> Debug for Link<P, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Link({})", P::NAME)
    }
}
