//! The loop itself: an event goes through the interceptors and the handler, then its effects
//! start, then the hooks on changes run.

use std::{
    any::Any,
    cell::{Cell, Ref, RefCell},
    rc::{Rc, Weak},
};

use super::{
    Change, Replacement, StoreError,
    blueprint::{Blueprint, ChangeHook, ErrorSink, Ignition, ReplaceHook, StopHook},
    lanes::Lanes,
    pump::{Pump, Work},
    queue::{Envelope, Lineage, Origin, Queue, RUNAWAY_DEPTH},
    runner::{Inbox, Runner, is_from_sink},
    state::State,
    ticket::Ticket,
};
use crate::{
    effect::{
        Effects, Key,
        repair::{Load, Occasion, Replaced},
        step::Tag,
    },
    event::{
        App, EventName,
        interceptor::{self, Interceptor, Turn},
    },
    platform::{self, default_host},
    subscription::{Graph, Node, Root},
};

pub(super) struct Engine<A: App> {
    pub(super) root: Root,
    pub(super) extensions: Vec<Box<dyn Any>>,
    pub(super) state: Rc<State<A>>,
    pub(super) graph: Rc<Graph>,
    pub(super) pump: Rc<Pump>,
    pub(super) runner: Rc<Runner>,
    queue: RefCell<Queue<A::Event>>,
    queue_limit: usize,
    interceptors: RefCell<Vec<Box<dyn Interceptor<A>>>>,
    on_change: RefCell<Vec<ChangeHook<A::Event>>>,
    on_stop: RefCell<Vec<StopHook<A>>>,
    on_replace: Vec<ReplaceHook<A>>,
    on_error: ErrorSink<A::Event>,
    /// Callbacks of `dispatch_then` whose events have been handled.
    done: RefCell<Vec<Box<dyn FnOnce()>>>,
    reported_full: Cell<bool>,
    reported_runaway: Cell<bool>,
    stopped: Cell<bool>,
    paused: Cell<bool>,
}

struct Handled<E> {
    effects: Effects<E>,
    name: EventName,
    replaced: Option<Replaced>,
}

impl<A: App> Engine<A> {
    /// An engine in which nothing has run, and what it takes to start it.
    pub(super) fn new(blueprint: Blueprint<A>) -> (Rc<Self>, Ignition<A>) {
        let host = blueprint.host.unwrap_or_else(default_host);
        let engine = Rc::new_cyclic(|this: &Weak<Self>| {
            let weak = this.clone();
            let lanes =
                Lanes::new(move |key| drop(weak.upgrade().inspect(|it| it.on_key_changed(key))));
            let state = Rc::new(State::new(blueprint.db, lanes.clone(), this.clone()));
            let graph = Graph::new(Some(state.clone()));
            Self {
                root: Root { node: Node::input(&graph) },
                graph,
                pump: Pump::new(host.clone(), this.clone()),
                runner: Runner::new(
                    lanes,
                    blueprint.cx,
                    blueprint.interpreters,
                    host,
                    state.clone(),
                    this.clone(),
                ),
                state,
                queue: RefCell::default(),
                queue_limit: blueprint.queue_limit,
                extensions: blueprint.extensions,
                interceptors: RefCell::new(blueprint.interceptors),
                on_change: RefCell::default(),
                on_stop: RefCell::new(blueprint.on_stop),
                on_replace: blueprint.on_replace,
                on_error: blueprint.on_error,
                done: RefCell::default(),
                reported_full: Cell::new(false),
                reported_runaway: Cell::new(false),
                stopped: Cell::new(false),
                paused: Cell::new(false),
            }
        });
        (engine, blueprint.ignition)
    }

    /// The queue does not run yet.
    pub(super) fn start(blueprint: Blueprint<A>) -> Rc<Self> {
        let (engine, Ignition { outlet, on_start, on_change }) = Self::new(blueprint);
        engine.pump.exclusively(|| {
            outlet.connect(&engine.runner);
            for hook in on_start {
                let effects = hook(&mut engine.state.db.borrow_mut(), &engine.runner.cx);
                engine.commit(effects, "start");
                while engine.queue.borrow().next_goes_first() && engine.step() {}
            }
            engine.on_change.replace(on_change.into_iter().map(|it| it(&engine.root)).collect());
            let effects = engine.state.db.borrow_mut().start(&engine.runner.cx);
            engine.commit(effects, "start");
        });
        engine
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
        self.intercept(db, event, None, None).effects
    }

    /// Without an occasion it is a simulation.
    fn intercept(
        &self,
        db: &mut A,
        event: A::Event,
        cause: Option<Tag>,
        occasion: Option<Occasion>,
    ) -> Handled<A::Event> {
        let mut turn = Turn {
            db,
            effects: Effects::none(),
            cx: &self.runner.cx,
            event: EventName::of(&event),
            cause,
            is_simulated: occasion.is_none(),
            occasion: occasion.unwrap_or_default(),
            replaced: occasion.is_some_and(Occasion::is_load).then_some(Replaced::Restored),
        };
        interceptor::run(&mut self.interceptors.borrow_mut(), event, &mut turn);
        Handled { effects: turn.effects, name: turn.event, replaced: turn.replaced }
    }

    pub(super) fn enqueue(&self, event: A::Event, origin: Origin, first: bool) {
        if self.is_stopped() {
            return;
        }
        let (is_own, lineage) = (matches!(origin, Origin::Effect(_)), self.runner.lineage.get());
        if self.is_paused() && !is_own {
            self.drop_unhandled(origin);
        } else if self.queued() >= self.queue_limit
            && lineage.occasion != Occasion::Repair
            && !matches!(&origin, Origin::Effect(it) if is_from_sink(it))
        {
            self.refuse(EventName::of(&event), origin);
        } else {
            let lineage = Lineage { first: first || lineage.first, ..lineage };
            self.queue.borrow_mut().push(Envelope { event, origin, lineage });
        }
        self.pump.wake();
    }

    pub(super) fn dispatch_sync(&self, event: A::Event) {
        if !self.is_free() || self.is_paused() {
            return self.enqueue(event, Origin::Outside, false);
        }
        self.out_of_turn(|| self.handle(event, Lineage::default(), None, false));
    }

    pub(super) fn replace_db(&self, db: A, how: Option<Replaced>) -> Result<A, A> {
        if !self.is_free() {
            return Err(db);
        }
        let old = self.state.db.replace(db);
        self.announce(how);
        Ok(old)
    }

    pub(super) fn announce(&self, how: Option<Replaced>) {
        how.inspect(|how| self.runner.repairs.note(*how));
        self.out_of_turn(|| {
            self.root.node.touch();
            if !self.is_paused() {
                self.cancel_orphans();
            }
            self.run_change_hooks(Change::Replacement);
        });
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

    pub(super) fn catch_up(&self) {
        if self.is_free() {
            self.pump.catch_up();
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

    fn handle(&self, event: A::Event, lineage: Lineage, cause: Option<Tag>, is_reply: bool) {
        let queued_before = self.queued();
        let depth = lineage.depth.saturating_add(1);
        let load = cause.as_ref().and_then(|tag| tag.downcast_ref::<Load>());
        let occasion = load.map_or(lineage.occasion, |load| load.0);
        let lineage = self.runner.numbered(Lineage { depth, occasion, ..lineage });
        self.runner.lineage.set(lineage);

        // A handler that panics may have changed the db first.
        let Handled { effects, name, replaced } = platform::or_repair(
            || self.intercept(&mut self.state.db.borrow_mut(), event, cause, Some(occasion)),
            || self.root.node.touch(),
        );
        self.commit(effects, name.as_str());
        // Refusing a user's event leaves all as it was, but a reply is used up.
        let is_loss = is_reply && occasion != Occasion::Repair;
        if let Some(how) = replaced.filter(|how| is_loss || *how != Replaced::Refused) {
            self.runner.repairs.note(how);
        }
        self.runner.repairs.sweep();

        self.cancel_orphans();
        self.run_change_hooks(Change::Event);
        // What listeners dispatch next continues the chain, but is an ordinary event.
        self.runner.lineage.set(Lineage { depth, id: lineage.id, ..Lineage::default() });
        if depth >= RUNAWAY_DEPTH
            && self.queued() > queued_before
            && !self.reported_runaway.replace(true)
        {
            self.report(StoreError::Runaway { event: name.to_string() });
        }
    }

    fn commit(&self, effects: Effects<A::Event>, source: &str) {
        self.root.node.touch();
        if self.is_stopped() {
            self.stop();
        } else if !effects.steps.is_empty() {
            self.runner.commit(effects.steps, source);
        }
    }

    fn needs_repair(&self) -> bool {
        self.runner.repairs.has_work()
    }

    fn repair(&self) {
        self.cancel_orphans();
        self.runner.repair(&|how| {
            let (db, lanes) = (&*self.state.db.borrow(), &*self.runner.lanes);
            let hooks = self.on_replace.iter();
            hooks.flat_map(|hook| hook(&Replacement { db, how, lanes }).steps).collect()
        });
    }

    fn cancel_orphans(&self) {
        self.runner.lanes.cancel_orphans(&*self.state.db.borrow());
    }

    fn run_change_hooks(&self, change: Change) {
        for hook in self.on_change.borrow_mut().iter_mut() {
            self.runner.start(hook(change).steps, "on_change");
        }
    }

    fn drop_unhandled(&self, origin: Origin) {
        if let Origin::Awaited(done) = origin {
            self.done.borrow_mut().push(done);
        }
    }

    fn refuse(&self, event: EventName, origin: Origin) {
        if matches!(origin, Origin::Effect(_)) {
            self.runner.repairs.note(Replaced::Refused);
        }
        self.drop_unhandled(origin);
        if !self.reported_full.replace(true) {
            self.report(StoreError::QueueFull {
                event: event.to_string(),
                limit: self.queue_limit,
            });
        }
    }

    fn on_key_changed(&self, key: &Key) {
        self.graph.touch_key(key);
        self.runner.repairs.note_lane(key);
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
        if self.needs_repair() {
            self.repair();
        }
        self.runner.resume();
        let Some(envelope) = self.queue.borrow_mut().pop() else { return false };
        let (mut cause, is_reply) = (None, matches!(envelope.origin, Origin::Effect(_)));
        match envelope.origin {
            Origin::Effect(ticket) if ticket.is_cancelled() => return true,
            // Released first: to its own event's handler, an effect that has ended is not pending.
            Origin::Effect(ticket) => cause = ticket.tag(),
            Origin::Awaited(done) => self.done.borrow_mut().push(done),
            Origin::Outside => {}
        }
        self.handle(envelope.event, envelope.lineage, cause, is_reply);
        true
    }

    fn publish(&self) {
        // A key can stop being pending without any event.
        self.run_change_hooks(Change::Event);
        self.graph.publish(&*self.state.db.borrow());
        if !self.done.borrow().is_empty() {
            self.done.take().into_iter().for_each(|done| done());
        }
        self.runner.lineage.take();
        self.reported_full.set(false);
        if self.queued() == 0 {
            self.reported_runaway.set(false);
        }
    }

    fn queued(&self) -> usize {
        self.queue.borrow().len()
    }

    fn is_idle(&self) -> bool {
        let has_work = || self.queued() > 0 || self.runner.lanes.has_ready() || self.needs_repair();
        (self.is_paused() || !has_work()) && !self.graph.has_work() && self.done.borrow().is_empty()
    }
}

impl<A: App> Inbox for Engine<A> {
    #[cfg(feature = "_database")]
    fn is_paused(&self) -> bool {
        self.paused.get()
    }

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
