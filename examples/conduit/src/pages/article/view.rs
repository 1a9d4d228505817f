use leptos_domino::{cache::use_cached, prelude::*};

use super::{ArticleBySlug, Event, Reader, comments::Comments};
use crate::{
    api::{Article, Toggle},
    markdown,
    parts::{byline, favorite_class, follow_label, tag_list},
    route::Page,
    session::Session,
};

pub fn view() -> impl IntoView {
    let state =
        use_cached(use_store::<Reader>().select(|reader| ArticleBySlug(reader.slug.clone())));
    let is_gone = |error: &HttpError| error.status() == Some(404);
    let article = state.map(move |it| {
        it.value().filter(|_| !it.error().is_some_and(is_gone)).map(|it| it.article.clone())
    });
    let note = state.map(move |state| match state.error() {
        None => "Loading the article…",
        Some(error) if is_gone(error) => "There is no such article.",
        Some(_) => "The article could not be loaded.",
    });
    view! {
        <div class="article-page">
            <IfSome value=article let:article fallback=move || view! { <p class="note container">{note}</p> }>
                <div class="banner">
                    <div class="container">
                        <h1>{article.text(|article| &article.title)}</h1>
                        <Meta article />
                    </div>
                </div>
                <div class="container">
                    <div class="article-content" inner_html=article.map(|it| it.body.clone()).map(|it| markdown::to_html(it)) />
                    {move || tag_list(article.get().tag_list)}
                </div>
                <Comments />
            </IfSome>
        </div>
    }
}

#[component]
fn Meta(article: Sub<Article>) -> impl IntoView {
    let (store, name) = (use_store::<Reader>(), use_store::<Session>().subscribe(Session::name));
    let toggle = move |toggle: Toggle, for_visitors: Page| {
        move |_| {
            store.dispatch(if name.read().is_some() {
                Event::Toggle(toggle.clone())
            } else {
                Event::Go(for_visitors.clone())
            })
        }
    };
    move || {
        let Article { slug, author, favorited, favorites_count, created_at, .. } = article.get();
        let actions = if name.read().as_ref() == Some(&author.username) {
            view! {
                <a class="btn" href=Page::EditArticle(slug).href()>"Edit Article"</a>
                <button class="btn btn-outline-danger" on:click=move |_| store.dispatch(Event::Delete)>"Delete Article"</button>
            }
            .into_any()
        } else {
            view! {
                <button class="btn" on:click=toggle(Toggle::Follow(author.username.clone(), !author.following), Page::Login)>
                    {follow_label(&author)}
                </button>
                <button class=favorite_class(favorited) on:click=toggle(Toggle::Favorite(slug, !favorited), Page::Register)>
                    {if favorited { "Unfavorite" } else { "Favorite" }} " Article (" {favorites_count} ")"
                </button>
            }
            .into_any()
        };
        view! { <div class="article-meta">{byline("", author, &created_at)} {actions}</div> }
    }
}
