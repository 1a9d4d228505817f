use std::{
    any::{Any, TypeId, type_name},
    cell::{Cell, Ref, RefCell},
    fmt::{self, Debug},
    pin::Pin,
    rc::Rc,
    time::Duration,
};

use super::{
    Expected,
    clock::Clock,
    random::SplitMix,
    sources::{self, Sources},
    unexpected::Unexpected,
};
use crate::{
    App, Builder, Coeffects, Fx, Host, ManualHost, NewUuid, Now, Random, Store, StoreError,
    Subscription, Timestamp,
    browser::chord::Chord,
    effect::{AnyFx, ReplySink},
    interceptor::{Flow, Interceptor, Turn},
    page::{PageEvent, PageEvents},
    plugin::share,
    storage::Stored,
};

/// A chain of events that is this long does not end.
const MOST_EVENTS: usize = 1_000_000;

/// A real store with the outside world taken away, from [`Builder::test`].
///
/// - Events are handled at once, with all that they dispatch or delay by zero.
/// - Timers run on a virtual clock, which starts at 2025-01-01 00:00 UTC and moves only by
///   [`advance`](Self::advance).
/// - Nothing happens to the page but what is sent with [`page`](Self::page),
///   [`press`](Self::press) and [`emit`](Self::emit). The user is in UTC, and speaks `en-US`.
/// - Random numbers are the same in every run, UUIDs count up from 1, and storage reads as empty.
/// - Any other effect is not run, but waits to be [expected](Self::expect).
///
/// What was registered on the builder takes the place of these.
///
/// # Panics
///
/// When it is dropped with an effect that was neither expected nor [waived](Self::waive), a timer
/// that still runs, or an error that was not [taken](Self::take_errors).
pub struct TestStore<A: App> {
    store: Store<A>,
    world: Rc<World>,
}

/// Everything outside the store.
#[derive(Default)]
pub(super) struct World {
    host: ManualHost,
    clock: Clock,
    unexpected: RefCell<Unexpected>,
    /// Effects that were expected and not answered: they stay under way.
    pub(super) unanswered: RefCell<Vec<Rc<dyn ReplySink>>>,
    page_listeners: RefCell<Vec<Rc<dyn ReplySink>>>,
    sources: Sources,
    #[cfg(feature = "_database")]
    memory: Rc<super::memory::Memory>,
    waived: RefCell<Vec<TypeId>>,
    waived_all: Cell<bool>,
    events: RefCell<Vec<String>>,
    events_in_a_row: Cell<usize>,
    errors: RefCell<Vec<StoreError>>,
}

impl World {
    pub(super) fn settle(&self) {
        self.events_in_a_row.set(0);
        self.host.run_until_idle();
        self.clock.advance(Duration::ZERO, || self.host.run_until_idle());
    }

    pub(super) fn spawn(&self, future: impl Future<Output = ()> + 'static) {
        self.host.spawn(Box::pin(future));
    }

    fn coeffects(self: &Rc<Self>) -> Coeffects {
        let (world, random, ids) = (self.clone(), SplitMix::new(0), Cell::new(0));
        let cx = sources::locale(share!(world, move || world.clock.now()));
        #[cfg(feature = "_database")]
        let cx = self.memory.with_ids(cx);
        cx.with(move |_: &Now| world.clock.now())
            .with(move |_: &Random| random.next())
            .with(move |_: &NewUuid| {
                ids.update(|id| id + 1);
                uuid::Uuid::from_u128(ids.get())
            })
            .with(|_: &Stored| Ok(None))
    }

    fn loose_ends(&self) -> Vec<String> {
        let matters = |fx: &dyn AnyFx| {
            !self.waived_all.get() && !self.waived.borrow().contains(&(fx as &dyn Any).type_id())
        };
        let mut ends = Vec::new();
        for fx in self.unexpected.borrow().all().into_iter().filter(|fx| matters(*fx)) {
            ends.push(format!("{fx:?} was not expected: use `expect` or `waive`"));
        }
        self.clock.for_each_running(|fx, left| {
            if matters(fx) {
                ends.push(format!(
                    "{fx:?} has {left:?} to go: use `advance` or `waive`, or cancel it"
                ));
            }
        });
        ends.extend(self.errors.borrow().iter().map(|error| format!("{error}: use `take_errors`")));
        ends
    }
}

/// Its clock stands still, so that how the queue is sliced never depends on the machine.
pub(super) struct TestHost(pub(super) ManualHost);

impl Host for TestHost {
    fn soon(&self, job: Rc<dyn Fn()>) {
        self.0.soon(job);
    }

    fn later(&self, job: Rc<dyn Fn()>) {
        self.0.later(job);
    }

    fn spawn(&self, future: Pin<Box<dyn Future<Output = ()>>>) {
        self.0.spawn(future);
    }

    fn millis(&self) -> f64 {
        0.0
    }
}

struct EventLog(Rc<World>);

impl<A: App> Interceptor<A> for EventLog {
    fn before(&mut self, event: &A::Event, _: &mut Turn<'_, A>) -> Flow {
        self.0.events.borrow_mut().push(format!("{event:?}"));
        let in_a_row = self.0.events_in_a_row.replace(self.0.events_in_a_row.get() + 1);
        assert!(in_a_row < MOST_EVENTS, "the events do not end; the last was {event:?}");
        Flow::Continue
    }
}

impl<A: App> Builder<A> {
    /// Starts the store for a native test.
    pub fn test(self) -> TestStore<A> {
        self.test_with(Builder::start)
    }

    /// Starts the store for a native test, as a browser does in a page that a server has rendered.
    ///
    /// # Panics
    ///
    /// If `html` is no such page.
    #[cfg(feature = "_snapshots")]
    #[track_caller]
    pub fn test_hydrated(self, html: &str) -> TestStore<A> {
        let json =
            crate::ssr::Snapshot::find(html).expect("this is no page that a server has rendered");
        self.test_with(|builder| crate::ssr::takeover::start_without_a_view(builder, json))
    }

    fn test_with(self, start: impl FnOnce(Self) -> Store<A>) -> TestStore<A> {
        let world = Rc::new(World::default());
        let builder = self
            .host(TestHost(world.host.clone()))
            .intercept_first(EventLog(world.clone()))
            .observe_errors(share!(world, move |error| world
                .errors
                .borrow_mut()
                .push(error.clone())))
            .or_else(
                world.coeffects(),
                share!(world, move |fx, sink| {
                    #[cfg(feature = "_database")]
                    if super::memory::Memory::knows(&*fx) {
                        return world.memory.perform(fx, sink);
                    }
                    if (&*fx as &dyn Any).is::<PageEvents>() {
                        world.page_listeners.borrow_mut().push(sink);
                    } else if let Some(fx) = world.clock.take(fx, &sink)
                        && let Some(fx) = world.sources.take(fx, &sink)
                    {
                        world.unexpected.borrow_mut().add(fx, sink);
                    }
                    Box::pin(async {})
                }),
            );
        let store = start(builder);
        world.settle();
        TestStore { store, world }
    }
}

impl<A: App> TestStore<A> {
    /// Handles `event`, and all that follows from it without waiting.
    pub fn send(&mut self, event: A::Event) {
        self.store.dispatch(event);
        self.world.settle();
    }

    /// Moves the clock on. Each timer fires at its own time, with all that follows from it.
    /// A paint counts as 16 ms.
    pub fn advance(&mut self, time: Duration) {
        self.world.settle();
        self.world.clock.advance(time, || self.world.settle());
    }

    /// Tells whatever listens for [`PageEvents`] that the page was hidden, went offline, and so on.
    pub fn page(&mut self, event: PageEvent) {
        let listeners = self.world.page_listeners.borrow().clone();
        listeners.iter().for_each(|listener| listener.send(Box::new(event)));
        self.world.settle();
    }

    /// Presses a [`Shortcut`](crate::browser::Shortcut), and says whether one was listening. The focus
    /// counts as being wherever that needs it.
    ///
    /// # Panics
    ///
    /// If `keys` is no shortcut.
    #[track_caller]
    pub fn press(&mut self, keys: &str) -> bool {
        let chord = Chord::parse(keys).unwrap_or_else(|why| panic!("{why}"));
        self.tell_sources(|sources| sources.press(&chord))
    }

    /// Has each running [`WindowSize`](crate::browser::WindowSize),
    /// [`MediaQuery`](crate::browser::MediaQuery) or [`InView`](crate::browser::InView) that equals
    /// `source` reply with `output`, and says whether there was one.
    pub fn emit<F: Fx<Output: Clone> + PartialEq>(&mut self, source: F, output: F::Output) -> bool {
        self.tell_sources(|sources| sources.emit(&source, output))
    }

    fn tell_sources(&self, tell: impl FnOnce(&Sources) -> bool) -> bool {
        self.world.settle();
        let was_heard = tell(&self.world.sources);
        self.world.settle();
        was_heard
    }

    /// The time on the virtual clock.
    pub fn now(&self) -> Timestamp {
        self.world.clock.now()
    }

    /// The db.
    pub fn db(&self) -> Ref<'_, A> {
        self.store().db()
    }

    /// The value of a subscription.
    pub fn get<Form, S: Subscription<A, Form, Output: Clone>>(&self, subscription: S) -> S::Output {
        (*self.store().subscribe(subscription).get()).clone()
    }

    /// The store, once it has handled whatever a fake has sent it.
    pub fn store(&self) -> &Store<A> {
        self.world.settle();
        &self.store
    }

    /// The oldest effect of type `F` that has started and has not been expected yet.
    ///
    /// # Panics
    ///
    /// If there is none. The message lists those that there are.
    #[track_caller]
    pub fn expect<F: Fx>(&mut self) -> Expected<F> {
        self.expect_where(|_| true)
    }

    /// Like [`expect`](Self::expect), for the oldest that `matches`.
    #[track_caller]
    pub fn expect_where<F: Fx>(&mut self, matches: impl Fn(&F) -> bool) -> Expected<F> {
        self.world.settle();
        let mut started = self.world.unexpected.borrow_mut();
        let Some((fx, sink)) = started.take(matches) else {
            let others = started.all();
            let name = crate::event::without_paths(type_name::<F>());
            panic!("expected an effect of type `{name}`, but found only {others:#?}");
        };
        Expected::new(fx, sink, self.world.clone())
    }

    /// All effects of type `F` that have started and have not been expected yet, oldest first.
    pub fn expect_all<F: Fx>(&mut self) -> Vec<Expected<F>> {
        self.world.settle();
        let count = self.world.unexpected.borrow().count::<F>();
        (0..count).map(|_| self.expect()).collect()
    }

    /// Asserts that the test could end here: nothing unexpected, no running timer, no error.
    #[track_caller]
    pub fn expect_nothing(&mut self) {
        self.world.settle();
        let ends = self.world.loose_ends();
        assert!(ends.is_empty(), "the test has loose ends:\n- {}", ends.join("\n- "));
    }

    /// Lets the test end without expecting effects of type `F`, earlier or later ones.
    pub fn waive<F: Fx>(&mut self) {
        self.world.waived.borrow_mut().push(TypeId::of::<F>());
    }

    /// Lets the test end without expecting any effects. Errors still count.
    pub fn waive_all(&mut self) {
        self.world.waived_all.set(true);
    }

    /// The events that were handled since the last call, as their `Debug` output.
    pub fn take_events(&mut self) -> Vec<String> {
        self.world.settle();
        self.world.events.take()
    }

    /// What reached the error sink since the last call.
    pub fn take_errors(&mut self) -> Vec<StoreError> {
        self.world.settle();
        self.world.errors.take()
    }
}

impl<A: App> Drop for TestStore<A> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.expect_nothing();
        }
    }
}

impl<A: App> Debug for TestStore<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TestStore").field("loose_ends", &self.world.loose_ends()).finish()
    }
}
