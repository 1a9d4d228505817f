//! From a blueprint to a running engine.

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use super::Engine;
use crate::{
    event::App,
    platform::default_host,
    store::{
        blueprint::{Blueprint, Ignition},
        lanes::Lanes,
        pump::{Pump, Work},
        runner::Runner,
        state::State,
    },
    subscription::{Graph, Node, Root},
};

impl<A: App> Engine<A> {
    /// An engine in which nothing has run, and what it takes to start it.
    pub(in crate::store) fn new(blueprint: Blueprint<A>) -> (Rc<Self>, Ignition<A>) {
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
    pub(in crate::store) fn start(blueprint: Blueprint<A>) -> Rc<Self> {
        let (engine, Ignition { outlet, on_start, on_change }) = Self::new(blueprint);
        engine.pump.exclusively(|| {
            outlet.connect(&engine.runner);
            for hook in on_start {
                engine.runner.end_run();
                engine.runner.forget_deed();
                let effects = hook(&mut engine.state.db.borrow_mut(), &engine.runner.cx);
                engine.runner.for_a_plugin(|| engine.commit(effects, "start"));
                while engine.queue.borrow().next_goes_first() && engine.step() {}
            }
            engine.on_change.replace(on_change.into_iter().map(|it| it(&engine.root)).collect());
            engine.runner.end_run();
            engine.runner.begin_deed(None);
            let effects = engine.state.db.borrow_mut().start(&engine.runner.cx);
            engine.commit(effects, "start");
        });
        engine
    }
}
