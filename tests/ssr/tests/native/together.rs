//! Hydration with the cache, `Persist`, undo, children and the recorder.

use leptos_domino::{
    Builder,
    cache::*,
    history::MemoryHistory,
    http::HttpDefaults,
    persist::Persist,
    prelude::*,
    recorder::Recorder,
    ssr::{Hydration, Site},
    testing::{FakeStorage, TestStore},
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

use crate::app::{Log, api, between};

const NOTES: Stored = Stored::local("notes");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number(pub String);

impl Cached for Number {
    type Data = u32;

    fn watch(&self) -> Watch {
        Watch::new(Http::get(&self.0)).tag("numbers")
    }
}

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
pub enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/watch?url")]
    Watch { url: String },
    /// It watches what a first reply names.
    #[route("/indirect")]
    Indirect,
    #[route("/import")]
    Import,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Panel(pub Option<String>);

impl App for Panel {
    type Event = Result<String, HttpError>;

    fn start(&mut self, _: &Coeffects) -> Effects<Self::Event> {
        match &self.0 {
            Some(url) => Number(url.clone()).watch().into(),
            None => Http::get("/say/3").text(|it| it),
        }
    }

    fn handle(&mut self, name: Self::Event, cx: &Coeffects) -> Effects<Self::Event> {
        self.0 = Some(format!("/say/{}0", name.unwrap_or_default()));
        self.start(cx)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Db {
    pub page: Page,
    pub panel: Option<Panel>,
    pub notes: Undoable<Vec<String>>,
    pub cache: Cache,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Navigated(Navigation<Page>),
    Panel(Result<String, HttpError>),
    Cache(CacheEvent),
    Note(String),
    Notes(Vec<String>),
    Undo,
    Refresh,
}

const PANEL: OptionalChild<Db, Panel> = child!(panel: Some, Event::Panel);
const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                self.page = to.route;
                self.panel = match &self.page {
                    Page::Watch { url } => Some(Panel(Some(url.clone()))),
                    Page::Indirect => Some(Panel(None)),
                    Page::Home | Page::Import => None,
                };
                let import =
                    || Http::get("/say/imported").text(|it| Event::Note(it.unwrap_or_default()));
                return PANEL.start(self, cx).and((self.page == Page::Import).then(import));
            }
            Event::Panel(event) => return PANEL.handle(self, event, cx),
            Event::Cache(event) => return CACHE.handle(self, event, cx),
            Event::Note(note) => self.notes.push(note),
            Event::Notes(notes) => *self.notes = notes,
            Event::Undo => self.notes.undo(),
            Event::Refresh => return Invalidate("numbers".into()).into(),
        }
        Effects::none()
    }
}

pub fn store() -> Builder<Db> {
    let is_step = |event: &Event| matches!(event, Event::Note(_)).then(|| Edit::new("note"));
    Store::builder(Db::default())
        .with(Hydration::new().sends(|db: &mut Db| db))
        .with(Persist::new(NOTES, |db: &Db| Vec::clone(&db.notes), Event::Notes))
        .intercept(undo::record(|db: &mut Db| &mut db.notes, is_step))
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
        .with(CACHE)
}

async fn serve(url: &str, store: fn() -> Builder<Db>) -> (String, Vec<String>) {
    let view = || {
        let query = use_store::<Db>()
            .select(|db| Number(db.panel.clone().and_then(|it| it.0).unwrap_or_default()));
        view! { <p>{use_cached(query).map(|it| format!("{:?}", it.value()))}</p> }
    };
    let log = Log::default();
    let page = Site::new(move |_| store(), view).api(api(log.clone())).get(url, &[]).await;
    (page.into_body(), log.lock().unwrap().clone())
}

async fn open(url: &str, browser: Builder<Db>) -> TestStore<Db> {
    browser.with(MemoryHistory::at(url)).test_hydrated(&serve(url, store).await.0)
}

#[tokio::test]
async fn a_query_is_rendered_not_fetched_again_and_still_watched() {
    let url = "/watch?url=/say/5";
    assert_eq!(between(&serve(url, store).await.0, "<p>", "</p>"), "Some(5)");
    let mut test = open(url, store().with(FakeStorage::new())).await;
    test.expect_nothing();
    test.send(Event::Refresh);
    test.expect::<Http>().respond(200, "6");
    assert_eq!(test.db().cache.get(&Number("/say/5".into())).value(), Some(&6));
}

#[tokio::test]
async fn so_is_one_that_a_childs_reply_has_asked_for() {
    let mut test = open("/indirect", store().with(FakeStorage::new())).await;
    test.expect::<Http>().respond(200, "3");
    assert_eq!(test.db().cache.get(&Number("/say/30".into())).value(), Some(&30));
    test.send(Event::Refresh);
    assert_eq!(test.expect::<Http>().url(), "/say/30");
}

#[tokio::test]
async fn a_signed_in_user_sees_the_servers_data_until_their_own_is_there() {
    let defaults = HttpDefaults::new().authorization(|_| Some("token".into()));
    let mut test = open("/watch?url=/say/5", store().with(defaults).with(FakeStorage::new())).await;
    let value =
        |test: &TestStore<Db>| test.db().cache.get(&Number("/say/5".into())).value().copied();
    assert_eq!(value(&test), Some(5));
    test.expect::<Http>().respond(200, "6");
    assert_eq!(value(&test), Some(6));
}

#[tokio::test]
async fn signing_out_on_each_401_comes_to_rest_on_the_server_too() {
    let signing_out = || store().with(HttpDefaults::new().on_status(401, |_| ClearCache));
    assert_eq!(serve("/watch?url=/status/401", signing_out).await.1.len(), 2);
}

#[tokio::test]
async fn stored_data_outlasts_a_whole_db_from_the_server_and_is_no_step_of_undo() {
    let storage = FakeStorage::new();
    storage.set(&NOTES, r#"["mine"]"#);
    let mut test = open("/watch?url=/say/5", store().with(storage.clone())).await;
    test.send(Event::Undo);
    test.advance(Duration::from_secs(1));
    assert_eq!((&**test.db().notes, storage.write_count()), (&["mine".to_owned()][..], 0));
}

#[tokio::test]
async fn where_the_server_has_filled_a_stored_part_the_handlers_join_the_two() {
    let storage = FakeStorage::new();
    let mut test = open("/import", store().with(storage.clone())).await;
    test.advance(Duration::from_secs(1));
    assert_eq!(storage.get(&NOTES).unwrap(), r#"["imported"]"#);

    test.send(Event::Note("mine".into()));
    test.advance(Duration::from_secs(1));
    let mut second = open("/import", store().with(storage.clone())).await;
    second.advance(Duration::from_secs(1));
    assert_eq!(*test.db().notes, ["imported", "mine", "imported"]);
}

#[tokio::test]
async fn a_recording_of_a_hydrated_page_replays() {
    let recorder = Recorder::new();
    let mut test =
        open("/watch?url=/say/5", store().with(recorder.clone()).with(FakeStorage::new())).await;
    test.send(Event::Refresh);
    test.expect::<Http>().respond(200, "6");
    let replayed = store().replay(recorder.export()).unwrap();
    assert!(replayed.db().cache == test.db().cache);
}
