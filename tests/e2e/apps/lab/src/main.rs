//! The app that the Playwright tests of the developer tools drive.

use leptos_domino::{devtools::Devtools, http::Remote, prelude::*, recorder::Recorder};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    count: u32,
    ticks: u32,
    beats: u32,
    reply: Remote<String>,
    rows: Table<u32, String>,
    large: u64,
    is_cursed: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Event {
    Add(u32),
    AddTwice,
    Double,
    Roll,
    StartTicking,
    Tick,
    StopBeating,
    Beat,
    Send(String),
    Replied(Result<String, HttpError>),
    Fill,
    Explode,
    Curse,
    SignIn { password: String },
}

const SECOND: Duration = Duration::from_secs(1);

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        // A quiet page for the tests that count events.
        let beats = window().location().search().is_ok_and(|query| query == "?beat");
        beats.then(|| Effects::every(SECOND, || Event::Beat).keyed("beat")).into()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Add(amount) => self.count += amount,
            Event::AddTwice => return Effects::dispatch_all([Event::Add(1), Event::Add(2)]),
            Event::Double => self.count *= 2,
            Event::Roll => self.large = cx.get(leptos_domino::Random) | 1 << 63 | 1,
            Event::StartTicking => {
                return Effects::every(SECOND, || Event::Tick)
                    .and(Effects::dispatch(Event::Add(1)));
            }
            Event::Tick => self.ticks += 1,
            Event::StopBeating => return Effects::cancel("beat"),
            Event::Beat => self.beats += 1,
            Event::Send(method) => {
                return self.reply.load(Http::new(&method, "/api").text(Event::Replied));
            }
            Event::Replied(result) => return self.reply.settle(result),
            Event::Fill => self.rows = (0..10_000).map(|id| (id, format!("row {id}"))).collect(),
            Event::Explode => panic!("the handler <b>exploded</b>"),
            Event::Curse => self.is_cursed = true,
            Event::SignIn { password } => {
                assert!(password.len() > 8, "{password} is too short");
                self.rows.push(0, password);
            }
        }
        Effects::none()
    }
}

fn count(db: &Db) -> u32 {
    assert!(!db.is_cursed, "the view is cursed");
    db.count
}

fn main() {
    let (builder, tools) = (Store::builder(Db::default()), Devtools::new().history(20));
    let recorder = Recorder::new().redact("password");
    let builder = match window().location().search().as_deref() {
        Ok("?recorder-first") => builder.with(recorder).with(tools),
        Ok("?recorder-last") => builder.with(tools).with(recorder),
        _ => builder.with(tools),
    };
    builder.mount(|| {
        let store = use_store::<Db>();
        view! {
            <h1>{store.subscribe(count)}</h1>
            <p id="large">{store.select(|db| db.large)}</p>
            <p id="reply">{store.select(|db| format!("{:?}", db.reply))}</p>
            <button on:click=move |_| store.dispatch(Event::Add(1))>"add"</button>
            <input aria-label="unbound" />
            <div style="height: 3000px" />
        }
    });
}
