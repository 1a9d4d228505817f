use leptos_domino::{cache::use_cached, prelude::*};

use super::{Author, Event, ProfileOf};
use crate::{
    api::{Profile, Toggle},
    feed::{self, Source},
    parts::{avatar, follow_label},
    route::Page,
    session::Session,
};

pub fn view() -> impl IntoView {
    let store = use_store::<Author>();
    let state = use_cached(store.select(|author| ProfileOf(author.name.clone())));
    let profile = state.map(|state| state.value().map(|reply| reply.profile.clone()));
    let note = state.map(|it| {
        if it.error().is_some() {
            "The profile could not be loaded."
        } else {
            "Loading the profile…"
        }
    });
    let tab = move |source: fn(String) -> Source, name: &'static str| {
        let href = store.select(move |author| {
            Some(source(author.name.clone())).filter(|own| *own != author.feed.source)
        });
        view! { <a class="nav-link" class:active=href.map(Option::is_none) href=move || href.get().map(|it| it.route(1).href())>{name}</a> }
    };
    view! {
        <div class="profile-page">
            <IfSome value=profile let:profile fallback=move || view! { <p class="note container">{note}</p> }>
                <UserInfo profile />
                <div class="container">
                    <div class="articles-toggle tabs">{tab(Source::By, "My Articles")} {tab(Source::FavoritesOf, "Favorited Articles")}</div>
                    {Author::FEED.view(feed::view)}
                </div>
            </IfSome>
        </div>
    }
}

#[component]
fn UserInfo(profile: Sub<Profile>) -> impl IntoView {
    let (store, name) = (use_store::<Author>(), use_store::<Session>().subscribe(Session::name));
    let follow = move |_| {
        let toggle =
            feed::Event::Toggle(Toggle::Follow(profile.get().username, !profile.read().following));
        store.dispatch(Event(if name.read().is_some() {
            toggle
        } else {
            feed::Event::Go(Page::Login)
        }));
    };
    view! {
        <div class="user-info">
            {move || avatar("user-img", profile.get().image)}
            <h4>{profile.text(|profile| &profile.username)}</h4>
            <p>{profile.text(|profile| profile.bio.as_deref().unwrap_or_default())}</p>
            {move || if name.get() == Some(profile.get().username) {
                view! { <a class="btn" href=Page::Settings.href()>"Edit Profile Settings"</a> }.into_any()
            } else {
                view! { <button class="btn" on:click=follow>{follow_label(&profile.read())}</button> }.into_any()
            }}
        </div>
    }
}
