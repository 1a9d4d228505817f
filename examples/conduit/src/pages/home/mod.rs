mod view;

use leptos_domino::{
    cache::{Cached, Watch},
    prelude::*,
};
use serde::{Deserialize, Serialize};

pub use self::view::view;
use crate::{
    api::TAGS,
    feed::{self, Feed},
};

#[derive(Clone, PartialEq, Serialize, Deserialize, Fields)]
pub struct Home {
    #[fields(child = Event)]
    feed: Feed,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Event(feed::Event);

#[derive(Clone, PartialEq, Eq, Hash)]
struct PopularTags;

#[derive(Clone, PartialEq, Deserialize)]
struct TagsReply {
    tags: Vec<String>,
}

impl Cached for PopularTags {
    type Data = TagsReply;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/tags")).tag(TAGS).fresh_for(Duration::from_secs(60))
    }
}

impl From<Feed> for Home {
    fn from(feed: Feed) -> Self {
        Self { feed }
    }
}

impl App for Home {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        Self::FEED.start(self, cx).and(PopularTags.watch())
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        self.forward(event, cx)
    }
}

#[test]
fn it_watches_its_page_of_articles_and_the_tags() {
    let feed = Feed::new(feed::Source::Tag("a b".into()), Some(3));
    let mut test = Store::builder(Home::from(feed)).test();
    let urls = [(); 2].map(|()| test.expect::<Watch>().request().url().to_owned());
    assert_eq!(urls, ["/articles?tag=a%20b&limit=10&offset=20", "/tags"]);
}
