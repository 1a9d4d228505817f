//! The browser's start after a server's. Effects are closures, and cannot be sent. So the app starts
//! anew, which brings them again, and they are held back until it is known which are still to run.
//!
//! If this start leads elsewhere than the server's did, the app keeps its own db and runs them all,
//! as if there had been no server. That is slower, and never wrong.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::{BTreeMap, VecDeque},
    rc::Rc,
    time::Duration,
};

use super::{
    Hydration,
    snapshot::{self, Entry, Fate, Snapshot},
    tether::{self, Tether},
};
use crate::{
    App, Builder, Effects, Store, StoreError,
    effect::{
        repair::Replaced,
        step::{Step, Then},
    },
    history::Locator,
    http::{Http, HttpError, Response},
    plugin::share,
    store::gate::{Arrival, Gate, Job, Objection, Role},
    time::Delay,
};

/// How long the page waits for the loads whose outputs are needed.
const PATIENCE: Duration = Duration::from_secs(5);

type Outcome = Result<Response, HttpError>;

#[derive(Default)]
struct Holder {
    /// What the server has met and this start has not yet, by mark.
    entries: RefCell<BTreeMap<u32, VecDeque<Entry>>>,
    /// Those that are held back, and the standing ones, each with its entry.
    met: RefCell<Vec<(Rc<Tether>, Option<Entry>)>>,
    /// The loads whose outputs are needed. Once it is open, whatever ends with its tether.
    needed: RefCell<Vec<Rc<Tether>>>,
    /// Is called when such a load has ended.
    on_progress: RefCell<Option<Box<dyn Fn()>>>,
    is_astray: Cell<bool>,
    is_open: Cell<bool>,
}

struct Progress(Rc<Holder>);

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.on_progress.borrow().iter().for_each(|tell| tell());
    }
}

impl Gate for Holder {
    fn admit(self: Rc<Self>, job: Job, arrival: &Arrival<'_>) -> Job {
        let marked = (!self.is_open.get()).then(|| snapshot::mark(&*job.0, arrival)).flatten();
        let Some((mark, role)) = marked else { return job };
        let (entry, tether) = (self.entry_for(mark, &*job.0, arrival), Rc::<Tether>::default());
        match entry.as_ref().map(|it| &it.fate) {
            Some(Fate::Replied(reply)) => {
                tether::answered(job, Box::new(Outcome::Ok(reply.clone())))
            }
            Some(&Fate::Needed { has_failed }) => {
                self.needed.borrow_mut().push(tether.clone());
                let progress = Progress(self);
                tether.follow(job, move |output| {
                    let differs =
                        output.downcast_ref().is_some_and(|it: &Outcome| it.is_err() != has_failed);
                    progress.0.is_astray.update(|was| was || differs);
                })
            }
            _ => {
                self.met.borrow_mut().push((tether.clone(), entry));
                match role {
                    Some(Role::Standing | Role::Listening) => tether.follow(job, |_| {}),
                    _ => tether.hold(job),
                }
            }
        }
    }
}

impl Holder {
    /// A request with a token that the server lacked is another request.
    fn entry_for(&self, mark: u32, fx: &dyn Any, arrival: &Arrival<'_>) -> Option<Entry> {
        let entry = self.entries.borrow_mut().get_mut(&mark)?.pop_front()?;
        let has_token =
            |http: &Http| arrival.prepared(http.clone()).header_value("authorization").is_some();
        (entry.is_authorized || !fx.downcast_ref().is_some_and(has_token)).then_some(entry)
    }

    /// Says whether there were any.
    fn drop_ended(&self) -> bool {
        let has_ended = |(_, entry): &mut (_, Option<Entry>)| {
            entry.as_ref().is_some_and(|it| matches!(it.fate, Fate::Ended))
        };
        let ended: Vec<_> = self.met.borrow_mut().extract_if(.., has_ended).collect();
        ended.iter().for_each(|(tether, _)| tether.end());
        !ended.is_empty()
    }

    fn open(&self) {
        self.is_open.set(true);
        for (tether, entry) in self.met.take() {
            let cut_off =
                || HttpError::Network("the page's server has sent it, and has no reply".to_owned());
            let is_once = entry.is_some_and(|it| it.is_once);
            tether.release(is_once.then(|| Box::new(Outcome::Err(cut_off())) as Box<dyn Any>));
            if tether.is_running() {
                self.needed.borrow_mut().push(tether);
            }
        }
    }
}

/// A store that has started, and has yet to take over what the server has sent.
pub(crate) struct Takeover<A: App> {
    holder: Rc<Holder>,
    hydration: Rc<Hydration<A>>,
    snapshot: Snapshot,
    shown: A,
}

impl<A: App> Takeover<A> {
    /// Has `builder` hold its effects back, unless `json` is of no use.
    pub(crate) fn prepare(builder: Builder<A>, json: &str) -> (Builder<A>, Option<Self>) {
        let read = Hydration::of(&builder).and_then(|hydration| {
            let snapshot = Snapshot::parse(json)?;
            let shown = hydration.shown(&snapshot.parts)?;
            Ok(Self { holder: Rc::default(), hydration, snapshot, shown })
        });
        let mut takeover = match read {
            Ok(takeover) => takeover,
            Err(why) => return (builder.on_started(|store| report(store, why)), None),
        };
        let holder = takeover.holder.clone();
        for entry in takeover.snapshot.effects.drain(..) {
            holder.entries.borrow_mut().entry(entry.mark).or_default().push_back(entry);
        }
        // A hot reload has brought back a later db than the server's.
        let on_jump = share!(holder, move |how| holder
            .is_astray
            .update(|was| was || how == Replaced::Jumped));
        (builder.gate(holder).on_replace(move |it| on_jump(it.how)), Some(takeover))
    }

    fn is_ready(&self, store: &Store<A>) -> bool {
        store.drain_finitely();
        self.holder.is_astray.get() || !self.holder.needed.borrow().iter().any(|it| it.is_running())
    }

    /// Calls `then` as soon as the outputs that are needed have come: as a rule, at once.
    pub(crate) fn when_ready(self, store: &Store<A>, then: impl FnOnce(Self, &Store<A>) + 'static) {
        if self.is_ready(store) {
            return then(self, store);
        }
        let (holder, timer, host) = (self.holder.clone(), Rc::<Tether>::default(), store.host());
        let progress = Progress(holder.clone());
        let wait: Job = (Box::new(Delay(PATIENCE)), Then::Steps(Vec::new()));
        let (fx, sequel) = timer.follow(wait, move |_| progress.0.is_astray.set(true));
        store.run(Effects::of(Step::Run { fx, then: sequel }));

        let (waiting, store) = (RefCell::new(Some((self, then))), store.downgrade());
        let check: Rc<dyn Fn()> = Rc::new(move || {
            let Some(store) = store.upgrade() else { return };
            let ready = waiting.borrow_mut().take_if(|(takeover, _)| takeover.is_ready(&store));
            if let Some((takeover, then)) = ready {
                timer.end();
                then(takeover, &store);
            }
        });
        holder.on_progress.replace(Some(Box::new(move || host.later(check.clone()))));
    }

    /// Lets `show` see the store as the server has rendered it, and then lets it run. Says whether it
    /// goes on from the server's db.
    pub(crate) fn finish(mut self, store: &Store<A>, show: impl FnOnce()) -> bool {
        self.holder.on_progress.take();
        let is_ready = self.is_ready(store);
        store.showing(&mut self.shown, self.snapshot.is_pending(), show);
        let is_taken =
            is_ready && self.is_on_its_page(store) && store.edit(|db| self.take(db, store));
        while is_taken && self.holder.drop_ended() {
            store.resume_waiting();
        }
        self.holder.entries.take();
        store.announce(is_taken.then_some(Replaced::Hydrated));
        // The repairs first, which may cancel what is held.
        store.drain_finitely();
        self.holder.open();
        is_taken
    }

    /// For a test or a simulation.
    pub(crate) fn without_a_view(self, store: &Store<A>) {
        self.when_ready(store, |takeover, store| _ = takeover.finish(store, || {}));
    }

    fn is_on_its_page(&self, store: &Store<A>) -> bool {
        let route = store
            .extensions::<Locator<A>>()
            .last()
            .map(|it| snapshot::hash(&(it.url)(&store.db())));
        !self.holder.is_astray.get() && route == self.snapshot.route
    }

    fn take(&self, db: &mut A, store: &Store<A>) -> bool {
        let Ok(undo) = self.hydration.put(&self.snapshot.parts, db) else { return false };
        let is_refused = store.extensions::<Objection<A>>().any(|objects| objects.0(db));
        if is_refused {
            undo.into_iter().rev().for_each(|undo| undo(db));
        }
        !is_refused
    }
}

pub(super) fn report<A: App>(store: &Store<A>, message: String) {
    store.report(StoreError::Failed { source: "hydration".to_owned(), message });
}
