//! What it takes to start one app twice, on a server and then in a browser: a say in which effects
//! run where, and a way to show the server's db.

use std::{
    any::{Any, TypeId},
    cell::RefCell,
    mem,
    rc::Rc,
};

use uuid::Uuid;

use super::{Builder, Store, runner::Runner, task::Supervisor, ticket::Ticket};
use crate::{
    effect::{AnyFx, Fx, Key, NewUuid, repair::Replaced, step::Then},
    event::App,
    platform::Host,
};

/// An effect, and what becomes of its outputs.
pub(crate) type Job = (Box<dyn AnyFx>, Then);

/// Sees each effect that is no part of another, and says what runs in its place.
pub(crate) trait Gate {
    fn admit(self: Rc<Self>, job: Job, arrival: &Arrival<'_>) -> Job;
}

/// Where an effect comes from.
pub(crate) struct Arrival<'a> {
    runner: &'a Runner,
    ticket: &'a Ticket,
}

impl Arrival<'_> {
    pub(crate) fn key(&self) -> Option<Key> {
        self.ticket.key()
    }

    /// `fx` as the [hooks](Builder::before_fx) would leave it.
    pub(crate) fn prepared<F: Fx>(&self, mut fx: F) -> F {
        self.runner.prepare(&mut fx);
        fx
    }

    /// And not of the start itself, which every page has.
    #[cfg(feature = "ssr")]
    pub(crate) fn is_of_an_event(&self) -> bool {
        self.runner.lineage.get().id != 0
    }

    #[cfg(feature = "ssr")]
    pub(crate) fn tags(&self) -> Vec<std::rc::Weak<dyn Any>> {
        self.ticket.tags().map(Rc::downgrade).collect()
    }

    pub(crate) fn role(&self, fx: &dyn Any) -> Option<Role> {
        let roles = &self.runner.interpreters.roles;
        roles.iter().find(|(kind, _)| *kind == fx.type_id()).map(|(_, role)| *role)
    }
}

/// What a server has to do with the effects of a type. Without a role they are the browser's.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A plugin's inner workings, which run on both sides.
    Inner,
    /// The same, and it goes to another address.
    #[cfg_attr(not(feature = "router"), allow(dead_code))]
    Redirect,
    /// Inner workings too, and it lasts until it is cancelled.
    #[cfg_attr(not(feature = "cache"), allow(dead_code))]
    Standing,
    /// It is the browser's, and would miss something if it were held back.
    Listening,
    /// It is the browser's, and must not be lost in a redirect.
    Saving,
    /// The server runs it, and waits for its end.
    Load,
}

impl Runner {
    pub(super) fn admit(&self, job: Job, ticket: &Ticket) -> Job {
        match self.interpreters.gate.clone() {
            Some(gate) => gate.admit(job, &Arrival { runner: self, ticket }),
            None => job,
        }
    }
}

/// Says of the db that a server has sent, once it is in place, that a plugin cannot go on from it.
pub(crate) struct Objection<A>(pub(crate) Box<dyn Fn(&A) -> bool>);

/// Stands in for the lanes while a server's db is shown.
pub(super) struct ShownKeys {
    is_pending: Box<dyn Fn(&Key) -> bool>,
    asked: RefCell<Vec<Key>>,
}

impl ShownKeys {
    pub(super) fn is_pending(&self, key: &Key) -> bool {
        self.asked.borrow_mut().push(key.clone());
        (self.is_pending)(key)
    }
}

impl<A: App> Builder<A> {
    pub(crate) fn gate(mut self, gate: Rc<dyn Gate>) -> Self {
        self.blueprint.interpreters.gate = Some(gate);
        self
    }

    pub(crate) fn role<F: AnyFx>(mut self, role: Role) -> Self {
        self.blueprint.interpreters.roles.push((TypeId::of::<F>(), role));
        self
    }

    pub(crate) fn db_mut(&mut self) -> &mut A {
        &mut self.blueprint.db
    }

    /// Lets `change` see each new id, and give another.
    pub(crate) fn map_ids(self, change: impl Fn(Uuid) -> Uuid + 'static) -> Self {
        let mut source = self.blueprint.cx.clone();
        source.tap = None;
        self.reg_cofx(move |_: &NewUuid| change(source.uuid()))
    }

    /// The last that was [left](Self::extended) of this type.
    pub(crate) fn extension<T: 'static>(&self) -> Option<&T> {
        self.blueprint.extensions.iter().rev().find_map(|it| it.downcast_ref())
    }

    #[cfg(feature = "ssr")]
    pub(crate) fn has_interpreter<F: Fx>(&self) -> bool {
        self.blueprint.interpreters.by_type.iter().any(|(kind, _)| *kind == TypeId::of::<F>())
    }

    /// For a store that has nothing to save. A hook that panicked during a panic would end a server.
    #[cfg(feature = "ssr")]
    pub(crate) fn without_stop_hooks(mut self) -> Self {
        self.blueprint.on_stop.clear();
        self
    }

    /// A store that is only there to be looked at: nothing starts, and nothing is handled.
    #[cfg(feature = "ssr")]
    pub(crate) fn inert(self) -> Store<A> {
        let store = Store(super::engine::Engine::new(self.without_stop_hooks().blueprint).0);
        store.set_paused(true);
        store
    }
}

impl<A: App> Store<A> {
    pub(crate) fn host(&self) -> Rc<dyn Host> {
        self.0.runner.host.clone()
    }

    /// Handles the queue now, unless it does not end.
    pub(crate) fn drain_finitely(&self) {
        self.0.pump.run_and_go_on(100_000, f64::INFINITY);
    }

    /// Starts what has waited for a key that is idle now.
    pub(crate) fn resume_waiting(&self) {
        self.0.runner.resume();
    }

    #[cfg(feature = "ssr")]
    pub(crate) fn pending_keys(&self) -> Vec<Key> {
        self.0.runner.lanes.pending_keys()
    }

    /// Lets `look` find `db` in the store, with the keys that `is_pending` accepts. No event is
    /// handled meanwhile. Call [`announce`](Self::announce) afterwards, unless the store ends.
    pub(crate) fn showing(
        &self,
        db: &mut A,
        is_pending: impl Fn(&Key) -> bool + 'static,
        look: impl FnOnce(),
    ) {
        let Self(engine) = self;
        let mut swap = |keys: Option<ShownKeys>| {
            self.edit(|own| mem::swap(own, db));
            let asked = engine.state.shown_keys.replace(keys).map(|it| it.asked.take());
            for key in asked.into_iter().flatten().chain(engine.runner.lanes.pending_keys()) {
                engine.graph.touch_key(&key);
            }
        };
        engine.pump.exclusively(|| {
            swap(Some(ShownKeys { is_pending: Box::new(is_pending), asked: RefCell::default() }));
            look();
            swap(None);
        });
    }

    /// Changes the db without telling anyone yet.
    pub(crate) fn edit<R>(&self, change: impl FnOnce(&mut A) -> R) -> R {
        let result = change(&mut self.0.state.db.borrow_mut());
        self.0.root.node.touch();
        result
    }

    /// Goes on as after [`replace_db`](Self::replace_db), with repairs only if it says `how`.
    pub(crate) fn announce(&self, how: Option<Replaced>) {
        self.0.announce(how);
    }
}
