//! A ticking time and a field for its colour: the whole loop in one file.

use leptos_domino::prelude::*;

#[derive(Fields)]
struct Db {
    now: Timestamp,
    colour: String,
}

#[derive(Debug)]
enum Event {
    Tick,
    Colour(String),
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.now = cx.now();
        Effects::every(Duration::from_secs(1), || Event::Tick)
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Tick => self.now = cx.now(),
            Event::Colour(colour) => self.colour = colour,
        }
        Effects::none()
    }
}

fn time(db: &Db) -> String {
    let seconds = db.now.as_millis() / 1000;
    format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

#[component]
fn Clock() -> impl IntoView {
    let store = use_store::<Db>();
    view! {
        <main class="card">
            <h1>"The time in UTC"</h1>
            <time class="figure" style:color=store.subscribe(Db::COLOUR)>{store.subscribe(time)}</time>
            <label>"Colour" <input {..store.bind_text(Db::COLOUR, Event::Colour)} /></label>
        </main>
    }
}

fn main() {
    Store::builder(Db { now: Timestamp::default(), colour: "#b4432f".into() }).mount(Clock);
}
