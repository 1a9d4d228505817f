//! The browser's start after a server's. Effects are closures, and cannot be sent. So the app starts
//! anew, which brings them again, and they are held back until it is known which are still to run.
//!
//! If this start leads elsewhere than the server's did, the app keeps its own db and runs them all,
//! as if there had been no server. That is slower, and never wrong.

use std::{cell::RefCell, collections::VecDeque, mem, rc::Rc, time::Duration};

use uuid::Uuid;

use super::{
    Hydration,
    holder::Holder,
    snapshot::{self, Snapshot},
    tether::Tether,
};
use crate::{
    App, Builder, Effects, Store, StoreError,
    effect::{
        repair::Replaced,
        step::{Step, Then},
    },
    history::Locator,
    plugin::share,
    store::gate::{Job, Objection},
    time::Delay,
};

/// How long the page waits for the loads whose outputs are needed.
const PATIENCE: Duration = Duration::from_secs(5);

/// A store that has started, and has yet to take over what the server has sent.
pub(crate) struct Takeover<A: App> {
    holder: Rc<Holder>,
    hydration: Rc<Hydration<A>>,
    snapshot: Snapshot,
    shown: A,
    ids: Rc<RefCell<VecDeque<Option<Uuid>>>>,
}

impl<A: App> Takeover<A> {
    /// Has `builder` start from where the server's did and hold its effects back, unless `json` is of no use.
    pub(crate) fn prepare(mut builder: Builder<A>, json: &str) -> (Builder<A>, Option<Self>) {
        let read = Hydration::of(&builder).and_then(|hydration| {
            let mut snapshot = Snapshot::parse(json)?;
            let shown = hydration.shown(&snapshot.parts)?;
            hydration.seed(&snapshot, builder.db_mut())?;
            let holder = Holder::new(mem::take(&mut snapshot.effects));
            let ids = Rc::new(RefCell::new(mem::take(&mut snapshot.ids).into()));
            Ok(Self { holder, hydration, snapshot, shown, ids })
        });
        let takeover = match read {
            Ok(takeover) => takeover,
            Err(why) => return (builder.on_started(|store| report(store, why)), None),
        };
        let Self { holder, ids, .. } = &takeover;
        let builder = builder
            .gate(holder.clone())
            .map_ids(share!(ids, move |own| ids.borrow_mut().pop_front().flatten().unwrap_or(own)))
            .on_started(share!(holder, move |store| _ = holder.host.set(store.host())))
            // A hot reload has brought back a later db than the server's.
            .on_replace(share!(holder, move |it| (it.how == Replaced::Jumped)
                .then(|| holder.is_astray.set(true))));
        (builder, Some(takeover))
    }

    /// The app will keep its own db.
    pub(super) fn give_up(&self) {
        self.holder.give_up();
    }

    fn is_ready(&self, store: &Store<A>) -> bool {
        store.drain_finitely();
        while self.holder.give_next_reply() {
            store.drain_finitely();
        }
        self.holder.is_astray.get() || !self.holder.is_loading()
    }

    /// Calls `then` as soon as the outputs that are needed have come: as a rule, at once.
    pub(crate) fn when_ready(self, store: &Store<A>, then: impl FnOnce(Self, &Store<A>) + 'static) {
        if self.is_ready(store) {
            return then(self, store);
        }
        let (holder, timer) = (self.holder.clone(), Rc::<Tether>::default());
        let wait: Job = (Box::new(Delay(PATIENCE)), Then::Steps(Vec::new()));
        let (fx, sequel) = timer.follow(wait, share!(holder, move |_| holder.give_up()));
        store.run(Effects::of(Step::Run { fx, then: sequel }));

        let (waiting, store) = (RefCell::new(Some((self, then))), store.downgrade());
        holder.on_progress.replace(Some(Rc::new(move || {
            let Some(store) = store.upgrade() else { return };
            let ready = waiting.borrow_mut().take_if(|(takeover, _)| takeover.is_ready(&store));
            if let Some((takeover, then)) = ready {
                timer.end();
                then(takeover, &store);
            }
        })));
    }

    /// Lets `show` see the store as the server has rendered it, and then lets it run. Says whether it
    /// goes on from the server's db.
    pub(crate) fn finish(mut self, store: &Store<A>, show: impl FnOnce()) -> bool {
        let is_ready = self.is_ready(store);
        self.holder.compare();
        self.ids.take();
        store.showing(&mut self.shown, self.snapshot.is_pending(), show);
        let is_taken =
            is_ready && self.is_on_its_page(store) && store.edit(|db| self.take(db, store));
        while is_taken && self.holder.drop_ended() {
            store.resume_waiting();
        }
        self.holder.forget_reads();
        store.announce(is_taken.then_some(Replaced::Hydrated));
        // The repairs first, which may cancel what is held.
        store.drain_finitely();
        self.holder.open();
        is_taken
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

/// For a test or a simulation.
pub(crate) fn start_without_a_view<A: App>(builder: Builder<A>, json: &str) -> Store<A> {
    let (builder, takeover) = Takeover::prepare(builder, json);
    let store = builder.start();
    if let Some(takeover) = takeover {
        takeover.when_ready(&store, |takeover, store| _ = takeover.finish(store, || {}));
    }
    store
}

pub(super) fn report<A: App>(store: &Store<A>, message: String) {
    store.report(StoreError::Failed { source: "hydration".to_owned(), message });
}
