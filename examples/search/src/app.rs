use leptos_domino::{
    history::{Cause, History},
    http::Remote,
    prelude::*,
};
use serde::Deserialize;

pub const TYPING_PAUSE: Duration = Duration::from_millis(300);
pub const POLL_PERIOD: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, Default, PartialEq, Route)]
pub enum Page {
    #[route("/?q")]
    Search { q: String },
    #[route("/live")]
    Live,
    #[default]
    #[route(not_found)]
    NotFound,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Person {
    name: String,
}

#[derive(Default, Fields)]
pub struct Db {
    pub page: Page,
    pub text: String,
    pub found: Remote<Vec<Person>>,
    pub headcount: Remote<usize>,
    pub polls: u32,
}

#[derive(Debug)]
pub enum Event {
    Navigated(Navigation<Page>),
    Typed(String),
    Found(Result<Vec<Person>, HttpError>),
    Poll,
    Polled(Result<Vec<Person>, HttpError>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => self.enter(to),
            Event::Typed(text) => {
                self.text = text.clone();
                Navigate::replace(Page::Search { q: text }).debounce("page", TYPING_PAUSE)
            }
            Event::Found(result) => self.found.settle(result),
            Event::Poll => self
                .headcount
                .load(Http::get("/api/people").json(Event::Polled))
                .unless_pending("poll"),
            Event::Polled(result) => {
                self.polls += 1;
                self.headcount.settle(result.map(|people| people.len()))
            }
        }
    }
}

impl Db {
    /// A page's work runs under one key, so entering the next page stops it.
    fn enter(&mut self, to: Navigation<Page>) -> Effects<Event> {
        self.page = to.route;
        let (title, work) = match &self.page {
            Page::Search { q } => {
                if to.cause != Cause::Replace {
                    self.text = q.clone();
                }
                (
                    "Search",
                    self.found.load(Http::get("/api/people").query("q", q).json(Event::Found)),
                )
            }
            Page::Live => (
                "Live",
                Effects::dispatch(Event::Poll).and(Effects::every(POLL_PERIOD, || Event::Poll)),
            ),
            Page::NotFound => ("Not found", Effects::none()),
        };
        Effects::cancel("poll")
            .and(work.latest("page"))
            .and(History::SetTitle(format!("{title} · Domino")))
    }
}

/// The demo's server is a static file that ignores the query, so the app filters as well.
pub fn names(q: &Query<Db>) -> Vec<String> {
    let Page::Search { q: wanted } = q.get(Db::PAGE) else { return Vec::new() };
    let wanted = wanted.trim().to_lowercase();
    let names = q.get(Db::FOUND).value().into_iter().flatten().map(|person| &person.name);
    names.filter(|name| name.to_lowercase().contains(&wanted)).cloned().collect()
}
