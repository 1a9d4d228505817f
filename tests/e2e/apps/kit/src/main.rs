//! The app that the Playwright tests of the browser's effects, of files and of nested routes drive.

use leptos_domino::{
    browser::*,
    devtools::Devtools,
    http::{Download, HttpDefaults, Multipart, Retry, ServerEvents, Transfer, Upload},
    prelude::*,
    switch_view,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/long")]
    Long,
    #[route("/admin/{..page}")]
    Admin(Admin),
}

#[derive(Clone, Debug, PartialEq, Route, Serialize, Deserialize)]
enum Admin {
    #[route("/")]
    Overview,
    #[route("/users/{id}?tab")]
    User { id: u32, tab: Option<String> },
}

/// A child that is a dialog. Without the braces it would serialise as `None` does.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Sheet {}

impl App for Sheet {
    type Event = String;

    fn start(&mut self, _: &Coeffects) -> Effects<String> {
        Modal::open("#sheet").then(|answer| answer)
    }

    fn handle(&mut self, _: String, _: &Coeffects) -> Effects<String> {
        Effects::none()
    }
}

#[derive(Clone, Default, Fields, Serialize, Deserialize)]
struct Db {
    page: Page,
    log: Vec<Value>,
    rows: Table<u32, String>,
    files: Vec<File>,
    token: String,
    #[fields(child)]
    sheet: Option<Sheet>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Request {
    url: String,
    method: Option<String>,
    timeout: Option<u64>,
    retries: Option<u32>,
    is_multipart: bool,
}

impl Request {
    fn http(&self) -> Http {
        let mut http = Http::new(self.method.as_deref().unwrap_or("GET"), &self.url);
        if let Some(millis) = self.timeout {
            http = http.timeout(Duration::from_millis(millis));
        }
        self.retries.into_iter().fold(http, |http, times| http.retry(Retry::times(times)))
    }
}

/// An effect's key is its selector, its keys or its URL.
#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Log(Value),
    All(Vec<Event>),
    Cancel(String),
    Navigated(Navigation<Page>),
    Go(Page),
    AddRows(u32),
    Focus(String),
    Scroll(String),
    Copy(String),
    Modal(String),
    OpenSheet,
    CloseSheet,
    Sheet(String),
    Shortcut(String),
    ShortcutWhileTyping(String),
    ShortcutRepeating(String),
    ShortcutWithin(String, String),
    WindowSize,
    Media(String),
    InView(String),
    Locale,
    Chosen(Vec<File>),
    Read,
    Save,
    Upload(Request),
    Download(Request),
    Downloaded(File),
    Listen(Request),
    Renewed(Result<String, HttpError>),
}

fn log<T: Serialize>(output: T) -> Event {
    Event::Log(json!(output))
}

fn listen(shortcut: Shortcut, name: String) -> Effects<Event> {
    let key = name.clone();
    shortcut.then(move |()| log(&name)).latest(key)
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        let file = || self.files.last().cloned().expect("a file was chosen");
        match event {
            Event::Log(value) => self.log.push(value),
            Event::All(events) => {
                return events
                    .into_iter()
                    .fold(Effects::none(), |all, it| all.and(self.handle(it, cx)));
            }
            Event::Cancel(key) => return Effects::cancel(key),
            Event::Navigated(to) => {
                self.page = to.route;
                return (self.page == Page::Long)
                    .then(|| Effects::from(ScrollIntoView::new("#current")))
                    .into();
            }
            Event::Go(page) => return Navigate::push(page).into(),
            Event::AddRows(count) => {
                for id in (self.rows.len() as u32..).take(count as usize) {
                    self.rows.push(id, format!("row {id}"));
                }
            }
            Event::Focus(selector) => return Focus::on(selector).then(log),
            Event::Scroll(selector) => return ScrollIntoView::new(selector).then(log),
            Event::Copy(text) => return CopyText(text).then(log),
            Event::Modal(selector) => return Modal::open(&selector).then(log).latest(selector),
            Event::OpenSheet => {
                self.sheet = Some(Sheet {});
                return Db::SHEET.start(self, cx);
            }
            Event::CloseSheet | Event::Sheet(_) => self.sheet = None,
            Event::Shortcut(keys) => return listen(Shortcut::new(&keys), keys),
            Event::ShortcutWhileTyping(keys) => {
                return listen(Shortcut::new(&keys).while_typing(), keys);
            }
            Event::ShortcutRepeating(keys) => {
                return listen(Shortcut::new(&keys).repeating(), keys);
            }
            Event::ShortcutWithin(keys, place) => {
                return listen(Shortcut::new(keys).within(&place), place);
            }
            Event::WindowSize => return WindowSize.then(log),
            Event::Media(query) => return MediaQuery::new(query).then(log),
            Event::InView(selector) => return InView::new(selector).then(log),
            Event::Locale => {
                self.log.push(json!([cx.get(Today), cx.get(TimeZone), cx.get(Language)]))
            }
            Event::Chosen(files) => self.files.extend(files),
            Event::Read => return ReadFile::new(file()).text(log),
            Event::Save => return SaveFile(file()).then(log),
            Event::Upload(request) => {
                let http = match request.is_multipart {
                    true => request.http().multipart_body(Multipart::new().attach("part", file())),
                    false => request.http().file_body(file()),
                };
                let upload = Upload(http).then(|transfer| match transfer {
                    Transfer::Done(Ok(response)) => log(json!({ "Done": response.text() })),
                    other => log(other),
                });
                return upload.latest(request.url);
            }
            Event::Download(request) => {
                let download = Download(request.http()).then(|transfer| match transfer {
                    Transfer::Done(Ok(file)) => Event::Downloaded(file),
                    other => log(other),
                });
                return download.latest(request.url);
            }
            Event::Downloaded(file) => {
                self.log.push(json!({ "Done": file.name() }));
                self.files.push(file);
            }
            Event::Listen(request) => {
                return ServerEvents(request.http()).then(log).latest(request.url);
            }
            Event::Renewed(token) => token.into_iter().for_each(|token| self.token = token),
        }
        Effects::none()
    }
}

#[component]
fn AdminLayout(admin: Sub<Admin>) -> impl IntoView {
    view! {
        <input id="find" type="search" aria-label="Find a user" />
        {switch_view!(match admin {
            Admin::Overview => view! { <h1>"Users"</h1> },
            Admin::User { id, .. } => {
                let next = id.map(|id| Page::Admin(Admin::User { id: id + 1, tab: None }));
                view! { <h1>"User " {id}</h1> <a id="next" {..next.link()}>"Next"</a> }
            }
        })}
    }
}

#[component]
fn SheetView() -> impl IntoView {
    view! { <dialog id="sheet"><form method="dialog"><button>"Done"</button></form></dialog> }
}

#[component]
fn Home() -> impl IntoView {
    view! {
        <h1>"Home"</h1>
        <dialog id="ask">
            <form method="dialog"><button value="yes">"Yes"</button> <button>"No"</button></form>
            <a {..Page::Admin(Admin::Overview).link()}>"More"</a>
        </dialog>
    }
}

#[component]
fn Site() -> impl IntoView {
    let store = use_store::<Db>();
    let page = store.subscribe(Db::PAGE);
    view! {
        <nav>
            <a id="home" {..Page::Home.link()}>"Home"</a>
            <a id="long" {..Page::Long.link()}>"Long"</a>
            <a id="admin" {..Page::Admin(Admin::Overview).link()}>"Admin"</a>
            <a id="user" {..Page::Admin(Admin::User { id: 7, tab: None }).link()}>"User 7"</a>
            <button id="button">"Button"</button>
            <input id="text" aria-label="Text" />
        </nav>
        <label id="zone" {..store.bind_files(Event::Chosen)}>"Drop here " <input id="file" type="file" multiple /></label>
        {Db::SHEET.view(SheetView)}
        {switch_view!(match page {
            Page::Admin(admin) => view! { <AdminLayout admin /> },
            Page::Long => view! { <h1>"Long"</h1> <p id="current" style="margin: 3000px 0">"Current"</p> },
            Page::Home => view! { <Home /> },
        })}
        <ul id="rows">
            <Each keys=store.subscribe(Db::ROWS) let:id><li>{store.entry(Db::ROWS, id)}</li></Each>
        </ul>
    }
}

fn main() {
    let defaults = HttpDefaults::new()
        .base_url(|_: &Db| "/api")
        .authorization(|db| Some(db.token.clone()))
        .renew(|_| Some(Http::post("/token")), Event::Renewed);
    Store::builder(Db { token: "old".into(), ..Db::default() })
        .with(defaults)
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
        .with(Devtools::new())
        .mount(Site);
}
