//! A reader of news with a token that expires, and its server.

use leptos_domino::{
    Builder,
    cache::*,
    http::{HttpDefaults, Response, ServerEvent},
    prelude::*,
    testing::TestStore,
    time::Delay,
};
use serde::{Deserialize, Serialize};
use serde_json::json;

#[derive(Clone, Default, Fields, Serialize, Deserialize)]
pub struct Db {
    pub token: Option<String>,
    pub sign_outs: u32,
    /// The text of each reply, or the status of its failure.
    pub answers: Vec<Result<String, Option<u16>>>,
    pub heard: Vec<ServerEvent>,
    #[fields(child)]
    pub cache: Cache,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    SignedIn(String),
    SignedOut,
    Renewed(Result<String, HttpError>),
    Answered(Result<String, HttpError>),
    Heard(ServerEvent),
    Open(News),
    Next(News),
    Previous(News),
    Rename(Story),
    Refresh,
    Cache(CacheEvent),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::SignedIn(token) | Event::Renewed(Ok(token)) => self.token = Some(token),
            Event::SignedOut => {
                (self.token, self.sign_outs) = (None, self.sign_outs + 1);
                return ClearCache.into();
            }
            Event::Renewed(Err(error)) if error.status() == Some(401) => {
                return Effects::dispatch(Event::SignedOut);
            }
            Event::Renewed(Err(_)) => {}
            Event::Answered(reply) => self.answers.push(reply.map_err(|error| error.status())),
            Event::Heard(event) => self.heard.push(event),
            Event::Open(news) => return news.watch().latest("page"),
            Event::Next(news) => return LoadPage::next(&news).into(),
            Event::Previous(news) => return LoadPage::previous(&news).into(),
            Event::Rename(story) => {
                let put = Mutation::new(Http::put("/story").json_body(&story)).updates("news");
                return put.optimistic(&story).empty(|it| Event::Answered(it.map(|()| "".into())));
            }
            Event::Refresh => return Invalidate("news".into()).into(),
            Event::Cache(_) => return self.forward(event, cx),
        }
        Effects::none()
    }
}

pub fn defaults() -> HttpDefaults<Db> {
    HttpDefaults::new()
        .authorization(|db: &Db| db.token.clone())
        .renew(|db| db.token.as_ref().map(|_| Http::post("/token")), Event::Renewed)
        .on_status(401, |_| Effects::dispatch(Event::SignedOut))
}

pub fn store_with(defaults: HttpDefaults<Db>) -> Builder<Db> {
    Store::builder(Db { token: Some("old".into()), ..Db::default() }).with(defaults).with(Db::CACHE)
}

pub fn store() -> Builder<Db> {
    store_with(defaults())
}

/// The method, the URL and the token of a request.
pub fn line(http: &Http) -> String {
    format!(
        "{} {} {}",
        http.method(),
        http.url(),
        http.header_value("authorization").unwrap_or("-")
    )
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Story {
    pub id: u32,
    pub title: String,
}

pub fn story(id: u32, title: &str) -> Story {
    Story { id, title: title.into() }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum News {
    ByCursor,
    ByNumber,
    TwoPages,
}

impl Cached for News {
    type Data = Vec<Story>;

    fn watch(&self) -> Watch {
        let pages = match self {
            Self::ByCursor => Pages::by_cursor("after", "/next"),
            Self::ByNumber => Pages::by_number("page", 1),
            Self::TwoPages => Pages::by_cursor("after", "/next").keep(2),
        };
        Watch::new(Http::get("/news")).pages(pages.items("/stories")).tag("news")
    }

    fn patch(&self, stories: &mut Vec<Story>, patch: &Patch) {
        let Some(new) = patch.reply::<Story>().or_else(|| patch.get()) else { return };
        stories.iter_mut().filter(|it| it.id == new.id).for_each(|it| *it = new.clone());
    }
}

/// The newest story is first, and a page has two.
pub struct Server(pub Vec<Story>);

impl Server {
    pub fn with(count: u32) -> Self {
        Self((1..=count).rev().map(|id| story(id, "")).collect())
    }

    pub fn publish(&mut self) {
        self.0.insert(0, story(self.0.len() as u32 + 1, ""));
    }

    pub fn page(&self, http: &Http) -> Response {
        let from = match http.url().split_once('=').map(|(path, it)| (path, it.parse().unwrap())) {
            Some(("/news?after", id)) => self.0.iter().take_while(|it| it.id >= id).count(),
            Some((_, number)) => 2 * (number as usize - 1),
            None => 0,
        };
        let stories: Vec<_> = self.0.iter().skip(from).take(2).collect();
        let next = stories.last().map(|it| it.id).filter(|_| from + 2 < self.0.len());
        Response::new(200, json!({"stories": stories, "next": next}).to_string())
    }

    /// Answers until nothing more is asked, and says how much was.
    pub fn serve(&self, test: &mut TestStore<Db>) -> usize {
        let mut count = 0;
        while let Some(request) = test.expect_all::<Http>().pop() {
            let page = self.page(&request);
            request.answer(Ok(page));
            count += 1;
        }
        count
    }

    pub fn open(&self, builder: Builder<Db>, news: News, pages: usize) -> TestStore<Db> {
        let mut test = builder.test();
        test.waive::<Delay>();
        test.send(Event::Open(news));
        self.serve(&mut test);
        for _ in 1..pages {
            test.send(Event::Next(news));
            self.serve(&mut test);
        }
        test
    }
}

pub fn stories(db: &Db, news: News) -> Vec<Story> {
    db.cache.get(&news).value().cloned().unwrap_or_default()
}

pub fn ids(db: &Db, news: News) -> Vec<u32> {
    stories(db, news).iter().map(|it| it.id).collect()
}

/// The db as a hot reload brings it back.
pub fn through_json(db: &Db) -> Db {
    serde_json::from_str(&serde_json::to_string(db).unwrap()).unwrap()
}
