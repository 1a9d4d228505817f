use std::{cell::Cell, rc::Rc};

use futures::channel::oneshot;
use leptos_domino::{ManualHost, StoreError, prelude::*};

use crate::script::*;

fn a() -> Cue {
    cue_with("A", Effects::dispatch(cue_with("AA", say("AAA"))).and(say("AB")))
}

#[test]
fn a_dispatch_waits_for_the_microtask() {
    let host = ManualHost::new();
    let store = builder().host(host.clone()).start();
    store.dispatch(cue("A"));
    assert_eq!(heard(&store), "");
    host.run_microtasks();
    assert_eq!(heard(&store), "A");
}

#[test]
fn events_are_handled_first_in_first_out() {
    let mut test = builder().test();
    run(&mut test, Effects::dispatch_all([a(), cue("B")]));
    assert_eq!(heard(test.store()), "A B AA AB AAA");
}

#[test]
fn on_request_an_event_and_its_descendants_go_first() {
    let mut test = builder().test();
    run(
        &mut test,
        say("B").and(Effects::dispatch_first(a())).and(Effects::dispatch_first(cue("C"))),
    );
    assert_eq!(heard(test.store()), "A AA AAA AB C B");
}

#[test]
fn going_first_is_not_inherited_across_a_wait() {
    let mut test = builder().test();
    let late = Effects::dispatch_all([a(), cue("B")]).delay(ms(1));
    run(&mut test, Effects::dispatch_first(cue_with("", late)));
    test.advance(ms(1));
    assert_eq!(heard(test.store()), "A B AA AB AAA");
}

#[test]
fn dispatch_sync_goes_ahead_of_the_queue_and_tells_listeners() {
    let store = builder().start();
    let told = Rc::new(Cell::new(0));
    let count = told.clone();
    let _listener = store.select(|db| db.0.len()).on_change(move || count.update(|n| n + 1));
    store.dispatch(cue("queued"));
    store.dispatch_sync(cue_with("now", say("child")));
    assert_eq!((heard(&store).as_str(), told.get()), ("now", 1));
    store.drain();
    assert_eq!(heard(&store), "now queued child");
}

#[test]
fn a_failure_is_reported_and_the_queue_goes_on() {
    let mut test = builder().test();
    run(
        &mut test,
        Effects::dispatch_all([cue_with("Failing", Effects::fail("no")), cue("OpenDialog")]),
    );
    assert_eq!(heard(test.store()), "Failing OpenDialog");
    assert_eq!(
        test.take_errors(),
        [StoreError::Failed { source: "Failing".into(), message: "no".into() }]
    );
}

#[test]
fn the_error_sink_can_dispatch() {
    let mut test = builder().on_error(|_| say("toast")).test();
    run(&mut test, Effects::fail("no"));
    assert_eq!((heard(test.store()).as_str(), test.take_errors().len()), ("toast", 1));
}

#[test]
fn a_dispatch_from_a_handler_an_effect_a_subscription_or_a_listener_is_queued() {
    let store = builder().start();
    let once = |name| {
        let (store, done) = (store.downgrade(), Cell::new(false));
        move || {
            if !done.replace(true) {
                store.upgrade().unwrap().dispatch_sync(cue(name));
            }
        }
    };
    let (handler, effect, subscription) = (once("handler"), once("effect"), once("subscription"));
    let _listener = store
        .select(move |db| {
            subscription();
            db.0.len()
        })
        .on_change(once("listener"));
    store.dispatch(cue_by("A", move || {
        handler();
        Effects::future(async move { effect() }, |()| cue(""))
    }));
    store.drain();
    assert_eq!(heard(&store), "subscription A handler effect listener");
}

#[test]
fn the_db_is_committed_before_effects_run() {
    let store = builder().start();
    let (weak, seen) = (store.downgrade(), Shared::<String>::default());
    let look = seen.clone();
    let effect = async move { look.replace(heard(&weak.upgrade().unwrap())) };
    store.dispatch_sync(cue_with("A", Effects::future(effect, |_| cue(""))));
    assert_eq!(*seen.borrow(), "A");
}

#[test]
fn past_the_limit_a_dispatch_is_refused_with_a_report() {
    let (builder, errors) = with_errors(builder().queue_limit(2));
    let store = builder.start();
    ["A", "B", "C", "D"].map(cue).into_iter().for_each(|event| store.dispatch(event));
    store.drain();
    store.dispatch(cue("E"));
    store.drain();
    assert_eq!(heard(&store), "A B E");
    assert_eq!(*errors.borrow(), [StoreError::QueueFull { event: "C".into(), limit: 2 }]);
}

#[test]
fn dispatch_then_calls_back_after_the_listeners_even_if_refused() {
    let (builder, _) = with_errors(builder().queue_limit(1));
    let (store, log) = (builder.start(), Shared::<Vec<&str>>::default());
    let note = |what| {
        let log = log.clone();
        move || log.borrow_mut().push(what)
    };
    let _listener = store.select(|db| db.0.len()).on_change(note("listener"));
    store.dispatch_then(cue("A"), note("done"));
    store.dispatch_then(cue("refused"), note("done"));
    store.drain();
    assert_eq!(*log.borrow(), ["listener", "done", "done"]);
}

#[test]
fn stopping_drops_the_queue_and_the_futures_and_ignores_what_comes_later() {
    let host = ManualHost::new();
    let kept = Shared::<Vec<Reply<&'static str>>>::default();
    let keep = kept.clone();
    let store = builder()
        .host(host.clone())
        .reg_fx(async move |_: Ask, reply| keep.borrow_mut().push(reply))
        .start();
    let (sender, receiver) = oneshot::channel::<()>();
    store.dispatch_sync(cue_with("A", Effects::future(receiver, |_| cue("future")).and(ask("?"))));
    store.dispatch(cue("queued"));
    store.stop();

    assert!(sender.is_canceled() && kept.borrow()[0].is_cancelled());
    kept.borrow()[0].send("timer");
    store.dispatch(cue("late"));
    store.dispatch_sync(cue("late"));
    host.run_until_idle();
    assert_eq!(heard(&store), "A");
    drop(store);
    kept.borrow()[0].send("after the drop");
}

#[test]
fn a_handler_can_stop_its_own_store() {
    let store = builder().start();
    let weak = store.downgrade();
    store.dispatch(cue_by("A", move || {
        weak.upgrade().unwrap().stop();
        say("child")
    }));
    store.dispatch(cue("B"));
    store.drain();
    assert_eq!(heard(&store), "A");
}

#[test]
fn a_plugin_starts_before_the_app_and_stops_when_the_store_is_dropped() {
    let log = Shared::<Vec<&str>>::default();
    let asked = log.clone();
    let plugin = move |builder: leptos_domino::Builder<Script>| {
        builder
            .reg_fx(async move |Ask(what), _| asked.borrow_mut().push(what))
            .on_start(|db, _| {
                db.0.push("loaded");
                say("started")
            })
            .on_stop(|_| Ask("goodbye"))
    };
    let store = builder().with(plugin).start();
    assert_eq!(heard(&store), "loaded started");
    drop(store);
    assert_eq!(*log.borrow(), ["goodbye"]);
}

#[test]
fn two_stores_share_nothing() {
    let (mut one, mut two) = (builder().test(), builder().test());
    run(&mut one, say("one").delay(ms(5)).latest("key"));
    run(&mut two, Effects::cancel("key").and(say("two")));
    one.advance(ms(5));
    assert_eq!((one.get(heard_by), two.get(heard_by)), (vec!["", "one"], vec!["", "two"]));
}

fn heard_by(db: &Script) -> &[&'static str] {
    &db.0
}

#[test]
fn a_sink_whose_own_effect_fails_is_not_called_again_and_its_event_passes_a_full_queue() {
    let store =
        builder().queue_limit(1).on_error(|_| say("told").and(Effects::fail("again"))).start();
    ["A", "refused"].map(cue).into_iter().for_each(|event| store.dispatch(event));
    store.drain();
    assert_eq!(heard(&store), "A told");
}
