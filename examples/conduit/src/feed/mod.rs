//! A list of articles with its pages, on the home page and on profiles.

mod view;

use leptos_domino::{
    cache::{Cached, Patch, Watch},
    prelude::*,
};
use serde::{Deserialize, Serialize};

pub use self::view::view;
use crate::{
    api::{ARTICLES, Article, Toggle},
    route::Page,
};

const PAGE_SIZE: u32 = 10;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Feed {
    pub source: Source,
    page: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Source {
    Everyone,
    Following,
    Tag(String),
    By(String),
    FavoritesOf(String),
}

#[derive(Clone, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Articles {
    articles: Vec<Article>,
    articles_count: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Go(Page),
    Toggle(Toggle),
}

impl Feed {
    pub fn new(source: Source, page: Option<u32>) -> Self {
        Self { source, page: page.unwrap_or(1).max(1) }
    }
}

impl Source {
    pub fn route(&self, page: u32) -> Page {
        let page = (page > 1).then_some(page);
        match self.clone() {
            Self::Everyone => Page::Home { feed: None, page },
            Self::Following => Page::Home { feed: Some("following".into()), page },
            Self::Tag(tag) => Page::Tag(tag, page),
            Self::By(name) => Page::Profile(name, page),
            Self::FavoritesOf(name) => Page::Favorites(name, page),
        }
    }
}

impl Cached for Feed {
    type Data = Articles;

    fn watch(&self) -> Watch {
        let all = Http::get("/articles");
        let list = match &self.source {
            Source::Everyone => all,
            Source::Following => all.segment("feed"),
            Source::Tag(tag) => all.query("tag", tag),
            Source::By(name) => all.query("author", name),
            Source::FavoritesOf(name) => all.query("favorited", name),
        };
        let (series, offset) = (list.url().to_owned(), (self.page - 1).saturating_mul(PAGE_SIZE));
        Watch::new(list.query("limit", PAGE_SIZE).query("offset", offset))
            .tag(ARTICLES)
            .page_of(series)
    }

    fn patch(&self, data: &mut Articles, patch: &Patch) {
        data.articles.iter_mut().for_each(|article| article.apply(patch));
    }
}

impl App for Feed {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        self.watch().into()
    }

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Go(page) => Navigate::push(page).into(),
            // The button going back is all the news that a failure needs.
            Event::Toggle(toggle) => toggle.mutation().and_then(|_| Effects::none()),
        }
    }
}
