//! Every view helper in a page that a server renders: as a whole app, and inside one of Leptos's.

mod early;
mod views;

use leptos_domino::{
    Builder,
    browser::File,
    form::*,
    history::History,
    http::Remote,
    page::{Cookie, Meta},
    persist::Persist,
    prelude::*,
    sortable::Reorder,
    ssr::{self, Hydration},
};
use serde::{Deserialize, Serialize};
pub use views::Site;

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
pub enum Page {
    #[default]
    #[route("/")]
    Home,
    /// Its load misses the deadline.
    #[route("/slow")]
    Slow,
    /// Its view differs between the sides.
    #[route("/odd/{how}")]
    Odd(String),
    /// For what a user does before the wasm has come.
    #[route("/early/{number}")]
    Early(u32),
    #[route("/text?text")]
    Text { text: String },
    #[route(not_found)]
    NotFound,
}

#[derive(FormValue)]
pub struct Login {
    user: String,
    password: String,
}

impl FormRules for Login {}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Counter(u32);

impl App for Counter {
    type Event = ();

    fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> {
        self.0 += 1;
        Effects::none()
    }
}

#[derive(Clone, Default, Serialize, Deserialize, Fields)]
pub struct Db {
    page: Page,
    songs: Remote<Table<u32, String>>,
    name: String,
    note: String,
    agreed: bool,
    size: u8,
    colour: u8,
    toppings: Vec<u8>,
    volume: String,
    files: Vec<String>,
    #[fields(child)]
    form: Form<Login>,
    signed_in: Option<String>,
    #[fields(child)]
    counter: Counter,
    theme: String,
    flavour: Option<String>,
    ticks: u32,
    log: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Navigated(Navigation<Page>),
    Songs(Result<Vec<String>, HttpError>),
    Moved(Reorder<u32>),
    Name(String),
    Note(String),
    Agreed(bool),
    Size(u8),
    Colour(u8),
    Toppings(Vec<u8>),
    Volume(String),
    Files(Vec<File>),
    Form(FormEvent),
    Counter(()),
    Theme(String),
    Tick,
    Log(String),
    Send,
}

const FLAVOUR: Cookie = Cookie::new("flavour");

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        (self.name, self.note, self.size, self.colour) = ("Ada".into(), "\nHello".into(), 2, 2);
        (self.toppings, self.volume, self.flavour) = (vec![1], "500".into(), FLAVOUR.read(cx));
        Effects::every(Duration::from_millis(50), || Event::Tick)
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                let url = if to.route == Page::Slow { "/api/slow" } else { "/api/songs" };
                let head = History::SetTitle(to.route.url())
                    .and(Meta::name("description", to.route.url()));
                self.page = to.route;
                return self
                    .songs
                    .load(Http::get(url).json(Event::Songs).latest("songs"))
                    .and(head);
            }
            Event::Songs(songs) => {
                return self.songs.settle(songs.map(|it| (1..).zip(it).collect()));
            }
            Event::Moved(moved) => {
                _ = self
                    .songs
                    .value_mut()
                    .map(|it| it.move_before(&moved.item, moved.before.as_ref()))
            }
            Event::Name(name) => self.name = name,
            Event::Note(note) => self.note = note,
            Event::Agreed(agreed) => self.agreed = agreed,
            Event::Size(size) => self.size = size,
            Event::Colour(colour) => self.colour = colour,
            Event::Toppings(toppings) => self.toppings = toppings,
            Event::Volume(volume) => self.volume = volume,
            Event::Files(files) => {
                self.files = files.iter().map(|it| it.name().to_owned()).collect()
            }
            Event::Form(_) | Event::Counter(()) => {
                let effects = self.forward(event, cx);
                if let Some(Login { user, password }) = self.form.take_submission() {
                    self.signed_in = Some(format!("{user}:{password}"));
                    self.form.accept();
                    return effects.and(FLAVOUR.write(&user));
                }
                return effects;
            }
            Event::Theme(theme) => self.theme = theme,
            Event::Tick => self.ticks += 1,
            Event::Log(line) => self.log.push(line),
            Event::Send => self.log.push(format!("sent {}", std::mem::take(&mut self.name))),
        }
        Effects::none()
    }
}

pub fn store() -> Builder<Db> {
    Store::builder(Db::default())
        .with(Hydration::new().sends(|db: &mut Db| db).deadline(Duration::from_secs(1)))
        .with(Persist::new(Stored::local("theme"), Db::THEME, Event::Theme))
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
}

/// An app of Leptos's, with two stores among its own signals and resources.
#[component]
pub fn Host() -> impl IntoView {
    let plain = || Store::builder(Counter(40)).start().view(|| ("plain ", views::counter("plain")));
    let embedded = ssr::embed(store, Site);
    let (clicks, word) = (RwSignal::new(0), Resource::new(|| (), async |()| "resolved".to_owned()));
    // It would panic on a server that had Leptos's effects.
    Effect::new(move || document().set_title(&format!("{} clicks", clicks.get())));
    view! {
        "before " {plain()} {embedded}
        <button id="host" on:click=move |_| *clicks.write() += 1>{clicks}</button>
        <Suspense><p id="word">{move || word.get()}</p></Suspense>
    }
}
