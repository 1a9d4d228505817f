//! All that is outside the stores, and the interpreters through which a page reaches it.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use super::{network::Request, storage::Storage, storms::Tally};
use crate::{
    Coeffects, Key, ManualHost, NewUuid, Now, Random, StoreError,
    browser::Modal,
    effect::{AnyFx, LocalFuture, ReplySink, step::Then},
    history::MemoryHistory,
    http::{Http, Response},
    page::{ConfirmUnload, Cookie, CookieWrite, PageEvent, PageEvents, jar::Jar},
    plugin::share,
    storage::{StorageChanges, StorageWrite, Stored},
    testing::{
        clock::Clock,
        random::SplitMix,
        sources::{self, Sources},
    },
};

#[derive(Default)]
pub(super) struct Outside {
    pub(super) clock: Clock,
    pub(super) storage: RefCell<Storage>,
    pub(super) cookies: RefCell<Jar>,
    #[cfg(feature = "_database")]
    pub(super) memory: Rc<crate::testing::memory::Memory>,
    pub(super) requests: RefCell<Vec<Request>>,
    #[cfg(feature = "remote")]
    pub(super) connections: RefCell<Vec<super::sockets::Connection>>,
    /// The tab whose code ran last, which is the one to blame for a panic.
    pub(super) active_tab: Cell<usize>,
    pub(super) errors: RefCell<Vec<(usize, StoreError)>>,
    /// There while the world looks out for a storm.
    pub(super) tally: RefCell<Option<Tally>>,
    pub(super) endless: usize,
    /// Whether the panic that ends the run is the world's own, over something without end.
    pub(super) has_given_up: Cell<bool>,
}

impl Outside {
    /// `sent` gives the place that something goes to, and its content.
    pub(super) fn count(&self, tab: usize, sent: impl FnOnce() -> (String, String)) {
        if let Some(tally) = &mut *self.tally.borrow_mut() {
            let (place, content) = sent();
            tally.count(tab, place, content);
        }
    }
}

/// Notes whose timer it is that fires, since all tabs share the clock.
struct Noting(Rc<dyn ReplySink>, usize, Weak<Outside>);

impl ReplySink for Noting {
    fn send_under(&self, key: Option<Key>, output: Box<dyn Any>) {
        self.2.upgrade().inspect(|outside| outside.active_tab.set(self.1));
        self.0.send_under(key, output);
    }

    fn perform(&self, fx: Box<dyn AnyFx>, then: Then) -> Box<dyn Any> {
        self.0.perform(fx, then)
    }

    fn coeffects(&self) -> Coeffects {
        self.0.coeffects()
    }

    fn fail(&self, message: String) {
        self.0.fail(message);
    }

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// One load of the app in a tab.
pub(super) struct Page {
    pub(super) tab: usize,
    pub(super) host: ManualHost,
    pub(super) history: MemoryHistory,
    pub(super) outside: Rc<Outside>,
    random: SplitMix,
    listeners: RefCell<Vec<Rc<dyn ReplySink>>>,
    pub(super) sources: Sources,
    /// A page that is unloaded runs no `on_stop` hook, while a store that is dropped does.
    pub(super) is_unloaded: Cell<bool>,
    /// With nothing from outside in between.
    pub(super) events_in_a_row: Cell<usize>,
    /// What the db has said is running, after each event since the world began to look.
    pub(super) standing_claims: RefCell<Vec<String>>,
}

impl Page {
    pub(super) fn new(tab: usize, history: MemoryHistory, outside: Rc<Outside>, seed: u64) -> Self {
        let (host, listeners, is_unloaded, events_in_a_row, standing_claims) = Default::default();
        let random = SplitMix::new(seed);
        Self {
            tab,
            host,
            history,
            outside,
            random,
            listeners,
            sources: Sources::default(),
            is_unloaded,
            events_in_a_row,
            standing_claims,
        }
    }

    pub(super) fn seed(&self) -> u64 {
        self.random.next()
    }

    pub(super) fn tell(&self, event: PageEvent) {
        let listeners = self.listeners.borrow().clone();
        listeners.iter().for_each(|listener| listener.send(Box::new(event)));
    }

    /// Only a panic gets out of a queue that never empties.
    pub(super) fn count_event(&self, event: &dyn std::fmt::Debug) {
        let Outside { active_tab, clock, requests, endless, has_given_up, .. } = &*self.outside;
        active_tab.set(self.tab);
        self.events_in_a_row.update(|count| count + 1);
        let what = if self.events_in_a_row.get() > *endless {
            "the events do not end"
        } else if clock.runs_more_than(*endless) {
            "the timers multiply"
        } else if requests.borrow().len() > *endless {
            "the requests multiply"
        } else {
            return;
        };
        has_given_up.set(true);
        panic!("{what}; the last event was {event:?}");
    }

    pub(super) fn coeffects(self: &Rc<Self>) -> Coeffects {
        let page = self;
        let cx = sources::locale(share!(page, move || page.outside.clock.now()));
        #[cfg(feature = "_database")]
        let cx = self.outside.memory.with_ids(cx);
        cx.with(share!(page, move |_: &Now| page.outside.clock.now()))
            .with(share!(page, move |_: &Random| page.random.next()))
            .with(share!(page, move |_: &NewUuid| {
                let bits = u128::from(page.random.next()) << 64 | u128::from(page.random.next());
                uuid::Builder::from_random_bytes(bits.to_le_bytes()).into_uuid()
            }))
            .with(share!(page, move |cookie: &Cookie| page.outside.cookies.borrow().get(*cookie)))
            .with(share!(page, move |target: &Stored| {
                page.outside.storage.borrow().read(page.tab, target)
            }))
    }

    /// An effect that the world does not know runs its own interpreter.
    pub(super) fn perform(&self, fx: Box<dyn AnyFx>, sink: Rc<dyn ReplySink>) -> LocalFuture {
        #[cfg(feature = "_database")]
        if crate::testing::memory::Memory::knows(&*fx) {
            return self.use_database(fx, sink);
        }
        if (&*fx as &dyn Any).is::<ConfirmUnload>() {
            return Box::pin(std::future::pending());
        } else if (&*fx as &dyn Any).is::<Modal>() {
            self.sources.add(fx, &sink);
            return Box::pin(async {});
        }
        let unknown = (!self.is_unloaded.get() && !self.take(&*fx, &sink)).then_some(fx);
        let noting = Rc::new(Noting(sink.clone(), self.tab, Rc::downgrade(&self.outside))) as Rc<_>;
        let unknown = unknown.and_then(|fx| self.sources.take(fx, &sink));
        match unknown.and_then(|fx| self.outside.clock.take(fx, &noting)) {
            Some(fx) => fx.start(sink),
            None => Box::pin(async {}),
        }
    }

    fn take(&self, fx: &dyn Any, sink: &Rc<dyn ReplySink>) -> bool {
        let Self { tab, outside, .. } = self;
        #[cfg(feature = "remote")]
        if let Some(crate::remote::Socket(url)) = fx.downcast_ref() {
            let id = self.random.next() >> 11;
            let opened = super::sockets::Connection::open(*tab, id, url.clone(), sink.clone());
            outside.connections.borrow_mut().push(opened);
            return true;
        }
        // A request with retries performs each attempt as a request of its own.
        if let Some(http) = fx.downcast_ref::<Http>().filter(|http| !http.has_retry()) {
            match http.body() {
                Ok(_) => {
                    let request = Request::new(*tab, http.clone(), sink.clone());
                    outside.count(*tab, || request.place_and_content());
                    outside.requests.borrow_mut().push(request);
                }
                Err(error) => sink.send(Box::new(Err::<Response, _>(error))),
            }
        } else if let Some(write) = fx.downcast_ref::<StorageWrite>() {
            let result = outside.storage.borrow_mut().write(*tab, write);
            sink.send(Box::new(result));
        } else if let Some(changes) = fx.downcast_ref::<StorageChanges>() {
            outside.storage.borrow_mut().listen(*tab, changes.target().clone(), sink.clone());
        } else if let Some(write) =
            fx.downcast_ref::<CookieWrite>().filter(|it| it.fault().is_none())
        {
            outside.cookies.borrow_mut().set(write.header());
            sink.send(Box::new(()));
        } else if fx.is::<PageEvents>() {
            self.listeners.borrow_mut().push(sink.clone());
        } else {
            return false;
        }
        true
    }
}
