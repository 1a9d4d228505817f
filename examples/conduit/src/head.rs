//! The page's title, description and status, which follow from the article that it shows.

use leptos_domino::{
    Builder,
    cache::Cache,
    history::History,
    page::{Meta, Status},
    prelude::*,
};

use crate::{
    app::Db,
    pages::{article::ArticleBySlug, profile::ProfileOf},
    route::Page,
};

#[derive(PartialEq)]
struct Head {
    title: String,
    description: String,
    failure: Option<Status>,
}

fn cache(db: &Db) -> &Cache {
    &db.cache
}

fn head(q: &Query<Db>) -> Head {
    let (cache, mut head) =
        (q.get(cache), Head { title: "Conduit".into(), description: String::new(), failure: None });
    let error = match q.get(Db::ROUTE) {
        Page::Article(slug) => {
            let state = cache.get(&ArticleBySlug(slug.clone()));
            if let Some(reply) = state.value() {
                head.title = format!("{} · Conduit", reply.article.title);
                head.description = reply.article.description.clone();
            }
            state.error().cloned()
        }
        Page::Profile(name, _) | Page::Favorites(name, _) => {
            cache.get(&ProfileOf(name.clone())).error().cloned()
        }
        _ => None,
    };
    Head {
        failure: error.map(|it| Status(if it.status() == Some(404) { 404 } else { 503 })),
        ..head
    }
}

pub fn publish(builder: Builder<Db>) -> Builder<Db> {
    builder.on_change(head, |head, _| {
        History::SetTitle(head.title.clone())
            .and(Meta::name("description", &head.description))
            .and(head.failure)
    })
}
