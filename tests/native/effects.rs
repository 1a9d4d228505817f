use futures::{channel::mpsc, stream};
use leptos_domino::{Async, EventName, Key, StoreError, prelude::*, time::Delay};

use crate::script::*;

#[derive(Debug, PartialEq)]
enum Parent {
    Child(u8),
}

#[test]
fn effects_can_be_printed_and_looked_up_after_merging_and_mapping() {
    let child = Effects::dispatch(1).and(Ask("a").then(|_| 2).delay(ms(5)).latest("k"));
    let effects = child.and(Effects::cancel("old")).map(Parent::Child).and(Ask("b"));
    assert!(effects.events().eq([&Parent::Child(1)]));
    assert!(effects.iter::<Ask>().eq([&Ask("a"), &Ask("b")]));
    assert_eq!(effects.find(), Some(&Delay(ms(5))));
    assert!(effects.cancelled_keys().eq([&Key::from("old")]));
    assert_eq!(
        format!("{effects:?}"),
        r#"[dispatch(Child(1)), latest(k) [Delay(5ms) then [Ask("a")]], cancel(old), Ask("b")]"#
    );
}

#[test]
fn mapping_reaches_events_that_come_later() {
    let mut test = builder().test();
    let inner = Ask("one").and_then(|first| Effects::dispatch(first).and(Ask("two").then(|it| it)));
    run(&mut test, inner.map(Some).map(|name| cue(name.unwrap())));
    test.expect::<Ask>().answer("x");
    test.expect::<Ask>().answer("y");
    assert_eq!(heard(test.store()), "x y");
}

#[test]
fn effects_of_a_type_can_be_changed_and_removed() {
    let mut effects = ask("keep").and(ask("drop").delay(ms(1)));
    effects.retain(|fx: &mut Ask| std::mem::replace(&mut fx.0, "changed") == "keep");
    assert!(effects.iter::<Ask>().eq([&Ask("changed")]));
}

#[test]
fn an_effect_runs_its_own_interpreter_unless_another_is_registered() {
    let decorated = builder().reg_fx(async |fx: Ask, reply| {
        reply.send("before");
        fx.run(reply).await;
    });
    for (builder, expected) in [(builder(), "own"), (decorated, "before own")] {
        let store = builder.start();
        store.dispatch(cue_with("", ask("own")));
        store.drain();
        assert_eq!(heard(&store), expected);
    }
}

#[test]
fn hooks_see_each_effect_as_it_starts_and_each_of_its_outputs() {
    let mut test = builder()
        .before_fx(|fx: &mut Ask, db| fx.0 = db.0.last().unwrap())
        .after_fx(|fx: &Ask, _| say(fx.0))
        .test();
    run(&mut test, ask("?").delay(ms(1)));
    test.send(cue("meanwhile"));
    test.advance(ms(1));
    test.expect::<Ask>().answer("answer");
    assert_eq!(heard(test.store()), "meanwhile answer meanwhile");
}

#[test]
fn a_future_and_a_stream_dispatch_their_items() {
    let mut test = builder().test();
    run(
        &mut test,
        Effects::future(async { "one" }, cue)
            .and(Effects::stream(stream::iter(["two", "three"]), cue)),
    );
    test.expect::<Async<&str>>().run();
    test.expect::<Async<&str>>().run();
    assert_eq!(heard(test.store()), "one two three");
}

#[test]
fn cancelling_a_stream_drops_it_at_once() {
    let host = leptos_domino::ManualHost::new();
    let store = builder().host(host.clone()).start();
    let (sender, receiver) = mpsc::unbounded();
    store.dispatch_sync(cue_with("", Effects::stream(receiver, cue).keyed("feed")));
    sender.unbounded_send("item").unwrap();
    host.run_until_idle();
    store.dispatch_sync(cue_with("", Effects::cancel("feed")));
    assert!(sender.is_closed());
    assert_eq!(heard(&store), "item");
}

#[test]
fn an_interpreter_can_perform_other_effects_on_the_virtual_clock() {
    let mut test = builder()
        .reg_fx(async |Ask(name), reply| {
            reply.perform(Delay(ms(10))).next().await;
            reply.send(name);
        })
        .test();
    run(&mut test, ask("slow").and(ask("cancelled").keyed("key")).and(Effects::cancel("key")));
    test.advance(ms(9));
    assert_eq!(heard(test.store()), "");
    test.advance(ms(1));
    assert_eq!(heard(test.store()), "slow");
}

#[test]
fn browser_effects_fail_with_a_report_elsewhere() {
    let (builder, errors) = with_errors(builder());
    let effects = say("never").delay(ms(1)).and(Http::get("/")).and(Stored::local("key").remove());
    builder.start().dispatch_sync(cue_with("", effects));
    let needs_browser = |error: &StoreError| error.to_string().contains("this needs a browser");
    assert_eq!(errors.borrow().iter().filter(|error| needs_browser(error)).count(), 3);
}

#[test]
fn an_event_is_named_without_its_payload() {
    assert_eq!(EventName::of(&Parent::Child(3)).as_str(), "Child");
    assert_eq!(EventName::of(&format_args!("{}", "é".repeat(40))).as_str(), "é".repeat(23));
}
