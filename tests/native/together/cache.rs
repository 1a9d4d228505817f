use leptos_domino::{
    Builder,
    cache::*,
    http::{HttpDefaults, Remote},
    interceptor::validate,
    prelude::*,
    testing::TestStore,
    time::{Delay, Interval},
};

use crate::script::ms;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Number(u8);

impl Cached for Number {
    type Data = Option<u32>;

    fn watch(&self) -> Watch {
        let watch = Watch::new(Http::get("/n").segment(self.0)).tag("n");
        if self.0 == 9 { watch.poll(ms(1000)) } else { watch }
    }

    fn patch(&self, data: &mut Option<u32>, patch: &Patch) {
        *data = patch.get();
    }
}

#[derive(Clone, Default)]
struct Db {
    cache: Cache,
    answers: Vec<bool>,
    is_frozen: bool,
}

#[derive(Debug)]
enum Event {
    Run(Effects<Event>),
    Answered(bool),
    Freeze,
    Wipe,
    Cache(CacheEvent),
}

const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Run(effects) => return effects,
            Event::Answered(is_ok) => self.answers.push(is_ok),
            Event::Freeze => self.is_frozen = true,
            Event::Wipe => {
                *self = Self::default();
                return ClearCache.into();
            }
            Event::Cache(event) => return CACHE.handle(self, event, cx),
        }
        Effects::none()
    }
}

/// It refuses to show 13, and to show 1 once it is frozen.
fn store() -> Builder<Db> {
    let check = |db: &Db| match db.cache.get(&Number(0)).value() {
        Some(Some(13)) => Err("unlucky"),
        Some(Some(1)) if db.is_frozen => Err("frozen"),
        _ => Ok(()),
    };
    Store::builder(Db::default()).intercept(validate(check)).with(CACHE)
}

fn watching(builder: Builder<Db>, id: u8) -> TestStore<Db> {
    let mut test = builder.test();
    test.waive::<Delay>();
    test.waive::<Interval>();
    run(&mut test, page(id));
    test
}

fn loaded(value: u32) -> TestStore<Db> {
    let mut test = watching(store(), 0);
    test.expect::<Http>().respond_json(&value);
    test
}

fn page(id: u8) -> Effects<Event> {
    Effects::from(Number(id).watch()).latest("page")
}

fn put(value: u32) -> Effects<Event> {
    let mutation = Mutation::new(Http::put("/n/0")).invalidates("n").optimistic(&value);
    mutation.empty(|result| Event::Answered(result.is_ok()))
}

fn run(test: &mut TestStore<Db>, effects: impl Into<Effects<Event>>) {
    test.send(Event::Run(effects.into()));
}

fn state(test: &TestStore<Db>) -> Remote<Option<u32>> {
    test.db().cache.get(&Number(0))
}

fn jump(test: &mut TestStore<Db>, db: Db) {
    assert!(test.store().replace_db(db).is_ok());
}

#[test]
fn a_query_whose_reply_is_refused_fails_and_can_load_again() {
    let mut test = loaded(13);
    assert!(matches!(state(&test), Remote::Failed(_, None)) && test.take_errors().len() == 1);
    test.expect_nothing();
    run(&mut test, Invalidate("n".into()));
    test.expect::<Http>().respond_json(&2);
    assert_eq!(state(&test), Remote::Ready(Some(2)));
}

#[test]
fn a_caller_is_answered_and_its_patch_goes_though_the_rollback_is_refused() {
    let mut test = loaded(1);
    run(&mut test, put(2));
    test.send(Event::Freeze);
    test.expect::<Http>().respond(500, "");
    assert_eq!((test.take_errors().len(), test.db().answers.clone()), (1, vec![false]));
    assert_eq!(state(&test), Remote::Loading(None));
    test.expect::<Http>().respond_json(&3);
    assert_eq!(state(&test), Remote::Ready(Some(3)));
}

#[test]
fn a_mutation_whose_patch_is_refused_is_not_sent_and_its_caller_is_answered() {
    let mut test = loaded(1);
    run(&mut test, put(13));
    assert_eq!((test.take_errors().len(), test.db().answers.clone()), (1, vec![false]));
    assert_eq!(state(&test), Remote::Ready(Some(1)));
}

#[test]
fn a_page_that_is_opened_again_ahead_of_the_queue_is_still_watched() {
    let mut test = loaded(1);
    run(&mut test, Effects::cancel("page").and(Effects::dispatch_first(Event::Run(page(0)))));
    test.expect::<Http>().respond_json(&2);
    test.advance(ms(600_000));
    run(&mut test, Invalidate("n".into()));
    test.expect::<Http>().respond_json(&3);
    assert_eq!(state(&test), Remote::Ready(Some(3)));
}

#[test]
fn clearing_on_each_401_comes_to_rest_after_two_and_signing_in_loads_again() {
    let by_event = |_: &Http| Effects::dispatch(Event::Run(ClearCache.into()));
    for react in [by_event as fn(&Http) -> Effects<Event>, |_| ClearCache.into()] {
        let mut test = watching(store().with(HttpDefaults::new().on_status(401, react)), 0);
        (0..2).for_each(|_| test.expect::<Http>().respond(401, ""));
        test.expect_nothing();
        assert_eq!(state(&test).error().and_then(HttpError::status), Some(401));
        run(&mut test, ClearCache);
        test.expect::<Http>().respond_json(&5);
        assert_eq!(state(&test), Remote::Ready(Some(5)));
    }
}

#[test]
fn no_content_is_none() {
    let mut test = watching(store(), 0);
    test.expect::<Http>().respond(204, "");
    assert_eq!(state(&test), Remote::Ready(None));
}

#[test]
fn the_last_good_value_outlasts_replies_of_the_wrong_shape_but_not_clearing() {
    let mut test = loaded(7);
    for body in ["\"a\"", "[]", "{}", "-1"] {
        run(&mut test, Invalidate("n".into()));
        test.expect::<Http>().respond(200, body);
        assert!(matches!(state(&test), Remote::Failed(HttpError::Decode(_), Some(Some(7)))));
    }
    run(&mut test, ClearCache);
    test.expect::<Http>().respond(200, "[]");
    assert!(matches!(state(&test), Remote::Failed(_, None)));
}

#[test]
fn after_a_jump_what_was_loading_loads_and_what_is_watched_polls() {
    let mut test = watching(store(), 0);
    let earlier = test.db().clone();
    test.expect::<Http>().respond_json(&1);
    jump(&mut test, earlier);
    test.expect::<Http>().respond_json(&2);
    assert_eq!(state(&test), Remote::Ready(Some(2)));

    run(&mut test, page(9));
    test.expect::<Http>().respond_json(&1);
    jump(&mut test, Db::default());
    test.expect::<Http>().respond_json(&2);
    test.advance(ms(1000));
    assert_eq!(test.expect::<Http>().url(), "/n/9");
}

#[test]
fn a_jump_that_changes_nothing_leaves_what_runs_alone() {
    let mut test = watching(store(), 0);
    run(&mut test, put(2));
    test.take_events();
    let same = test.db().clone();
    jump(&mut test, same);
    assert!(test.take_events().is_empty());
    assert!(test.expect_all::<Http>().iter().map(|it| it.is_cancelled()).eq([false, false]));
}

#[test]
fn no_jump_brings_back_what_was_cleared() {
    let mut test = watching(store(), 0);
    let first = test.db().clone();
    test.expect::<Http>().respond_json(&777);
    (0..9).for_each(|_| run(&mut test, Invalidate("other".into())));
    let last_users = test.db().clone();
    run(&mut test, ClearCache);
    for db in [first, last_users] {
        jump(&mut test, db);
        assert_eq!(state(&test), Remote::Loading(None));
    }
    test.waive::<Http>();
}

#[test]
fn a_mutation_that_a_jump_has_forgotten_still_answers_and_invalidates() {
    let mut test = loaded(1);
    let earlier = test.db().clone();
    run(&mut test, put(2));
    jump(&mut test, earlier);
    test.expect::<Http>().respond(200, "");
    test.expect::<Http>().respond_json(&2);
    assert_eq!((state(&test), test.db().answers.clone()), (Remote::Ready(Some(2)), vec![true]));
}

#[test]
fn what_is_watched_loads_again_after_a_handler_has_reset_the_whole_db() {
    let mut test = loaded(1);
    test.send(Event::Wipe);
    test.expect::<Http>().respond_json(&2);
    assert_eq!(state(&test), Remote::Ready(Some(2)));
}

#[test]
fn two_queries_whose_401s_wait_in_the_queue_together_come_to_rest() {
    let sign_out = |_: &Http| Effects::dispatch(Event::Run(ClearCache.into()));
    let mut test = watching(store().with(HttpDefaults::new().on_status(401, sign_out)), 0);
    run(&mut test, Number(1).watch());
    for _ in 0..2 {
        test.store().set_paused(true);
        test.expect_all::<Http>().into_iter().for_each(|request| request.respond(401, ""));
        test.store().set_paused(false);
    }
    test.expect_nothing();
    assert!(state(&test).error().is_some());
}
