use leptos_domino::{
    interceptor::{self, Flow, Interceptor, Turn},
    prelude::*,
};

use crate::script::*;

struct Layer(&'static str, &'static str, Flow);

impl Interceptor<Script> for Layer {
    fn before(&mut self, _: &Cue, turn: &mut Turn<'_, Script>) -> Flow {
        turn.db.0.push(self.0);
        self.2
    }

    fn after(&mut self, turn: &mut Turn<'_, Script>) {
        turn.db.0.push(self.1);
    }
}

#[test]
fn interceptors_nest_in_the_order_of_registration() {
    let mut test = builder()
        .intercept(Layer("(", ")", Flow::Continue))
        .intercept(Layer("[", "]", Flow::Continue))
        .test();
    test.send(cue("A"));
    assert_eq!(heard(test.store()), "( [ A ] )");
}

#[test]
fn stopping_skips_the_handler_and_the_inner_layers() {
    let mut test = builder()
        .intercept(Layer("(", ")", Flow::Continue))
        .intercept(Layer("[", "]", Flow::Stop))
        .intercept(Layer("{", "}", Flow::Continue))
        .test();
    test.send(cue("A"));
    assert_eq!(heard(test.store()), "( [ ] )");
}

#[test]
fn an_interceptor_can_be_for_chosen_events() {
    let chosen = Layer("(", ")", Flow::Continue).only(|event| format!("{event:?}") == "B");
    let mut test = builder().intercept(chosen).test();
    ["A", "B", "C"].into_iter().for_each(|name| test.send(cue(name)));
    assert_eq!(heard(test.store()), "A ( B ) C");
}

#[test]
fn an_interceptor_can_change_the_effects() {
    struct Censor;
    impl Interceptor<Script> for Censor {
        fn after(&mut self, turn: &mut Turn<'_, Script>) {
            turn.effects.retain(|fx: &mut Ask| fx.0 != "secret");
        }
    }
    let mut test = builder().intercept(Censor).test();
    run(&mut test, ask("secret").and(ask("public")));
    assert_eq!(*test.expect::<Ask>(), Ask("public"));
}

#[test]
fn log_shows_each_event_with_its_effects() {
    let lines = Shared::<Vec<String>>::default();
    let log = lines.clone();
    let mut test = builder()
        .intercept(interceptor::log_to(move |line| log.borrow_mut().push(line.into())))
        .test();
    test.send(cue_with("A", say("B")));
    assert_eq!(*lines.borrow(), ["A => [dispatch(B)]", "B"]);
}

#[test]
fn after_sees_the_enriched_db_and_adds_effects() {
    let mut test = builder()
        .intercept(interceptor::after(|db: &Script| Ask(db.0[1])))
        .intercept(interceptor::enrich(|db: &mut Script| db.0.push("enriched")))
        .test();
    test.send(cue("A"));
    assert_eq!(*test.expect::<Ask>(), Ask("enriched"));
}

#[test]
fn an_invalid_db_is_rolled_back_without_its_effects_and_the_event_is_named() {
    let check = |db: &Script| if db.0.contains(&"Bad") { Err("it is bad") } else { Ok(()) };
    let mut test = builder().intercept(interceptor::validate(check)).test();
    run(&mut test, Effects::dispatch_all([cue("A"), cue_with("Bad", ask("?")), cue("B")]));
    assert_eq!(heard(test.store()), "A B");
    assert_eq!(
        test.take_errors()[0].to_string(),
        "`Bad` failed: the db was invalid and is rolled back: it is bad"
    );
}
