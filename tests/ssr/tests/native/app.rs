//! An app that does what each test plans, and an API for it.

use std::sync::{Arc, Mutex};

use axum::{
    Router as Routes,
    extract::{Path, Request},
    http::{Response, StatusCode},
    middleware::{self, Next},
    routing::{any, get},
};
use leptos_domino::{
    Builder,
    history::MemoryHistory,
    prelude::*,
    ssr::{Hydration, Site},
    testing::TestStore,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
pub enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/old")]
    Old,
    #[route("/new/{name}")]
    New(String),
    #[route(not_found)]
    NotFound(String),
}

pub type Plan = fn(&mut Db, &Coeffects) -> Effects<Event>;

#[derive(Default)]
pub struct Db {
    pub page: Page,
    /// It is sent, and only grows, so that an event that is handled twice shows.
    pub lines: Vec<String>,
    pub secret: String,
    pub plan: Option<Plan>,
}

#[derive(Debug)]
pub enum Event {
    Navigated(Navigation<Page>),
    Line(String),
    Secret(String),
    Do(Plan),
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.plan.map(|plan| plan(self, cx)).into()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) if to.route == Page::Old => {
                return Navigate::replace(Page::New("é ö".into())).into();
            }
            Event::Navigated(to) => self.page = to.route,
            Event::Line(line) => self.lines.push(line),
            Event::Secret(secret) => self.secret = secret,
            Event::Do(plan) => return plan(self, cx),
        }
        Effects::none()
    }
}

pub const DEADLINE: Duration = Duration::from_millis(200);

pub fn hydration() -> Hydration<Db> {
    Hydration::new().sends(|db: &mut Db| &mut db.page).sends(|db| &mut db.lines)
}

pub fn store(plan: Plan) -> Builder<Db> {
    Store::builder(Db { plan: Some(plan), ..Db::default() })
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
        .with(hydration().deadline(Duration::from_secs(60)))
}

pub fn view() -> impl IntoView {
    let store = use_store::<Db>();
    let is_busy = store.subscribe(is_pending("busy"));
    view! {
        <main aria-busy=is_busy.map(bool::to_string) title=store.select(|db| db.secret.clone())>
            {store.select(|db| db.lines.join("|"))}
        </main>
    }
}

pub fn line(http: Http) -> Effects<Event> {
    http.text(|text| Event::Line(text.unwrap_or_else(|error| error.to_string())))
}

pub fn tick() -> Effects<Event> {
    Effects::every(Duration::from_secs(1), || Event::Line("tick".into())).latest("tick")
}

pub type Log = Arc<Mutex<Vec<String>>>;

pub fn api(log: Log) -> Routes {
    let echo = async |Path(name): Path<String>, request: Request| {
        request.headers().get(name).map_or("none".into(), |it| it.to_str().unwrap().to_owned())
    };
    let redirect = async |request: Request| {
        (StatusCode::FOUND, [("location", request.uri().query().unwrap().to_owned())])
    };
    let note = move |request: Request, next: Next| {
        log.lock().unwrap().push(format!("{} {}", request.method(), request.uri()));
        next.run(request)
    };
    Routes::new()
        .route("/say/{text}", any(async |Path(text): Path<String>| text))
        .route("/header/{name}", any(echo))
        .route("/body", any(async |body: String| body))
        .route("/never", any(std::future::pending::<()>))
        .route("/status/{code}", get(async |Path(code)| StatusCode::from_u16(code).unwrap()))
        .route("/redirect", any(redirect))
        .route("/loop", get(async || (StatusCode::FOUND, [("location", "/loop")])))
        .route("/login", get(async || ([("set-cookie", "id=new; HttpOnly")], "in")))
        .route("/panic", get(async || -> () { panic!("in the API") }))
        .layer(middleware::from_fn(note))
}

pub fn site_of(store: impl Fn() -> Builder<Db> + Send + Sync + 'static) -> (Site, Log) {
    let log = Log::default();
    (Site::new(move |_| store(), view).api(api(log.clone())), log)
}

pub fn site(plan: Plan) -> Site {
    site_of(move || store(plan)).0
}

/// With a deadline that some load does not meet.
pub fn hasty_site(plan: Plan) -> (Site, Log) {
    site_of(move || store(plan).with(hydration().deadline(DEADLINE)))
}

pub async fn lines(plan: Plan, headers: &[(&str, &str)]) -> String {
    shown(&site(plan).get("/", headers).await).to_owned()
}

pub fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).and_then(|it| it.1.split_once(end)).expect(text).0
}

pub fn shown(page: &Response<String>) -> &str {
    between(page.body(), "<main", "</main>").split_once('>').unwrap().1
}

pub fn browser(builder: Builder<Db>, url: &str, page: &Response<String>) -> TestStore<Db> {
    builder.with(MemoryHistory::at(url)).test_hydrated(page.body())
}

/// Serves `routes` on loopback, and gives its origin.
pub async fn listen(routes: Routes) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(async { axum::serve(listener, routes).await });
    origin
}
