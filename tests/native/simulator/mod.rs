//! Each thing that the simulator checks unasked, against an app that gets it wrong.

mod verdicts;

use leptos_domino::{
    Builder,
    http::{Remote, Response},
    persist::Persist,
    prelude::*,
    testing::simulator::{Backend, Simulation},
};
use serde::{Deserialize, Serialize};

use crate::script::ms;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Db {
    asked: usize,
    shown: Remote<usize>,
    saved: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Event {
    Ask(usize),
    AskLatest(usize),
    Answered(Result<usize, HttpError>),
    Cancel,
    Hammer(u64),
    Spin,
    Count,
    Loaded(usize),
    Divide,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Ask(number) => return self.ask(number),
            Event::AskLatest(number) => return self.ask(number).latest("ask"),
            Event::Answered(reply) => return self.shown.settle(reply),
            Event::Cancel => return Effects::cancel("ask"),
            Event::Hammer(pause) => {
                let request = Http::get("/1").empty(move |_| Event::Hammer(pause));
                return request.delay(ms(pause)).latest("hammer");
            }
            Event::Spin => return Effects::dispatch(Event::Spin),
            Event::Count => self.saved += 1,
            Event::Loaded(saved) => self.saved = saved,
            Event::Divide => self.asked = 12 / (3 - self.saved),
        }
        Effects::none()
    }
}

impl Db {
    fn ask(&mut self, number: usize) -> Effects<Event> {
        self.asked = number;
        self.shown.load(Http::get("/").segment(number).json(Event::Answered))
    }
}

fn store() -> Builder<Db> {
    Store::builder(Db::default())
}

fn persisted(loaded: fn(usize) -> Event) -> impl Fn() -> Builder<Db> {
    move || store().with(Persist::new(Stored::local("saved"), |db: &Db| db.saved, loaded))
}

fn doing(store: impl Fn() -> Builder<Db> + 'static, events: &[Event]) -> Simulation<Db> {
    let events = events.to_vec();
    Simulation::new(store, move |_, dice| dice.pick(&events).cloned())
        .server(Backend::new(|| ()).http(|(), request| Response::new(200, &request.url()[1..])))
        .at_rest(
            "the answer is to the last question",
            |db, ()| !matches!(db.shown, Remote::Ready(shown) if shown != db.asked),
        )
}

fn verdict(simulation: Simulation<Db>) -> String {
    simulation.run(0..30).unwrap_err().to_string()
}

#[test]
fn a_sound_app_passes_and_the_steps_are_counted() {
    let events = [Event::AskLatest(1), Event::AskLatest(2), Event::Count, Event::Hammer(1000)];
    let steps = doing(persisted(Event::Loaded), &events).run(0..30).unwrap();
    assert!((3000..=6000).contains(&steps), "{steps}");
}

#[test]
fn a_race_is_shrunk_to_a_story_that_its_seed_tells_again() {
    let simulation = doing(store, &[Event::Ask(1), Event::Ask(2)]);
    let failure = simulation.run(0..30).unwrap_err();
    let story = failure.to_string();
    assert!(
        story.contains("Ask(1)") && story.contains("Ask(2)") && story.lines().count() == 6,
        "{story}"
    );
    assert_eq!(simulation.run([failure.seed()]).unwrap_err().to_string(), story);
}

#[test]
fn a_panic_is_named_and_its_recording_panics_again() {
    let simulation = doing(store, &[Event::Count, Event::Divide, Event::Cancel]);
    let failure = simulation.run(0..30).unwrap_err();
    let story = failure.to_string();
    assert!(
        story.contains("a panic at tests/native/simulator/mod.rs") && story.lines().count() <= 6,
        "{story}"
    );
    let recording = simulation.recording(&failure).unwrap();
    assert!(recording.contains("Divide"));
    assert!(std::panic::catch_unwind(|| store().replay(&recording).map(drop)).is_err());
}

#[test]
fn a_spinner_without_a_request_is_found() {
    let story = verdict(doing(store, &[Event::AskLatest(1), Event::Cancel]));
    assert!(story.contains("work that never ends: db.shown is loading"), "{story}");
}

#[test]
fn storms_of_requests_and_of_events_are_found() {
    for (event, cause) in [
        (Event::Hammer(0), "the traffic does not end"),
        (Event::Hammer(100), "a storm: GET /1"),
        (Event::Spin, "the events do not end; the last event was Spin"),
    ] {
        let story = verdict(doing(store, &[event]).steps(8));
        assert!(story.contains(cause), "{story}");
    }
}

#[test]
fn tabs_that_disagree_are_found() {
    let story = verdict(doing(persisted(|_| Event::Cancel), &[Event::Count]));
    assert!(story.contains("tabs disagree on \"saved\""), "{story}");
}
