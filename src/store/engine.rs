//! The loop itself: an event goes through the interceptors and the handler, then its effects
//! start, then the watches are checked.

use std::{
    any::Any,
    cell::{Cell, Ref, RefCell},
    rc::{Rc, Weak},
};

use super::{
    Builder, Change, Store, StoreError,
    builder::{ErrorSink, StopHook, Watch},
    host::default_host,
    lanes::{Lanes, Ticket},
    pump::{Pump, Work},
    queue::{Envelope, Lineage, Origin, Queue, RUNAWAY_DEPTH},
    runner::{Inbox, Runner, is_from_sink},
};
use crate::{
    event::{
        App, Effects, EventName, Key,
        interceptor::{self, Interceptor, Turn},
        step::Tag,
    },
    platform,
    subscription::{Graph, Inputs, Node, Scope},
};

pub(super) struct Engine<A: App> {
    pub(super) scope: Scope,
    pub(super) extensions: Vec<Box<dyn Any>>,
    state: Rc<State<A>>,
    pub(super) graph: Rc<Graph>,
    pump: Rc<Pump>,
    runner: Rc<Runner>,
    queue: RefCell<Queue<A::Event>>,
    queue_limit: usize,
    interceptors: RefCell<Vec<Box<dyn Interceptor<A>>>>,
    watches: RefCell<Vec<Watch<A::Event>>>,
    on_stop: RefCell<Vec<StopHook<A>>>,
    on_error: ErrorSink<A::Event>,
    /// Callbacks of `dispatch_then` whose events have been handled.
    done: RefCell<Vec<Box<dyn FnOnce()>>>,
    /// What an event that is dispatched now inherits.
    lineage: Cell<Lineage>,
    reported_full: Cell<bool>,
    reported_runaway: Cell<bool>,
    stopped: Cell<bool>,
    paused: Cell<bool>,
}

/// What subscriptions read. It outlives the engine for as long as any of them does.
struct State<A> {
    db: RefCell<A>,
    lanes: Rc<Lanes>,
    inbox: Weak<dyn Inbox>,
}

impl<A: App> Engine<A> {
    pub(super) fn start(builder: Builder<A>) -> Store<A> {
        let host = builder.host.unwrap_or_else(default_host);
        let engine = Rc::new_cyclic(|this: &Weak<Self>| {
            let weak = this.clone();
            let lanes = Lanes::new(move || drop(weak.upgrade().inspect(|it| it.on_keys_changed())));
            let db = RefCell::new(builder.db);
            let state = Rc::new(State { db, lanes: lanes.clone(), inbox: this.clone() });
            let graph = Graph::new(Some(state.clone()));
            Self {
                scope: Scope { root: Node::input(&graph) },
                graph,
                pump: Pump::new(host.clone(), this.clone()),
                runner: Runner::new(
                    lanes,
                    builder.cx,
                    builder.interpreters,
                    host,
                    state.clone(),
                    this.clone(),
                ),
                state,
                queue: RefCell::default(),
                queue_limit: builder.queue_limit,
                extensions: builder.extensions,
                interceptors: RefCell::new(builder.interceptors),
                watches: RefCell::default(),
                on_stop: RefCell::new(builder.on_stop),
                on_error: builder.on_error,
                done: RefCell::default(),
                lineage: Cell::default(),
                reported_full: Cell::new(false),
                reported_runaway: Cell::new(false),
                stopped: Cell::new(false),
                paused: Cell::new(false),
            }
        });
        engine.pump.exclusively(|| {
            for hook in builder.on_start {
                let effects = hook(&mut engine.state.db.borrow_mut(), &engine.runner.cx);
                engine.commit(effects, "start");
                while engine.queue.borrow().next_goes_first() && engine.step() {}
            }
            engine
                .watches
                .replace(builder.watches.into_iter().map(|it| it(&engine.scope)).collect());
            let effects = engine.state.db.borrow_mut().start(&engine.runner.cx);
            engine.commit(effects, "start");
        });
        let store = Store(engine);
        builder.on_started.into_iter().for_each(|hook| hook(&store));
        store.0.pump.start();
        store
    }

    #[track_caller]
    pub(super) fn db(&self) -> Ref<'_, A> {
        self.state.db.try_borrow().expect("a handler cannot read the store: the db is its `self`")
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stopped.get()
    }

    pub(super) fn is_paused(&self) -> bool {
        self.paused.get()
    }

    pub(super) fn set_paused(&self, paused: bool) {
        self.paused.set(paused);
        self.pump.wake();
    }

    pub(super) fn run(&self, effects: Effects<A::Event>) {
        self.runner.start(effects.steps, "run");
    }

    pub(super) fn simulate(&self, db: &mut A, event: A::Event) -> Effects<A::Event> {
        self.intercept(db, event, None, true).0
    }

    fn intercept(
        &self,
        db: &mut A,
        event: A::Event,
        cause: Option<Tag>,
        is_simulated: bool,
    ) -> (Effects<A::Event>, EventName) {
        let (effects, name) = (Effects::none(), EventName::of(&event));
        let mut turn = Turn { db, effects, cx: &self.runner.cx, event: name, cause, is_simulated };
        interceptor::run(&mut self.interceptors.borrow_mut(), event, &mut turn);
        (turn.effects, name)
    }

    pub(super) fn enqueue(&self, event: A::Event, origin: Origin, first: bool) {
        if self.is_stopped() {
            return;
        }
        let is_own = matches!(origin, Origin::Effect(_));
        if self.is_paused() && !is_own {
            self.drop_unhandled(origin);
        } else if self.queued() >= self.queue_limit
            && !matches!(&origin, Origin::Effect(it) if is_from_sink(it))
        {
            self.refuse(EventName::of(&event), origin);
        } else {
            let lineage = self.lineage.get();
            let lineage = Lineage { first: first || lineage.first, ..lineage };
            self.queue.borrow_mut().push(Envelope { event, origin, lineage });
        }
        self.pump.wake();
    }

    pub(super) fn dispatch_sync(&self, event: A::Event) {
        if !self.is_free() || self.is_paused() {
            return self.enqueue(event, Origin::Outside, false);
        }
        self.out_of_turn(|| self.handle(event, Lineage::default(), None));
    }

    pub(super) fn replace_db(&self, db: A) -> Result<A, A> {
        if !self.is_free() {
            return Err(db);
        }
        let old = self.state.db.replace(db);
        self.out_of_turn(|| {
            self.scope.root.touch();
            if !self.is_paused() {
                self.cancel_orphans();
            }
            self.check_watches(Change::Replacement);
        });
        Ok(old)
    }

    fn out_of_turn(&self, change: impl FnOnce()) {
        self.pump.exclusively(|| {
            change();
            self.publish();
        });
        if !self.is_idle() {
            self.pump.wake();
        }
    }

    pub(super) fn drain(&self) {
        if self.is_free() {
            self.pump.drain();
        }
    }

    pub(super) fn report(&self, error: StoreError) {
        self.runner.start_for_sink((self.on_error)(&error).steps);
    }

    pub(super) fn stop(&self) {
        self.stopped.set(true);
        // From inside a handler the db is taken, and `commit` comes back here.
        let Ok(db) = self.state.db.try_borrow() else { return };
        let hooks = self.on_stop.take().into_iter().rev();
        let effects: Effects<A::Event> = hooks.map(|hook| hook(&db)).collect();
        drop(db);
        self.runner.start(effects.steps, "stop");
        self.runner.stop();
        drop(self.queue.take());
    }

    /// Whether an event can be handled right now: not inside another, nor while the db is read.
    fn is_free(&self) -> bool {
        !self.is_stopped() && !self.pump.is_busy() && self.state.db.try_borrow_mut().is_ok()
    }

    fn handle(&self, event: A::Event, lineage: Lineage, cause: Option<Tag>) {
        let queued_before = self.queued();
        let depth = lineage.depth.saturating_add(1);
        self.lineage.set(Lineage { depth, ..lineage });

        // A handler that panics may have changed the db first.
        let (effects, name) = platform::or_repair(
            || self.intercept(&mut self.state.db.borrow_mut(), event, cause, false),
            || self.scope.root.touch(),
        );
        self.commit(effects, name.as_str());

        self.cancel_orphans();
        self.check_watches(Change::Event);
        // What listeners dispatch next continues the chain, but does not go first.
        self.lineage.set(Lineage { depth, first: false });
        if depth >= RUNAWAY_DEPTH
            && self.queued() > queued_before
            && !self.reported_runaway.replace(true)
        {
            self.report(StoreError::Runaway { event: name.to_string() });
        }
    }

    fn commit(&self, effects: Effects<A::Event>, source: &str) {
        self.scope.root.touch();
        if self.is_stopped() {
            self.stop();
        } else if !effects.is_empty() {
            self.runner.start(effects.steps, source);
        }
    }

    fn cancel_orphans(&self) {
        self.runner.lanes.cancel_orphans(&*self.state.db.borrow());
    }

    fn check_watches(&self, change: Change) {
        for watch in self.watches.borrow_mut().iter_mut() {
            self.runner.start(watch(change).steps, "on_change");
        }
    }

    fn drop_unhandled(&self, origin: Origin) {
        if let Origin::Awaited(done) = origin {
            self.done.borrow_mut().push(done);
        }
    }

    fn refuse(&self, event: EventName, origin: Origin) {
        self.drop_unhandled(origin);
        if !self.reported_full.replace(true) {
            self.report(StoreError::QueueFull {
                event: event.to_string(),
                limit: self.queue_limit,
            });
        }
    }

    fn on_keys_changed(&self) {
        self.graph.touch_keys();
        if !self.is_idle() {
            self.pump.wake();
        }
    }
}

impl<A: App> Work for Engine<A> {
    fn step(&self) -> bool {
        if self.is_paused() {
            return false;
        }
        self.runner.resume();
        let Some(envelope) = self.queue.borrow_mut().pop() else { return false };
        let mut cause = None;
        match envelope.origin {
            Origin::Effect(ticket) if ticket.is_cancelled() => return true,
            // Released first: to its own event's handler, an effect that has ended is not pending.
            Origin::Effect(ticket) => cause = ticket.tag(),
            Origin::Awaited(done) => self.done.borrow_mut().push(done),
            Origin::Outside => {}
        }
        self.handle(envelope.event, envelope.lineage, cause);
        true
    }

    fn publish(&self) {
        // A key can stop being pending without any event.
        self.check_watches(Change::Event);
        self.graph.publish(&*self.state.db.borrow());
        if !self.done.borrow().is_empty() {
            self.done.take().into_iter().for_each(|done| done());
        }
        self.lineage.take();
        self.reported_full.set(false);
        if self.queued() == 0 {
            self.reported_runaway.set(false);
        }
    }

    fn queued(&self) -> usize {
        self.queue.borrow().len()
    }

    fn is_idle(&self) -> bool {
        (self.is_paused() || self.queued() == 0 && !self.runner.lanes.has_ready())
            && !self.graph.has_work()
            && self.done.borrow().is_empty()
    }
}

impl<A: App> Inbox for Engine<A> {
    fn deliver(&self, event: Box<dyn Any>, ticket: Rc<Ticket>, first: bool) {
        if let Ok(event) = event.downcast() {
            self.enqueue(*event, Origin::Effect(ticket), first);
        }
    }

    fn report(&self, error: StoreError) {
        Self::report(self, error);
    }
}

impl<A: App> Drop for Engine<A> {
    fn drop(&mut self) {
        self.stop();
    }
}

impl<A: App> Inputs for State<A> {
    fn with_db(&self, look: &mut dyn FnMut(&dyn Any)) {
        if let Ok(db) = self.db.try_borrow() {
            look(&*db);
        }
    }

    fn is_pending(&self, key: &Key) -> bool {
        self.lanes.is_pending(key)
    }

    fn pending_keys(&self) -> Vec<Key> {
        self.lanes.pending_keys()
    }

    fn report_cycle(&self, path: String) {
        if let Some(inbox) = self.inbox.upgrade() {
            inbox.report(StoreError::Cycle { path });
        }
    }
}
