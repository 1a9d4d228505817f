use leptos_domino::{prelude::*, time::Interval};

use crate::script::*;

#[test]
#[should_panic(expected = r#"Ask("forgotten") was not expected"#)]
fn a_test_fails_if_it_ends_with_an_unexpected_effect() {
    run(&mut builder().test(), ask("forgotten"));
}

#[test]
#[should_panic(expected = "Delay(10ms) has 6ms to go")]
fn a_test_fails_if_it_ends_with_a_running_timer() {
    let mut test = builder().test();
    run(&mut test, say("late").delay(ms(10)));
    test.advance(ms(4));
}

#[test]
#[should_panic(expected = "`A` failed: no: use `take_errors`")]
fn a_test_fails_if_it_ends_with_an_error_even_with_all_effects_waived() {
    let mut test = builder().test();
    test.waive_all();
    test.send(cue_with("A", Effects::fail("no")));
}

#[test]
#[should_panic(expected = r#"but found only [
    Ask(
        "other","#)]
fn expecting_what_did_not_happen_lists_what_did() {
    let mut test = builder().test();
    run(&mut test, ask("other"));
    test.expect::<Http>();
}

#[test]
#[should_panic(expected = "the events do not end")]
fn an_endless_chain_fails_the_test_instead_of_hanging() {
    fn again() -> Cue {
        cue_by("Again", || Effects::dispatch(again()))
    }
    builder().test().send(again());
}

#[test]
fn waived_effects_may_be_left() {
    let mut test = builder().test();
    run(&mut test, ask("?").and(Effects::every(ms(1), || cue("tick"))));
    test.waive::<Ask>();
    test.waive::<Interval>();
    test.expect_nothing();
}

#[test]
fn an_expected_effect_stays_under_way_until_it_is_answered() {
    let mut test = builder().test();
    run(&mut test, ask("a").keyed("a").and(ask("b").keyed("b")));
    let b = test.expect_where(|fx: &Ask| fx.0 == "b");
    test.expect::<Ask>();
    b.emit("part");
    assert!(test.get(is_pending("a")) && test.get(is_pending("b")));
    b.answer("end");
    assert!(!test.get(is_pending("b")));
    assert_eq!(test.take_events(), ["", "part", "end"]);
}

#[test]
fn a_paint_is_sixteen_milliseconds() {
    let mut test = builder().test();
    run(&mut test, say("painted").after_paint());
    assert_eq!(heard(test.store()), "");
    test.advance(ms(16));
    assert_eq!(heard(test.store()), "painted");
}
