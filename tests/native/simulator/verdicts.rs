//! Apps at the edge of each check: no fault is missed, no sound app fails, and a report is clear.

use std::collections::BTreeMap;

use leptos_domino::{
    Builder,
    history::History,
    http::{Remote, Response},
    page::{PageEvent, PageEvents},
    persist::Persist,
    prelude::*,
    remote::*,
    testing::simulator::{Backend, Simulation},
};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
pub struct Fetch;

leptos_domino::protocol! {
    pub struct Wire, version 1;
    events ();
    pushes ();
    calls WireCall { Fetch -> () }
    topics WireTopic {}
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Db {
    count: u32,
    shown: Remote<u32>,
    is_signing_out: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Event {
    Nothing,
    Count,
    LoadedStrictly(u32),
    Answered(Result<u32, HttpError>),
    Ask,
    PollWidgets,
    AskWidgets,
    HammerUncached,
    Connect,
    HammerLink,
    Upload(u32),
    Import(u32),
    SignOut,
    Watch,
    Shown,
    PollSlowly,
    Polled(Result<u32, HttpError>),
    PollMissing,
    AskMissing,
    Echo,
    Heard,
    Tick,
    Fork,
}

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

const ECHO: Stored = Stored::local("echo");

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Nothing | Event::Upload(0) => {}
            Event::Count => self.count += 1,
            Event::LoadedStrictly(count) => {
                assert!(count <= self.count + 2, "the saved count is too large");
                self.count = count;
            }
            Event::Answered(reply) => return self.shown.settle(reply),
            Event::Ask => {
                return self.shown.load(Http::get("/total").json(Event::Answered).latest("ask"));
            }
            Event::PollWidgets => {
                return Effects::every(ms(1000), || Event::AskWidgets).unless_pending("poll");
            }
            Event::AskWidgets => {
                let ask =
                    |widget| Http::post("/graphql").json_body(&widget).empty(|_| Event::Nothing);
                return (0..8).map(ask).collect();
            }
            Event::HammerUncached => {
                let request = Http::get("/total").query("nocache", cx.uuid());
                return request.empty(|_| Event::HammerUncached).delay(ms(50)).latest("hammer");
            }
            Event::Connect => {
                let hammer = Effects::dispatch(Event::HammerLink);
                return hammer.and(Connect::<Wire>::to("/live"));
            }
            Event::HammerLink => {
                return Invoke::new(Fetch)
                    .then(|_| Event::HammerLink)
                    .delay(ms(50))
                    .latest("hammer");
            }
            Event::Upload(left) => {
                let chunk = Http::put("/chunks").segment(left);
                return chunk.empty(move |_| Event::Upload(left - 1)).latest("upload");
            }
            Event::Import(rows) => {
                return Effects::dispatch_all((0..rows).map(|_| Event::Count));
            }
            Event::SignOut => {
                self.is_signing_out = true;
                return History::Reload.into();
            }
            Event::Watch => {
                let told = |it| if it == PageEvent::Online { Event::Shown } else { Event::Nothing };
                return PageEvents.then(told).unless_pending("page");
            }
            // The fault: the request is dropped, and the spinner stays.
            Event::Shown => drop(self.shown.load(Http::get("/total").json(Event::Answered))),
            Event::PollSlowly => {
                let request = Http::get("/total").json(Event::Polled);
                return self.shown.load(request.delay(ms(10_000)).latest("poll"));
            }
            Event::Polled(reply) => {
                return self.shown.settle(reply).and(Effects::dispatch(Event::PollSlowly));
            }
            Event::PollMissing => {
                self.count = 1;
                return Effects::every(ms(500), || Event::AskMissing).unless_pending("poll");
            }
            Event::AskMissing => return Effects::fail("the sensor is not there"),
            Event::Echo => {
                let listen = ECHO.changes().then(|_| Event::Heard).unless_pending("echo");
                return listen.and(Effects::dispatch(Event::Heard));
            }
            // The fault: each tick starts one more timer, since it has no key.
            Event::Tick => return Effects::every(ms(1000), || Event::Tick),
            // The fault: each reply refreshes two things, and each of those does so again.
            Event::Fork => {
                return ["/a", "/b"]
                    .map(|url| Http::get(url).empty(|_| Event::Fork))
                    .into_iter()
                    .collect();
            }
            Event::Heard => {
                let write = ECHO.write(cx.uuid().to_string()).then(|_| Event::Nothing);
                return write.debounce("write", ms(20));
            }
        }
        Effects::none()
    }
}

fn store() -> Builder<Db> {
    Store::builder(Db::default())
}

fn starting_with(event: Event) -> impl Fn() -> Builder<Db> {
    move || {
        let event = event.clone();
        store().on_started(move |store| store.dispatch(event.clone()))
    }
}

fn doing(store: impl Fn() -> Builder<Db> + 'static, event: Event) -> Simulation<Db> {
    let server = Backend::new(|| ()).http(|(), _| Response::new(200, "1"));
    Simulation::new(store, move |_, _| [event.clone()]).server(server.call(|(), _, Fetch| Ok(())))
}

#[test]
fn different_queries_to_one_endpoint_are_no_storm() {
    doing(store, Event::PollWidgets).steps(20).run(0..3).unwrap();
}

#[test]
fn a_storm_with_a_cache_buster_is_found() {
    assert!(doing(store, Event::HammerUncached).steps(20).run(0..3).is_err());
}

#[test]
fn a_storm_of_calls_over_the_link_is_found() {
    let app = || starting_with(Event::Connect)().with(Link::<Wire, _>::new(|_| Event::Nothing));
    assert!(doing(app, Event::Nothing).steps(20).run(0..3).is_err());
}

#[test]
fn tabs_that_write_to_each_other_for_ever_are_found() {
    assert!(doing(starting_with(Event::Echo), Event::Nothing).steps(20).run(0..3).is_err());
}

#[test]
fn an_upload_in_many_chunks_is_not_endless_traffic() {
    doing(store, Event::Upload(250)).steps(10).run(0..3).unwrap();
}

#[test]
fn twenty_tabs_that_each_start_with_a_thousand_events_are_not_endless() {
    let simulation = || doing(starting_with(Event::Import(1000)), Event::Nothing).steps(5);
    simulation().run([0]).unwrap();
    simulation().tabs(20).run([0]).unwrap();
}

#[test]
fn an_app_that_asks_for_a_reload_gets_one() {
    let simulation =
        doing(store, Event::SignOut).at_rest("it has reloaded", |db, ()| !db.is_signing_out);
    simulation.run(0..3).unwrap();
}

#[test]
fn a_spinner_that_sticks_when_the_network_is_back_is_found() {
    assert!(doing(starting_with(Event::Watch), Event::Nothing).run(0..20).is_err());
}

#[test]
fn a_load_that_waits_on_its_timer_is_not_said_to_be_nothing() {
    doing(starting_with(Event::PollSlowly), Event::Nothing).steps(20).run(0..5).unwrap();
}

#[test]
fn a_run_of_no_seeds_is_not_a_pass() {
    let run = || doing(store, Event::Count).always("never", |_| false).run(0..0);
    assert!(std::panic::catch_unwind(run).is_err());
}

#[test]
fn an_earlier_release_is_not_silently_left_out_with_one_tab() {
    let earlier = || Simulation::new(store, |_, _| [Event::Count]).always("never", |_| false);
    assert!(doing(store, Event::Count).tabs(1).beside(earlier()).run(0..2).is_err());
}

#[test]
fn the_recording_of_a_panic_while_a_tab_loads_can_be_read() {
    let persist =
        || Persist::new(Stored::local("count"), |db: &Db| db.count, Event::LoadedStrictly);
    let simulation = doing(move || store().with(persist()), Event::Count).tabs(1);
    let failure = simulation.run(0..20).unwrap_err();
    let recording = simulation.recording(&failure).unwrap();
    assert!(recording.contains("LoadedStrictly"), "{failure}\n{recording}");
}

#[test]
fn a_panic_in_the_backend_is_told_with_its_request_and_its_tab() {
    let server = Backend::new(|| ()).http(|(), _| panic!("it has no token"));
    let simulation = Simulation::new(store, |_, _| [Event::Ask]).server(server);
    for seed in 0..10 {
        let story = simulation.run([seed]).unwrap_err().to_string();
        let tab = if story.contains("tab 1: Ask") { 1 } else { 2 };
        assert!(
            story.contains(&format!("fails in tab {tab}")) && story.contains("GET /total"),
            "{story}"
        );
    }
}

#[test]
fn a_report_does_not_repeat_one_error_for_pages() {
    let simulation = doing(store, Event::PollMissing).at_rest("it is zero", |db, ()| db.count == 0);
    let story = simulation.steps(10).run(0..5).unwrap_err().to_string();
    assert!(story.lines().count() < 20, "{} lines:\n{story:.400}", story.lines().count());
}

#[test]
fn timers_and_requests_that_multiply_are_reported() {
    for (event, cause) in [(Event::Tick, "timers multiply"), (Event::Fork, "requests multiply")] {
        let story = doing(store, event).tabs(1).steps(10).run([0]).unwrap_err().to_string();
        assert!(story.contains(cause) && story.lines().count() < 5, "{story}");
    }
}

#[derive(Default, Serialize)]
struct Board(BTreeMap<(u8, u8), bool>);

impl App for Board {
    type Event = (u8, u8);

    fn handle(&mut self, cell: (u8, u8), _: &Coeffects) -> Effects<(u8, u8)> {
        self.0.insert(cell, true);
        Effects::none()
    }
}

#[test]
fn a_db_with_pairs_for_keys_can_be_simulated() {
    Simulation::new(|| Store::builder(Board::default()), |_, _| [(1, 2)]).run(0..3).unwrap();
}
