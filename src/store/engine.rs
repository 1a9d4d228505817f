//! The loop itself: an event goes through the interceptors and the handler, then its effects
//! start, then the hooks on changes run.

mod start;

use std::{
    any::Any,
    cell::{Cell, Ref, RefCell},
    rc::Rc,
};

use super::{
    Change, Replacement, StoreError,
    blueprint::{ChangeHook, ErrorSink, ReplaceHook, StopHook},
    brakes::Brakes,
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
    platform::{self, ForTools},
    subscription::{Graph, Root},
};

pub(super) struct Engine<A: App> {
    pub(super) root: Root,
    pub(super) extensions: Vec<Box<dyn Any>>,
    pub(super) state: Rc<State<A>>,
    pub(super) graph: Rc<Graph>,
    pub(super) pump: Rc<Pump>,
    pub(super) runner: Rc<Runner>,
    pub(super) queue: RefCell<Queue<A::Event>>,
    queue_limit: usize,
    interceptors: RefCell<Vec<Box<dyn Interceptor<A>>>>,
    on_change: RefCell<Vec<ChangeHook<A::Event>>>,
    on_stop: RefCell<Vec<StopHook<A>>>,
    on_replace: Vec<ReplaceHook<A>>,
    on_error: ErrorSink<A::Event>,
    /// Callbacks of `dispatch_then` whose events have been handled.
    done: RefCell<Vec<Box<dyn FnOnce()>>>,
    pub(super) reported_full: Cell<bool>,
    pub(super) reported_runaway: Cell<bool>,
    stopped: Cell<bool>,
    paused: Cell<bool>,
}

struct Handled<E> {
    effects: Effects<E>,
    name: EventName,
    replaced: Option<Replaced>,
}

impl<A: App> Engine<A> {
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
            let cause = ForTools::new(|| self.runner.cause());
            self.queue.borrow_mut().push(Envelope { event, origin, lineage, cause });
        }
        self.pump.wake();
    }

    pub(super) fn dispatch_sync(&self, event: A::Event) {
        if !self.is_free() || self.is_paused() || self.is_held() {
            return self.enqueue(event, Origin::Outside, false);
        }
        self.out_of_turn(|| {
            // The plugins must hear of a replaced db before it changes again.
            self.repair();
            self.runner.note_origin(&Origin::Outside);
            self.handle(event, Lineage::default(), None, false);
        });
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
        self.runner.begin_deed(Some(&event));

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

        // A failure interrupts its event, and a child that this has removed keeps its last effects.
        if !self.is_held() {
            self.cancel_orphans();
        }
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

    pub(super) fn has_steps(&self) -> bool {
        let held = self.runner.brakes().and_then(Brakes::has_work);
        self.runner.lanes.has_ready()
            || held.unwrap_or_else(|| self.queued() > 0 || self.runner.repairs.has_work())
    }

    fn repair(&self) {
        if !self.runner.repairs.has_work() {
            return;
        }
        self.cancel_orphans();
        self.runner.repair(&|how| {
            let (db, lanes) = (&*self.state.db.borrow(), &*self.runner.lanes);
            let hooks = self.on_replace.iter();
            hooks.flat_map(|hook| hook(&Replacement { db, how, lanes }).steps).collect()
        });
    }

    pub(super) fn cancel_orphans(&self) {
        self.runner.lanes.cancel_orphans(&*self.state.db.borrow());
    }

    pub(super) fn run_change_hooks(&self, change: Change) {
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
        if let Some(has_stepped) = self.step_held() {
            return has_stepped;
        }
        self.repair();
        self.runner.resume();
        if self.is_held() {
            return true;
        }
        let Some(envelope) = self.queue.borrow_mut().pop() else { return false };
        let (mut cause, is_reply) = (None, matches!(envelope.origin, Origin::Effect(_)));
        self.runner.note_origin(&envelope.origin);
        match envelope.origin {
            Origin::Effect(ticket) if ticket.is_cancelled() => return true,
            // Released first: to its own event's handler, an effect that has ended is not pending.
            Origin::Effect(ticket) => cause = ticket.tag(),
            Origin::Awaited(done) => self.done.borrow_mut().push(done),
            Origin::Outside => {}
        }
        envelope.cause.get().inspect(|cause| self.runner.set_cause(**cause));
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
        self.runner.end_run();
        self.reported_full.set(false);
        if self.queued() == 0 {
            self.reported_runaway.set(false);
        }
    }

    fn queued(&self) -> usize {
        self.queue.borrow().len()
    }

    fn is_idle(&self) -> bool {
        let is_at_rest = self.is_paused() || !self.has_steps();
        is_at_rest && !self.graph.has_work() && self.done.borrow().is_empty()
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

    fn on_halt(&self) {
        Self::on_halt(self);
    }

    fn wake(&self) {
        self.pump.wake();
    }
}

impl<A: App> Drop for Engine<A> {
    fn drop(&mut self) {
        self.stop();
    }
}
