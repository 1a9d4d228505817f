use leptos_domino::{cache::use_cached, http::Remote, prelude::*};

use super::{Event, Feed, PAGE_SIZE, Source};
use crate::{
    api::{Article, Toggle},
    parts::{byline, favorite_class, tag_list},
    route::Page,
    session::Session,
};

/// No more page numbers than this are shown on each side of the current one.
const PAGES_AROUND: u32 = 25;

pub fn view() -> impl IntoView {
    let store = use_store::<Feed>();
    let feed = store.subscribe(Feed::clone);
    let state = use_cached(feed);
    let articles =
        state.map(|state| state.value().map(|data| data.articles.clone()).unwrap_or_default());
    let pages =
        state.map(|state| state.value().map_or(0, |data| data.articles_count.div_ceil(PAGE_SIZE)));

    let note = move || {
        match &*state.read() {
        Remote::Idle | Remote::Loading(None) => view! { <p class="note">"Loading articles…"</p> }.into_any(),
        Remote::Failed(..) => view! { <p class="note empty-feed-message">"The articles could not be loaded."</p> }.into_any(),
        _ if !articles.read().is_empty() => ().into_any(),
        _ if feed.read().source == Source::Following => view! {
            <p class="note empty-feed-message">"Your feed is empty. " <a href="/">"Find someone to follow."</a></p>
        }
        .into_any(),
        _ => view! { <p class="note empty-feed-message">"No articles are here yet."</p> }.into_any(),
    }
    };
    let numbers = move || {
        let (page, last) = (feed.read().page, pages.get());
        (last > 1)
            .then(|| {
                page.saturating_sub(PAGES_AROUND).max(1)
                    ..=page.saturating_add(PAGES_AROUND).min(last)
            })
            .into_iter()
            .flatten()
    };
    view! {
        {note}
        {move || articles.get().into_iter().map(|article| preview(store, article)).collect_view()}
        <ul class="pagination">
            <Each keys=numbers let:number>
                <li class="page-item" class:active=move || feed.read().page == number>
                    <button class="page-link" on:click=move |_| store.dispatch(Event::Go(feed.read().source.route(number)))>
                        {number}
                    </button>
                </li>
            </Each>
        </ul>
    }
}

fn preview(store: StoreHandle<Feed>, article: Article) -> impl IntoView {
    let user = use_store::<Session>().subscribe(Session::user);
    let toggle = Toggle::Favorite(article.slug.clone(), !article.favorited);
    let favorite = move |_| {
        store.dispatch(if user.read().is_some() {
            Event::Toggle(toggle.clone())
        } else {
            Event::Go(Page::Register)
        });
    };
    view! {
        <article class="article-preview">
            <div class="article-meta">
                {byline("", article.author, &article.created_at)}
                <button class=favorite_class(article.favorited) title="Favorite" aria-pressed=article.favorited.to_string() on:click=favorite>
                    <span class="heart" aria-hidden="true" />
                    {article.favorites_count}
                </button>
            </div>
            <a class="preview-link" href=Page::Article(article.slug).href()>
                <h1>{article.title}</h1>
                <p>{article.description}</p>
                {tag_list(article.tag_list)}
            </a>
        </article>
    }
}
