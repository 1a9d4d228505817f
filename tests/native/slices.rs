//! How long the queue holds the event loop, on a clock that each event moves by a millisecond.

use std::{cell::Cell, pin::Pin, rc::Rc};

use leptos_domino::{Host, ManualHost, StoreError, interceptor, prelude::*};

use crate::script::*;

struct SlowHost(ManualHost, Rc<Cell<f64>>);

impl Host for SlowHost {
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
        self.1.get()
    }
}

fn slow_store() -> (Store<Script>, ManualHost, Shared<Vec<StoreError>>) {
    let (host, clock) = (ManualHost::new(), Rc::new(Cell::new(0.0)));
    let (builder, errors) = with_errors(builder().host(SlowHost(host.clone(), clock.clone())));
    let tick = interceptor::after(move |_| clock.update(|millis| millis + 1.0));
    (builder.intercept(tick).start(), host, errors)
}

fn for_ever() -> Cue {
    cue_by("Again", || say("Leaf").and(Effects::dispatch(for_ever())))
}

#[test]
fn a_long_queue_yields_every_eight_milliseconds() {
    let (store, host, _) = slow_store();
    (0..20).for_each(|_| store.dispatch(cue("A")));
    host.run_microtasks();
    assert_eq!(store.db().0.len(), 8);
    host.run_task();
    assert_eq!(store.db().0.len(), 16);
    host.run_until_idle();
    assert_eq!(store.db().0.len(), 20);
}

#[test]
fn an_endless_chain_keeps_yielding_and_is_named_in_one_warning() {
    let (store, host, errors) = slow_store();
    store.dispatch(for_ever());
    assert!((0..6000).all(|_| host.run_task()));
    assert_eq!(*errors.borrow(), [StoreError::Runaway { event: "Again".into() }]);
}

#[test]
fn a_flood_from_outside_is_no_runaway() {
    let (store, host, errors) = slow_store();
    (0..20_000).for_each(|_| store.dispatch(cue_with("A", say("B"))));
    host.run_until_idle();
    assert_eq!((store.db().0.len(), errors.borrow().len()), (40_000, 0));
}

#[test]
fn input_during_an_endless_chain_is_handled_in_its_own_microtask() {
    let (store, host, _) = slow_store();
    store.dispatch(for_ever());
    host.run_task();
    store.dispatch(cue("Key"));
    host.run_microtasks();
    assert_eq!(store.db().0.last(), Some(&"Key"));
}

#[test]
fn a_chain_through_microtasks_yields_too() {
    fn by_way_of(host: ManualHost, store: leptos_domino::WeakStore<Script>) -> Cue {
        cue_by("Again", move || {
            let next = host.clone();
            host.soon(Rc::new(move || {
                store.upgrade().unwrap().dispatch(by_way_of(next.clone(), store.clone()));
            }));
            Effects::none()
        })
    }
    let (store, host, _) = slow_store();
    store.dispatch(by_way_of(host.clone(), store.downgrade()));
    host.run_microtasks();
    let before_the_task = store.db().0.len();
    assert!(before_the_task <= 32, "{before_the_task} events without yielding");
    host.run_task();
    assert!(store.db().0.len() > before_the_task);
}
