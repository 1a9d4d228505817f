use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug},
    marker::PhantomData,
    rc::Rc,
    time::Duration,
};

use futures::future::{AbortHandle, abortable};

use super::{
    Connect, Disconnect, Heartbeat, LinkState, Protocol,
    driver::{Driver, News},
    effects::{Request, heard},
    line::Line,
    wire,
};
use crate::{
    App, Builder, Dispatcher, Effects, Fx, Key, Plugin, Reply, effect::repair::Replaced, json,
    plugin::share, time::Delay,
};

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
}

struct Running<P: Protocol, E> {
    link: Link<P, E>,
    line: Line,
    dispatcher: Dispatcher<E>,
    /// What the app was last told, if anything.
    state: RefCell<Option<LinkState>>,
    driver: Cell<Option<AbortHandle>>,
    /// Counts connections, so that one which was replaced does not tidy up after its successor.
    generation: Cell<u64>,
}

/// Fails what waits in the buffer, unless the link is wanted again by the time that it runs.
#[derive(Debug)]
struct GiveUp<P>(PhantomData<P>);

impl<P: Protocol> Fx for GiveUp<P> {
    type Output = ();

    async fn run(self, _: Reply<()>) {}
}

/// Sends what has waited for the link, once the event with this lineage has had its say.
#[derive(Debug)]
struct CatchUp<P>(u32, PhantomData<P>);

impl<P: Protocol> Fx for CatchUp<P> {
    type Output = ();

    async fn run(self, _: Reply<()>) {}
}

impl<P: Protocol, E: Debug + 'static> Running<P, E> {
    async fn connect(&self, url: &str, reply: &Reply<()>) {
        self.stop(LinkState::Disconnected);
        let Link { heartbeat, pauses, .. } = self.link;
        let format = if P::has_tables() { wire::ROWS_VERSION } else { wire::VERSION };
        let hello = (format, P::NAME, P::VERSION);
        let tell = &|news| self.dispatcher.run(self.effects_of(news));
        let driver = Driver { line: &self.line, hello, heartbeat, pauses, tell, reply };
        let (driving, handle) = abortable(driver.run(url));
        self.driver.set(Some(handle));
        self.line.is_wanted.set(true);
        let _stop = StopOnDrop(self, self.generation.get());
        if let Ok(refusal) = driving.await {
            self.stop(LinkState::Refused(refusal));
        }
    }

    /// The buffer outlasts the event that stopped the link, which may also connect anew.
    fn stop(&self, state: LinkState) {
        self.generation.update(|generation| generation + 1);
        if let Some(driver) = self.driver.take() {
            driver.abort();
            self.line.is_wanted.set(false);
            self.line.went_down();
            self.line.end_repeats();
            self.line.forget_values();
            let (key, give_up) = (Key::of_store(("stopped", P::NAME)), GiveUp::<P>(PhantomData));
            let told = self.effects_of(News::State(state)).keyed(key.clone());
            let give_up = Effects::from(give_up).when_idle(key);
            self.dispatcher.run(Effects::cancel(heard::<P>()).and(told).and(give_up));
        }
    }

    fn disconnect(&self) {
        self.line.is_wanted.set(false);
        self.line.went_down();
        self.line.give_up();
        self.stop(LinkState::Disconnected);
    }

    fn effects_of(&self, news: News) -> Effects<E> {
        match news {
            News::State(state) => {
                self.state.replace(Some(state.clone()));
                Effects::dispatch((self.link.state)(state))
            }
            News::Welcome => {
                let (key, lineage) =
                    (Key::of_store(("welcome", P::NAME)), self.dispatcher.new_lineage());
                self.line.greeting.set(Some(lineage));
                let told = self.effects_of(News::State(LinkState::Connected)).keyed(key.clone());
                let catch_up = Effects::from(CatchUp::<P>(lineage, PhantomData)).when_idle(key);
                self.dispatcher.in_lineage(lineage, told).and(catch_up)
            }
            News::Push(push) => {
                let event =
                    self.link.push.map(|event| json::decode(push.get().as_bytes()).map(event));
                Effects::from(event.map(|it| it.map(Effects::dispatch))).keyed(heard::<P>())
            }
            News::Error(why) => Effects::fail(why),
        }
    }

    /// A db from another time has the link's state of that time.
    fn repeat_state(&self) {
        let state = self.state.borrow().clone();
        self.dispatcher.run(state.map(|state| self.effects_of(News::State(state))));
    }
}

struct StopOnDrop<'a, P: Protocol, E: Debug + 'static>(&'a Running<P, E>, u64);

impl<P: Protocol, E: Debug + 'static> Drop for StopOnDrop<'_, P, E> {
    fn drop(&mut self) {
        if self.0.generation.get() == self.1 {
            self.0.stop(LinkState::Disconnected);
        }
    }
}

impl<A: App, P: Protocol> Plugin<A> for Link<P, A::Event> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let running = Rc::new(Running {
            line: Line::new(self.buffer),
            link: self,
            dispatcher: builder.dispatcher(),
            state: RefCell::default(),
            driver: Cell::new(None),
            generation: Cell::new(0),
        });
        builder
            .reg_fx(share!(running, async move |to: Connect<P>, reply| {
                running.connect(&to.0, &reply).await;
            }))
            .reg_fx(share!(running, async move |_: Disconnect<P>, _| running.disconnect()))
            .reg_fx(share!(running, async move |_: GiveUp<P>, _| running.line.give_up()))
            .reg_fx(share!(running, async move |catch_up: CatchUp<P>, reply| {
                // For the events that the handler has dispatched.
                reply.perform(Delay(Duration::ZERO)).next().await;
                running.line.catch_up(catch_up.0);
            }))
            .reg_fx(share!(running, async move |request: Request<P>, reply| {
                let _claim = running.line.request(request.0, running.dispatcher.lineage(), reply);
                std::future::pending().await
            }))
            .on_replace(move |it| (it.how >= Replaced::Jumped).then(|| running.repeat_state()))
    }
}

impl<P: Protocol, E> Debug for Link<P, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Link({})", P::NAME)
    }
}
