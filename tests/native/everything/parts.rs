//! The app's features.

use leptos_domino::{
    cache::{Cached, Patch, Watch},
    form::*,
    http::{Remote, Retry},
    prelude::*,
};
use serde::{Deserialize, Serialize};

/// The earlier release knows neither `note`.
#[derive(Clone, Debug, Default, PartialEq, Fields, Serialize, Deserialize)]
#[fields(derive(Serialize, Deserialize))]
pub struct Settings {
    pub volume: usize,
    pub ratio: f64,
    has_notes: bool,
    note: String,
    #[fields(skip)]
    shelves: Table<u8, Shelf>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Shelf {
    size: usize,
    #[serde(default)]
    note: String,
}

impl Settings {
    pub fn change(&mut self, change: SettingsChange) {
        self.apply(change);
        (self.has_notes, self.note) = (true, "kept".into());
        self.shelves.extend([1, 2].map(|key| (key, Shelf { size: 1, note: "kept".into() })));
    }

    pub fn is_whole(&self) -> bool {
        let mut notes = self.shelves.values().map(|shelf| &shelf.note).chain([&self.note]);
        !self.has_notes || notes.all(|note| note == "kept")
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Todo {
    title: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum TodoEvent {
    Rename(Uuid, usize),
    Saved,
}

impl App for Todo {
    type Event = TodoEvent;

    fn handle(&mut self, event: TodoEvent, _: &Coeffects) -> Effects<TodoEvent> {
        let TodoEvent::Rename(id, title) = event else { return Effects::none() };
        self.title = title;
        Http::post("/todos").segment(id).empty(|_| TodoEvent::Saved)
    }
}

#[derive(FormValue)]
pub struct Address {
    pub region: String,
    pub zip: String,
}

impl FormRules for Address {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::ZIP, |zip| !zip.is_empty(), "Enter a zip code.");
        let region = rules.value(Self::REGION).unwrap_or_default();
        rules.ask_server(Self::ZIP, |zip| {
            let request = Http::get("/zip").query("region", region).query("zip", zip);
            request.empty(|reply| reply.map_err(|error| error.to_string()))
        });
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Search {
    found: Remote<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SearchEvent(Result<String, HttpError>);

impl App for Search {
    type Event = SearchEvent;

    fn start(&mut self, _: &Coeffects) -> Effects<SearchEvent> {
        let request = Http::get("/search").retry(Retry::times(1));
        self.found.load(request.text(SearchEvent).unless_pending("load"))
    }

    fn handle(&mut self, SearchEvent(reply): SearchEvent, _: &Coeffects) -> Effects<SearchEvent> {
        self.found.settle(reply)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Item(pub usize);

impl Cached for Item {
    type Data = u32;

    fn watch(&self) -> Watch {
        let watch = Watch::new(Http::get("/items").segment(self.0)).tag("items");
        match self.0 {
            1 => watch.poll(Duration::from_secs(3)),
            2 => watch.keep_for(Duration::from_secs(1)),
            _ => watch,
        }
    }

    fn patch(&self, value: &mut u32, patch: &Patch) {
        *value =
            patch.get().filter(|(id, _): &(usize, u32)| *id == self.0).map_or(*value, |it| it.1);
    }
}
