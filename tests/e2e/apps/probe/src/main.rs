//! The app that the Playwright tests of HTTP, routing and controls drive. It is served under `/sub/`.

mod controls;
mod editing;
mod lists;
mod requests;
mod together;

use leptos_domino::{
    history::{Cause, History},
    http::HttpDefaults,
    page::ConfirmUnload,
    prelude::*,
};

#[derive(Clone, Debug, Default, PartialEq, Route)]
enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/list")]
    List,
    #[route("/item/{name}")]
    Item(String),
    #[route("/edit")]
    Edit,
    #[route("/slide/{at}")]
    Slide(u32),
    #[route("/old")]
    Old,
    #[route("/http/{case}?url")]
    Http { case: String, url: String },
    #[route(not_found)]
    NotFound(String),
}

#[derive(Default)]
struct Db {
    page: Page,
    cause: Option<Cause>,
    rows: u32,
    unsaved: String,
    held: Option<Navigation<Page>>,
    log: Vec<String>,
}

#[derive(Debug)]
enum Event {
    Navigated(Navigation<Page>),
    RowsCame,
    Typed(String),
    Discard,
    Slid(String),
    History(History),
    Log(String),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) if !self.unsaved.is_empty() => {
                self.held = Some(to);
                self.log.push("unsaved changes".into())
            }
            Event::Navigated(to) if to.route == Page::Old => {
                return Navigate::replace(Page::List).into();
            }
            Event::Navigated(to) => {
                (self.page, self.cause, self.rows) = (to.route, Some(to.cause), 0);
                let work = match &self.page {
                    Page::List => {
                        Effects::dispatch(Event::RowsCame).delay(Duration::from_millis(200))
                    }
                    Page::Http { case, url } => requests::case(case, url).map(Event::Log),
                    _ => Effects::none(),
                };
                return work.latest("page");
            }
            Event::RowsCame => self.rows = 200,
            Event::Typed(text) => {
                self.unsaved = text;
                return Effects::from((!self.unsaved.is_empty()).then_some(ConfirmUnload))
                    .latest("unsaved");
            }
            Event::Discard => {
                self.unsaved.clear();
                return Effects::cancel("unsaved").and(self.held.take().map(Navigate::resume));
            }
            Event::Slid(at) => {
                return at.parse().ok().map(Page::Slide).map(Navigate::replace).into();
            }
            Event::History(change) => {
                return change.then(|result| Event::Log(format!("{result:?}")));
            }
            Event::Log(line) => self.log.push(line),
        }
        Effects::none()
    }
}

fn slid(db: &Db) -> String {
    if let Page::Slide(at) = db.page { at } else { 0 }.to_string()
}

#[component]
fn Probe() -> impl IntoView {
    let store = use_store::<Db>();
    let rows = store.select(|db| 0..db.rows);
    let button = move |name: &'static str, change: History| {
        view! { <button id=name on:click=move |_| store.dispatch(Event::History(change.clone()))>{name}</button> }
    };
    view! {
        <h1>{store.select(|db| format!("{:?} by {:?}", db.page, db.cause))}</h1>
        <nav>
            <a {..Page::Home.link()}>"home"</a>
            <a {..Page::List.link()}>"list"</a>
            <a {..Page::Edit.link()}>"edit"</a>
            <a {..Page::Item("..".into()).link()}>"dots"</a>
            {button("back", History::BACK)}
            {button("title", History::SetTitle("<Title>".into()))}
            {button("foreign", History::Push("https://example.com/".into()))}
            {button("script", History::Leave(" java\nscript:alert(1)".into()))}
            {button("leave", History::Leave("/outside".into()))}
            <button id="discard" on:click=move |_| store.dispatch(Event::Discard)>"discard"</button>
            <a href="#row150">"skip"</a>
            <input type="range" max="1000" {..store.bind_text(slid, Event::Slid)} />
        </nav>
        <input aria-label="draft" {..store.bind_text(|db: &Db| db.unsaved.clone(), Event::Typed)} />
        <ol><Each keys=store.select(|db| db.log.iter().cloned().enumerate().collect::<Vec<_>>()) let:line><li>{line.1}</li></Each></ol>
        <Each keys=rows let:row>
            <p id=format!("row{row}")><a href=Page::Item(row.to_string()).href()>"item " {row}</a></p>
        </Each>
    }
}

fn main() {
    let router = match location().pathname().as_deref() {
        Ok("/sub/controls") => return controls::mount(),
        Ok("/sub/editing") => return editing::mount(),
        Ok(path) if path.starts_with("/sub/lists") => return lists::mount(),
        Ok(path) if path.starts_with("/sub/together") => return together::mount(),
        Ok("/sub/hash") => Router::hash,
        _ => Router::history,
    };
    let defaults = HttpDefaults::new()
        .base_url(|_| "/api")
        .authorization(|_| Some("Token secret".into()))
        .on_status(401, |http| Effects::dispatch(Event::Log(format!("401 from {}", http.url()))));
    Store::builder(Db::default())
        .with(router(|db: &Db| &db.page, Event::Navigated).base("/sub/"))
        .with(defaults)
        .mount(Probe);
}
