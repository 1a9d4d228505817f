mod view;

use leptos_domino::{
    cache::{Cached, Patch, Watch},
    prelude::*,
};
use serde::{Deserialize, Serialize};

pub use self::view::view;
use crate::{
    api::{PROFILES, Profile},
    feed::{self, Feed, Source},
};

#[derive(Clone, PartialEq, Serialize, Deserialize, Fields)]
pub struct Author {
    name: String,
    #[fields(child = Event)]
    feed: Feed,
}

/// Following is a toggle like those of the feed, so the feed's events serve the whole page.
#[derive(Debug, Serialize, Deserialize)]
pub struct Event(feed::Event);

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ProfileOf(pub String);

#[derive(Clone, PartialEq, Deserialize)]
pub struct ProfileReply {
    profile: Profile,
}

impl Cached for ProfileOf {
    type Data = ProfileReply;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/profiles").segment(&self.0)).tag(PROFILES)
    }

    fn patch(&self, data: &mut ProfileReply, patch: &Patch) {
        data.profile.apply(patch);
    }
}

impl Author {
    pub fn new(name: String, source: fn(String) -> Source, page: Option<u32>) -> Self {
        Self { feed: Feed::new(source(name.clone()), page), name }
    }
}

impl App for Author {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        ProfileOf(self.name.clone()).watch().and(Self::FEED.start(self, cx))
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        self.forward(event, cx)
    }
}

#[test]
fn it_watches_the_profile_and_its_list_and_can_unfollow() {
    let mut test = Store::builder(Author::new("a/b".into(), Source::FavoritesOf, None)).test();
    let urls = [(); 2].map(|()| test.expect::<Watch>().request().url().to_owned());
    assert_eq!(urls, ["/profiles/a%2Fb", "/articles?favorited=a%2Fb&limit=10&offset=0"]);
    test.send(Event(feed::Event::Toggle(crate::api::Toggle::Follow("a/b".into(), false))));
    assert_eq!(
        *test.expect::<leptos_domino::cache::Mutation>().request(),
        Http::delete("/profiles/a%2Fb/follow")
    );
}
