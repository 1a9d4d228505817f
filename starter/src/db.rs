use leptos_domino::{http::Remote, prelude::*};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Route)]
pub enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/news")]
    News,
    #[route(not_found)]
    NotFound(String),
}

/// The part of the db that is saved.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub name: String,
}

#[derive(Clone, Default, Serialize, Deserialize, Fields)]
pub struct Db {
    pub page: Page,
    pub settings: Settings,
    pub news: Remote<Vec<String>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    Navigated(Navigation<Page>),
    SettingsLoaded(Settings),
    NameTyped(String),
    NewsFetched(Result<Vec<String>, HttpError>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                self.page = to.route;
                if self.page == Page::News {
                    let request = Http::get("/news.json").json(Event::NewsFetched);
                    return self.news.load(request.latest("news"));
                }
            }
            Event::SettingsLoaded(settings) => self.settings = settings,
            Event::NameTyped(name) => self.settings.name = name,
            Event::NewsFetched(result) => return self.news.settle(result),
        }
        Effects::none()
    }
}
