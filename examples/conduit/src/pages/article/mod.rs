mod comments;
mod view;

use leptos_domino::{
    cache::{Cached, Mutation, Patch, Watch},
    prelude::*,
};
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use self::view::view;
use crate::{
    api::{self, ARTICLES, ArticleReply, COMMENTS, Profile, TAGS, Toggle},
    route::Page,
};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Reader {
    slug: String,
    draft: String,
    errors: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Go(Page),
    Toggle(Toggle),
    Delete,
    Deleted(Result<(), HttpError>),
    Draft(String),
    Post,
    Posted(String, Result<(), HttpError>),
    DeleteComment(i64),
    Done(Result<(), HttpError>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ArticleBySlug(pub String);

impl Cached for ArticleBySlug {
    type Data = ArticleReply;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/articles").segment(&self.0)).tag(ARTICLES)
    }

    fn patch(&self, data: &mut ArticleReply, patch: &Patch) {
        data.article.apply(patch);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CommentsOn(String);

#[derive(Clone, PartialEq, Deserialize)]
struct CommentsReply {
    comments: Vec<Comment>,
}

#[derive(Clone, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Comment {
    id: i64,
    body: String,
    created_at: String,
    author: Profile,
}

impl Cached for CommentsOn {
    type Data = CommentsReply;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/articles").segment(&self.0).segment("comments")).tag(COMMENTS)
    }
}

impl Reader {
    pub fn new(slug: String) -> Self {
        Self { slug, draft: String::new(), errors: Vec::new() }
    }

    fn http(&self, method: &str) -> Http {
        Http::new(method, "/articles").segment(&self.slug)
    }

    /// Shows the failure, or takes away the last one.
    fn note(&mut self, result: Result<(), HttpError>) -> Effects<Event> {
        self.errors = result.err().iter().flat_map(api::messages).collect();
        Effects::none()
    }
}

impl App for Reader {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        ArticleBySlug(self.slug.clone()).watch().and(CommentsOn(self.slug.clone()).watch())
    }

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Go(page) => Navigate::push(page).into(),
            Event::Toggle(toggle) => toggle.mutation().empty(Event::Done),
            Event::Delete => Mutation::new(self.http("DELETE"))
                .invalidates(ARTICLES)
                .invalidates(TAGS)
                .empty(Event::Deleted)
                .unless_pending("delete"),
            Event::Deleted(Ok(())) => Navigate::push(Page::HOME).into(),
            Event::Draft(text) => {
                self.draft = text;
                Effects::none()
            }
            Event::Post => {
                let (http, sent) = (self.http("POST").segment("comments"), self.draft.clone());
                let post = Mutation::new(http.json_body(&json!({ "comment": { "body": sent } })));
                post.invalidates(COMMENTS)
                    .empty(move |result| Event::Posted(sent.clone(), result))
                    .unless_pending("post")
            }
            Event::Posted(sent, result) => {
                if result.is_ok() && self.draft == sent {
                    self.draft.clear();
                }
                self.note(result)
            }
            Event::DeleteComment(id) => {
                let delete = Mutation::new(self.http("DELETE").segment("comments").segment(id));
                delete.invalidates(COMMENTS).empty(Event::Done).unless_pending(("comment", id))
            }
            Event::Deleted(result) | Event::Done(result) => self.note(result),
        }
    }
}

#[test]
fn a_comment_is_posted_once_and_its_text_stays_until_that_succeeds() {
    let mut test = Store::builder(Reader::new("a".into())).test();
    test.waive::<Watch>();
    test.send(Event::Draft("Nice".into()));
    for (status, draft, errors) in [(500, "Nice", 1), (200, "", 0)] {
        test.send(Event::Post);
        test.send(Event::Post);
        test.expect::<Mutation>().respond(status, "");
        assert_eq!((&*test.db().draft, test.db().errors.len()), (draft, errors));
    }
}
