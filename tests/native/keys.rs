use leptos_domino::{Key, pending_keys, prelude::*};

use crate::script::*;

#[test]
fn delays_fire_in_order_of_time() {
    let mut test = builder().test();
    run(&mut test, say("late").delay(ms(20)).and(say("early").delay(ms(10))));
    test.advance(ms(19));
    assert_eq!(heard(test.store()), "early");
    test.advance(ms(1));
    assert_eq!(heard(test.store()), "early late");
}

#[test]
fn an_interval_ticks_until_it_is_cancelled() {
    let mut test = builder().test();
    run(&mut test, Effects::every(ms(10), || cue("tick")).keyed("clock"));
    test.advance(ms(35));
    run(&mut test, Effects::cancel("clock"));
    test.advance(ms(100));
    assert_eq!(heard(test.store()), "tick tick tick");
}

#[test]
fn debounce_keeps_the_last_of_a_burst() {
    let mut test = builder().test();
    for name in ["a", "b", "c"] {
        run(&mut test, say(name).debounce("key", ms(10)));
        test.advance(ms(9));
    }
    assert_eq!(heard(test.store()), "");
    test.advance(ms(1));
    assert_eq!(heard(test.store()), "c");
}

#[test]
fn throttle_keeps_the_first_and_the_last_of_each_period() {
    let mut test = builder().test();
    for name in ["a", "b", "c", "d", "e"] {
        run(&mut test, say(name).throttle("key", ms(10)));
        test.advance(ms(4));
    }
    assert_eq!(heard(test.store()), "a c e");
    test.advance(ms(10));
    assert!(!test.get(is_pending("key")));
}

#[test]
fn the_latest_wins_even_if_the_first_answers_last() {
    let mut test = builder().test();
    for text in ["a", "an", "a"] {
        run(&mut test, ask(text).latest("search"));
    }
    let [first, second, third] = [(); 3].map(|()| test.expect::<Ask>());
    assert!(first.is_cancelled() && second.is_cancelled());
    third.answer("third");
    first.answer("first");
    assert_eq!(heard(test.store()), "third");
}

#[test]
fn the_first_wins_until_its_own_event_is_handled() {
    let mut test = builder().test();
    let again = || cue_with("done", ask("from its event").unless_pending("save"));
    run(&mut test, Ask("first").then(move |_| again()).unless_pending("save"));
    run(&mut test, ask("second").unless_pending("save"));
    test.expect::<Ask>().answer("");
    assert_eq!(*test.expect::<Ask>(), Ask("from its event"));
}

#[test]
fn cancelling_drops_a_result_that_is_already_queued() {
    let store = builder().start();
    store.dispatch(cue_with("", ask("result").keyed("key")));
    store.dispatch(cue_with("cancel", Effects::cancel("key")));
    store.drain();
    assert_eq!(heard(&store), "cancel");
}

#[test]
fn cancelling_drops_what_waits_for_the_key() {
    let mut test = builder().test();
    run(&mut test, say("a").throttle("key", ms(10)).and(say("b").throttle("key", ms(10))));
    run(&mut test, Effects::cancel("key"));
    test.advance(ms(50));
    assert_eq!(heard(test.store()), "a");
}

#[test]
fn one_key_twice_around_an_effect_does_not_cancel_it() {
    let mut test = builder().test();
    run(&mut test, ask("?").latest("search").debounce("search", ms(10)));
    test.advance(ms(10));
    test.expect::<Ask>().answer("found");
    assert_eq!(heard(test.store()), "found");
}

#[test]
fn what_follows_an_effect_stays_under_its_key() {
    let mut test = builder().test();
    run(&mut test, Ask("one").and_then(|_| ask("two")).keyed("both"));
    test.expect::<Ask>().answer("");
    run(&mut test, Effects::cancel("both"));
    assert!(test.expect::<Ask>().is_cancelled());
}

#[test]
fn pending_keys_can_be_subscribed_to() {
    let mut test = builder().test();
    let keys = test.store().subscribe(pending_keys());
    let changes = Shared::<Vec<String>>::default();
    let (log, reader) = (changes.clone(), keys.clone());
    let _listener = keys.on_change(move || log.borrow_mut().push(format!("{:?}", reader.get())));

    run(
        &mut test,
        ask("1").keyed(("row", 7)).and(ask("2").keyed(("row", 7))).and(ask("3").keyed("all")),
    );
    assert!(test.get(is_pending(("row", 7))) && !test.get(is_pending(("row", 8))));
    test.expect::<Ask>().answer("");
    test.expect::<Ask>().finish();
    run(&mut test, Effects::cancel("all"));
    test.waive::<Ask>();
    assert_eq!(*changes.borrow(), ["[all, row(7)]", "[all]", "[]"]);
}

#[test]
fn a_watch_hears_of_a_key_that_ends_without_an_event() {
    let mut test =
        builder().watch(is_pending("key"), |on| cue(if *on { "busy" } else { "idle" })).test();
    run(&mut test, ask("?").keyed("key"));
    test.expect::<Ask>().finish();
    assert_eq!(heard(test.store()), "busy idle");
}

#[test]
fn scopes_keep_keys_apart_and_can_be_cancelled_whole() {
    let mut test = builder().test();
    for (scope, name) in [("left", "l"), ("right", "r"), ("gone", "g")] {
        run(&mut test, say(name).debounce("key", ms(10)).scoped(scope));
    }
    assert!(test.get(is_pending(Key::from("key").within("left"))));
    run(&mut test, Effects::cancel("key").and(Effects::cancel("gone")));
    test.advance(ms(10));
    assert_eq!(heard(test.store()), "l r");
}
