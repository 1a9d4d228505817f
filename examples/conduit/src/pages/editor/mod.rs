mod view;

use leptos_domino::{cache::Mutation, form::*, prelude::*};
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use self::view::view;
use crate::{
    api::{self, ARTICLES, Article, ArticleReply, TAGS},
    route::Page,
};

#[derive(Clone, PartialEq, Serialize, Deserialize, Fields)]
pub struct Editor {
    /// Of the article that is edited, unless it is a new one.
    slug: Option<String>,
    is_filled: bool,
    load_errors: Vec<String>,
    #[fields(child)]
    form: Form<Draft>,
    tags: Vec<String>,
    new_tag: String,
}

#[derive(FormValue)]
struct Draft {
    title: String,
    description: String,
    body: String,
}

impl FormRules for Draft {}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Loaded(Result<ArticleReply, HttpError>),
    Form(FormEvent),
    NewTag(String),
    AddTag,
    RemoveTag(String),
    Published(Result<ArticleReply, HttpError>),
}

impl Editor {
    pub fn new(slug: Option<String>) -> Self {
        let (load_errors, form, tags, new_tag) = Default::default();
        Self { is_filled: slug.is_none(), slug, load_errors, form, tags, new_tag }
    }

    fn add_tag(&mut self, tag: &str) {
        let tag = tag.trim().to_owned();
        if !tag.is_empty() && !self.tags.contains(&tag) {
            self.tags.push(tag);
        }
    }

    fn add_typed_tag(&mut self) {
        let tag = std::mem::take(&mut self.new_tag);
        self.add_tag(&tag);
    }

    fn publish(&mut self, Draft { title, description, body }: Draft) -> Effects<Event> {
        self.add_typed_tag();
        let article = json!({ "title": title, "description": description, "body": body, "tagList": self.tags });
        let http = self
            .slug
            .as_ref()
            .map_or(Http::post("/articles"), |slug| Http::put("/articles").segment(slug));
        Mutation::new(http.json_body(&json!({ "article": article })))
            .invalidates(ARTICLES)
            .invalidates(TAGS)
            .json(Event::Published)
    }
}

impl App for Editor {
    type Event = Event;

    /// Not from the cache: an edit must start from the latest text, and never be refreshed.
    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        self.slug
            .as_ref()
            .map(|slug| Http::get("/articles").segment(slug).json(Event::Loaded))
            .into()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Loaded(Ok(ArticleReply {
                article: Article { title, description, body, tag_list, .. },
            })) => {
                (self.form, self.is_filled) =
                    (Form::new(&Draft { title, description, body }), true);
                tag_list.iter().for_each(|tag| self.add_tag(tag));
            }
            Event::Loaded(Err(error)) => self.load_errors = api::messages(&error),
            Event::Form(_) => {
                return self
                    .forward(event, cx)
                    .and(self.form.take_submission().map(|it| self.publish(it)));
            }
            Event::NewTag(text) => self.new_tag = text,
            Event::AddTag => self.add_typed_tag(),
            Event::RemoveTag(tag) => self.tags.retain(|other| *other != tag),
            Event::Published(Ok(reply)) => {
                return Navigate::push(Page::Article(reply.article.slug)).into();
            }
            Event::Published(Err(error)) => self.form.reject(api::rejection(&error)),
        }
        Effects::none()
    }
}

#[test]
fn an_edit_is_prefilled_and_sends_an_empty_tag_list_when_all_were_removed() {
    let mut test = Store::builder(Editor::new(Some("old".into()))).test();
    test.expect::<Http>().respond_json(&crate::tests::article("old"));
    test.send(Event::RemoveTag("rust".into()));
    test.send(Event::Form(FormEvent::Submit));

    let save = test.expect::<Mutation>();
    let article =
        json!({ "title": "Title", "description": "About", "body": "Text", "tagList": [] });
    assert_eq!(
        *save.request(),
        Http::put("/articles/old").json_body(&json!({ "article": article }))
    );
    save.respond_json(&crate::tests::article("new"));
    assert_eq!(*test.expect::<Navigate>(), Navigate::push(Page::Article("new".into())));
}
