//! Carries out effects. It is not generic, so a bundle holds it once.

use std::{
    any::{Any, TypeId},
    cell::Cell,
    hash::BuildHasher,
    rc::{Rc, Weak},
};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{
    StoreError,
    brakes::{Brakes, Watch},
    lanes::Lanes,
    queue::Lineage,
    repairs::{Repairs, lane_of},
    roll::Roll,
    task::{Observer, Sequel, Supervisor, Task},
    ticket::Ticket,
};
use crate::{
    effect::{
        AnyFx, Coeffects, Key, LocalFuture, ReplySink,
        repair::{HAS_STAKES, Occasion, Replaced},
        step::{self, Policy, Step, Then},
    },
    event::without_paths,
    platform::{ForBrakes, ForTools, Host},
    subscription::Inputs,
};

pub(super) type Interpreter = Box<dyn Fn(Box<dyn AnyFx>, Rc<dyn ReplySink>) -> LocalFuture>;

/// Changes an effect, given the db.
type Prepare = Box<dyn Fn(&mut dyn Any, &dyn Any)>;
type NewObserver = Box<dyn Fn(&dyn Any) -> Option<Observer>>;

/// What has been registered in place of, and around, the effects' own interpreters.
#[derive(Default)]
pub(super) struct Interpreters {
    pub(super) by_type: Vec<(TypeId, Interpreter)>,
    /// It goes ahead of all others, but not for the effects of its type that it performs.
    pub(super) around: Option<(TypeId, Interpreter)>,
    pub(super) fallback: Option<Interpreter>,
    pub(super) never_faked: Vec<TypeId>,
    pub(super) before: Vec<Prepare>,
    pub(super) after: Vec<NewObserver>,
    pub(super) roll: ForTools<Option<Rc<Roll>>>,
    pub(super) brakes: ForBrakes<Brakes>,
    #[cfg(feature = "_snapshots")]
    pub(super) gate: Option<Rc<dyn super::gate::Gate>>,
    #[cfg(feature = "_snapshots")]
    pub(super) roles: Vec<(TypeId, super::gate::Role)>,
    #[cfg(feature = "_durable")]
    pub(super) hold: Option<Rc<super::staged::Hold>>,
}

impl Interpreters {
    pub(super) fn roll(&self) -> Option<&Rc<Roll>> {
        self.roll.get()?.as_ref()
    }

    fn start(&self, fx: Box<dyn AnyFx>, sink: Rc<Task>) -> LocalFuture {
        let kind = (&*fx as &dyn Any).type_id();
        let around = self.around.iter().filter(|_| !sink.is_within_its_kind());
        let registered = around.chain(self.by_type.iter().rev()).find(|(id, _)| *id == kind);
        let fallback = self.fallback.as_ref().filter(|_| !self.never_faked.contains(&kind));
        match registered.map(|(_, interpreter)| interpreter).or(fallback) {
            Some(interpreter) => interpreter(fx, sink),
            None => fx.start(sink),
        }
    }
}

struct FromSink;

pub(super) fn is_from_sink(ticket: &Ticket) -> bool {
    ticket.tag().is_some_and(|tag| tag.is::<FromSink>())
}

/// The runner's way back into the store.
pub(super) trait Inbox {
    fn deliver(&self, event: Box<dyn Any>, ticket: Rc<Ticket>, first: bool);
    fn report(&self, error: StoreError);
    fn on_halt(&self);
    fn wake(&self);
    #[cfg(feature = "_database")]
    fn is_paused(&self) -> bool;
}

pub(super) struct Runner {
    pub(super) lanes: Rc<Lanes>,
    pub(super) cx: Coeffects,
    pub(super) repairs: Repairs,
    /// What an event that is dispatched now inherits.
    pub(super) lineage: Cell<Lineage>,
    last_lineage: Cell<u32>,
    pub(super) root: Rc<Ticket>,
    pub(super) interpreters: Interpreters,
    pub(super) host: Rc<dyn Host>,
    pub(super) inputs: Rc<dyn Inputs>,
    pub(super) inbox: Weak<dyn Inbox>,
}

impl Runner {
    pub(super) fn new(
        lanes: Rc<Lanes>,
        cx: Coeffects,
        interpreters: Interpreters,
        host: Rc<dyn Host>,
        inputs: Rc<dyn Inputs>,
        inbox: Weak<dyn Inbox>,
    ) -> Rc<Self> {
        let ((repairs, lineage, last_lineage), root) = (Default::default(), Ticket::root());
        Rc::new(Self {
            lanes,
            cx,
            repairs,
            lineage,
            last_lineage,
            root,
            interpreters,
            host,
            inputs,
            inbox,
        })
    }

    pub(super) fn numbered(&self, lineage: Lineage) -> Lineage {
        if lineage.id != 0 {
            return lineage;
        }
        self.last_lineage.update(|id| id.wrapping_add(1).max(1));
        Lineage { id: self.last_lineage.get(), ..lineage }
    }

    pub(super) fn in_lineage(&self, lineage: Lineage, body: impl FnOnce()) {
        let outer = self.lineage.replace(lineage);
        crate::platform::or_repair(body, || self.lineage.set(outer));
        self.lineage.set(outer);
    }

    /// Runs a handler's effects. If a stake waits for them, they get a lane, and so do those of the
    /// events that they dispatch without waiting.
    pub(super) fn commit(self: &Rc<Self>, steps: Vec<Step>, source: &str) {
        self.in_deed(&self.root, |root| {
            let lineage = self.lineage.get();
            if !HAS_STAKES || !lineage.is_staked && !steps.iter().any(Step::has_stake_on_work) {
                return self.run(steps, root, source);
            }
            let lineage = self.numbered(Lineage { is_staked: true, ..lineage });
            self.lineage.set(lineage);
            self.run(steps, &self.lanes.join(lane_of(lineage.id), root), source);
        });
    }

    /// Runs `steps` under no key. `source` names who asked for them, in case one fails.
    pub(super) fn start(self: &Rc<Self>, steps: Vec<Step>, source: &str) {
        self.run(steps, &self.root, source);
    }

    pub(super) fn run(self: &Rc<Self>, steps: Vec<Step>, ticket: &Rc<Ticket>, source: &str) {
        #[cfg(feature = "_durable")]
        let Some(steps) = self.unless_parked(steps, ticket, source) else { return };
        for step in steps {
            if ticket.is_cancelled() {
                return;
            }
            let Some(step) = self.unless_halted(step, ticket, source) else { continue };
            match step {
                Step::Dispatch { event, first } => {
                    if let Some(inbox) = self.inbox.upgrade() {
                        inbox.deliver(event, ticket.clone(), first);
                    }
                }
                Step::Run { fx, then } => {
                    let then = match then {
                        Then::Steps(steps) => Then::Steps(self.held(steps, ticket, None)),
                        other => other,
                    };
                    #[cfg(feature = "_durable")]
                    let Some((fx, then)) = self.unless_held((fx, then), ticket, source) else {
                        continue;
                    };
                    #[cfg(feature = "_snapshots")]
                    let (fx, then) = self.admit((fx, then), ticket);
                    let mut fx = fx;
                    let supervisor: Rc<dyn Supervisor> = self.clone();
                    let watch = Watch::of(&*fx, ticket);
                    let task = Task::new(&mut *fx, Vec::new(), &supervisor, ticket, then);
                    watch.inspect(|watch| task.watched_by(watch).start(&task));
                    self.interpreters.roll().inspect(|roll| roll.enter(&task, &*fx, ticket.key()));
                    self.launch(task, fx);
                }
                // Work that is already under the key must not cancel itself, or wait for itself.
                Step::Keyed { key, steps, .. } if ticket.is_under(&key) => {
                    self.run(steps, ticket, source)
                }
                Step::Keyed { key, policy, steps } => match (policy, self.lanes.is_taken(&key)) {
                    (Policy::Skip, true) => {}
                    (Policy::Wait, true) => self
                        .lanes
                        .wait(&key, (self.held(steps, ticket, Some(&key)), ticket.clone())),
                    (policy, _) => {
                        if matches!(policy, Policy::Replace) {
                            self.lanes.cancel(&key);
                        }
                        self.run(steps, &self.lanes.join(key, ticket), source);
                    }
                },
                Step::Scoped { key, home, steps } => {
                    let inner = self.lanes.join(key.clone(), ticket);
                    self.lanes.keep_while(&key, home);
                    self.run(steps, &inner, source);
                }
                Step::Tagged { tag, steps } => self.run(steps, &ticket.tagged(tag), source),
                Step::Exit { tag, steps } => {
                    self.run(steps, ticket.exit(&tag).as_ref().unwrap_or(ticket), source)
                }
                Step::Defer(steps) => self.run(steps(), ticket, source),
                Step::Stake(_) if !HAS_STAKES => {}
                Step::Stake(stake) => self.repairs.stake(stake, ticket.key(), self.lineage.get()),
                Step::Cancel(key) => self.lanes.cancel(&key),
                Step::Fail(message) => {
                    self.fail(source, message, ticket);
                }
            }
        }
    }

    /// Steps that are put off belong to their children from now on, and end with them. They
    /// take no place in the lane that they wait for, which would then never be idle.
    fn held(&self, mut steps: Vec<Step>, ticket: &Rc<Ticket>, awaited: Option<&Key>) -> Vec<Step> {
        let places = step::walk(&steps).filter_map(|step| {
            let Step::Scoped { key, home: Some(home), .. } = step else { return None };
            awaited.is_none_or(|awaited| !awaited.is_same_lane(key)).then_some(())?;
            let place = self.lanes.join(key.clone(), ticket);
            self.lanes.keep_while(key, Some(home.clone()));
            Some((key.clone(), place))
        });
        let places: Vec<_> = places.collect();
        if places.is_empty() {
            return steps;
        }
        vec![Step::Defer(Box::new(move || {
            let (mut ended, hash) = (HashTable::new(), |key: &&Key| FxBuildHasher.hash_one(key));
            for (key, _) in places.iter().filter(|(_, place)| place.is_cancelled()) {
                ended.insert_unique(hash(&key), key, hash);
            }
            step::retain(&mut steps, &mut |step| match step {
                Step::Scoped { key, .. } | Step::Cancel(key) => {
                    ended.find(hash(&&*key), |own| own.is_same_lane(key)).is_none()
                }
                _ => true,
            });
            steps
        }))]
    }

    /// Starts the steps that were waiting for keys which are idle now.
    pub(super) fn resume(self: &Rc<Self>) {
        // A staged store's owner takes them one by one.
        #[cfg(feature = "_durable")]
        if self.interpreters.hold.is_some() {
            return;
        }
        while self.resume_one() {}
    }

    pub(super) fn resume_one(self: &Rc<Self>) -> bool {
        let Some((key, (steps, outer))) = self.lanes.take_ready() else { return false };
        let source = key.to_string();
        self.run(steps, &self.lanes.join(key, &outer), &source);
        true
    }

    /// Has what is due repaired ahead of the queue: by the plugins' `hooks`, if the db was replaced,
    /// and by the owners of stakes.
    pub(super) fn repair(self: &Rc<Self>, hooks: &dyn Fn(Replaced) -> Vec<Step>) {
        let (replaced, reminders) = self.repairs.take(&self.lanes);
        for (id, steps) in reminders.into_iter().chain(replaced.map(|how| (0, hooks(how)))) {
            let lineage =
                Lineage { id, first: true, occasion: Occasion::Repair, ..Lineage::default() };
            self.in_lineage(lineage, || self.start(steps, "on_replace"));
        }
    }

    /// Runs what the error sink returned.
    pub(super) fn start_for_sink(self: &Rc<Self>, steps: Vec<Step>) {
        self.run(steps, &self.root.tagged(Rc::new(FromSink)), "on_error");
    }

    pub(super) fn stop(&self) {
        self.root.cancel();
        self.give_up_failures();
        self.lanes.clear();
    }
}

impl Supervisor for Runner {
    fn prepare(&self, fx: &mut dyn Any) -> Vec<Observer> {
        for prepare in &self.interpreters.before {
            self.inputs.with_db(&mut |db| prepare(fx, db));
        }
        self.interpreters.after.iter().filter_map(|observe| observe(fx)).collect()
    }

    fn launch(&self, task: Rc<Task>, fx: Box<dyn AnyFx>) {
        let future = self.interpreters.start(fx, task.clone());
        task.drive(future, &*self.host);
    }

    fn without_orphans(&self, mut steps: Vec<Step>) -> Vec<Step> {
        step::retain(&mut steps, &mut |step| {
            let mut is_alive = true;
            if let Step::Scoped { home: Some(home), .. } = step {
                self.inputs.with_db(&mut |db| is_alive = home.is_in(db));
            }
            is_alive
        });
        steps
    }

    fn follow(
        self: Rc<Self>,
        sequel: Sequel,
        reactions: Vec<Step>,
        ticket: &Rc<Ticket>,
        source: &str,
    ) {
        self.in_lineage(self.numbered(self.lineage.get()), || {
            match sequel {
                Ok(steps) => self.run(steps, ticket, source),
                Err(_) if ticket.is_cancelled() => {}
                Err(message) => self.fail(source, message, ticket),
            }
            self.start(reactions, source);
        });
    }

    /// A failure of the sink's own effects goes to the console, or it might never end.
    fn fail(&self, source: &str, message: String, ticket: &Ticket) {
        let error = StoreError::Failed { source: without_paths(source), message };
        match self.inbox.upgrade().filter(|_| !is_from_sink(ticket)) {
            Some(inbox) => inbox.report(error),
            None => error.log(),
        }
    }

    fn roll(&self) -> Option<Rc<Roll>> {
        self.interpreters.roll().cloned()
    }

    fn coeffects(&self) -> Coeffects {
        self.cx.clone()
    }
}
