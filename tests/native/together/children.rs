use leptos_domino::{
    Key,
    http::{HttpDefaults, Retry},
    prelude::*,
    testing::TestStore,
    time::Delay,
};

use crate::script::{self, Ask, ms};

#[derive(Clone, Default, PartialEq)]
struct Loader(Vec<&'static str>);

impl App for Loader {
    type Event = &'static str;

    fn start(&mut self, _: &Coeffects) -> Effects<&'static str> {
        Ask("load").then(|answer| answer).unless_pending("load")
    }

    fn handle(&mut self, event: &'static str, _: &Coeffects) -> Effects<&'static str> {
        self.0.push(event);
        (event == "save").then(|| Http::post("/")).into()
    }
}

#[derive(Default)]
struct Db {
    results: Loader,
    rows: Table<u8, Loader>,
}

type Wrap = fn(Effects<Event>) -> Effects<Event>;

#[derive(Debug)]
enum Event {
    Run(Effects<Event>),
    Restart,
    Results(&'static str),
    Add,
    Save(Wrap),
    Remove,
    Row(u8, &'static str),
}

const RESULTS: Child<Db, Loader> = child!(results, Event::Results);
const ROWS: ChildTable<Db, u8, Loader> = child!(rows[..], Event::Row);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Run(effects) => effects,
            Event::Restart => RESULTS.start(self, cx),
            Event::Results(event) => RESULTS.handle(self, event, cx),
            Event::Add => {
                self.rows.push(1, Loader::default());
                Effects::none()
            }
            Event::Save(wrap) => wrap(ROWS.handle(self, 1, "save", cx)),
            Event::Remove => {
                self.rows.remove(&1);
                Effects::none()
            }
            Event::Row(key, event) => ROWS.handle(self, key, event, cx),
        }
    }
}

fn after(events: impl IntoIterator<Item = Event>) -> TestStore<Db> {
    let mut test = Store::builder(Db::default()).test();
    events.into_iter().for_each(|event| test.send(event));
    test
}

#[test]
fn a_child_that_is_restarted_while_its_old_reply_is_queued_loads_once() {
    let mut test = after([Event::Restart]);
    let old = test.expect::<Ask>();
    test.store().dispatch(Event::Restart);
    old.answer("old");
    test.expect::<Ask>().answer("new");
    assert_eq!(test.db().results.0, ["new"]);
}

#[test]
fn a_parents_key_is_not_its_childs_of_the_same_name() {
    let own = || Effects::from(Ask("own"));
    let collisions = [
        own().latest("results"),
        own().unless_pending("results"),
        own().latest("load").scoped("results"),
    ];
    let mut test = after([Event::Restart]);
    let load = test.expect::<Ask>();
    for effects in collisions {
        test.send(Event::Run(effects));
        let parents = test.expect::<Ask>();
        test.send(Event::Run(Effects::cancel("results")));
        assert!(parents.is_cancelled() && !load.is_cancelled());
    }
    assert!(test.get(is_pending("results")));
}

#[test]
fn a_parent_that_means_its_childs_keys_reaches_them() {
    for key in [RESULTS.key(), Key::from("load").within("results")] {
        let mut test = after([Event::Restart, Event::Run(Effects::cancel(key))]);
        assert!(test.expect::<Ask>().is_cancelled());
    }
}

#[test]
fn what_is_put_off_for_a_row_is_sent_unless_that_row_has_gone() {
    let wraps: [Wrap; 3] = [
        |save| save.debounce("save", ms(10)),
        |save| Effects::from(Delay(ms(10))).keyed("turn").and(save.when_idle("turn")),
        |save| {
            let mut save = Some(save);
            Delay(ms(10)).and_then(move |()| save.take().into())
        },
    ];
    for (index, wrap) in wraps.into_iter().enumerate() {
        let mut cases = vec![(vec![], 1), (vec![Event::Remove], 0)];
        // A closure's effects cannot be seen until it runs, when this is a row like any other.
        cases.extend((index < 2).then(|| (vec![Event::Remove, Event::Add], 0)));
        for (then, sent) in cases {
            let mut test = after([Event::Add, Event::Save(wrap)].into_iter().chain(then));
            test.advance(ms(10));
            assert_eq!(test.expect_all::<Http>().len(), sent, "{index}");
        }
    }
}

#[test]
fn a_request_that_an_effect_performs_gets_the_defaults_once() {
    #[derive(Debug)]
    struct Sync;

    impl Fx for Sync {
        type Output = ();

        async fn run(self, reply: Reply<()>) {
            reply.perform(Http::get("/sync").retry(Retry::times(1))).next().await;
        }
    }

    let defaults = HttpDefaults::new()
        .base_url(|_| "/api")
        .authorization(|_| Some("me".into()))
        .on_status(401, |_| script::say("refused"));
    let mut test = script::builder().with(defaults).run_in_tests::<Sync>().test();
    script::run(&mut test, Sync.into());
    test.expect::<Http>().run();
    let attempt = test.expect::<Http>();
    assert_eq!((attempt.url(), attempt.header_value("authorization")), ("/api/sync", Some("me")));
    attempt.respond(401, "");
    assert_eq!(script::heard(test.store()), "refused");
}

#[test]
fn a_plugins_events_keep_their_order_and_those_before_the_start_wait_for_it() {
    let builder = script::builder();
    let plugin = builder.dispatcher();
    plugin.run(script::say("early"));
    let mut test = builder.reg_fx(async move |Ask(name), _| plugin.run(script::say(name))).test();
    let first = Effects::dispatch_first(script::cue_with("", Ask("second").into()));
    script::run(
        &mut test,
        Effects::from(Ask("first")).keyed("key").and(Effects::cancel("key")).and(first),
    );
    assert_eq!(script::heard(test.store()), "early first second");
}
