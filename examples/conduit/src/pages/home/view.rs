use leptos_domino::{cache::use_cached, prelude::*};

use super::{Home, PopularTags};
use crate::{
    feed::{self, Source},
    session::Session,
};

pub fn view() -> impl IntoView {
    let store = use_store::<Home>();
    let (source, user) = (
        store.select(|home| home.feed.source.clone()),
        use_store::<Session>().subscribe(Session::user),
    );
    let tags = use_cached(PopularTags).map(|state| state.value().map(|it| it.tags.clone()));

    let tab = move |own: Source, name: String| {
        let href = own.route(1).href();
        view! { <a class="nav-link" class:active=move || *source.read() == own href=href>{name}</a> }
    };
    let pill = |tag: String| view! { <a class="tag-pill tag-default" href=Source::Tag(tag.clone()).route(1).href()>{tag.clone()}</a> };
    view! {
        <div class="home-page">
            <div class="banner"><div class="container"><h1>"conduit"</h1><p>"Write what you know."</p></div></div>
            <div class="container columns">
                <div>
                    <div class="feed-toggle tabs">
                        {move || user.read().is_some().then(|| tab(Source::Following, "Your Feed".into()))}
                        {tab(Source::Everyone, "Global Feed".into())}
                        {move || if let Source::Tag(tag) = source.get() { Some(tab(source.get(), tag)) } else { None }}
                    </div>
                    {Home::FEED.view(feed::view)}
                </div>
                <aside class="sidebar">
                    <p>"Popular Tags"</p>
                    <div class="tag-list">{move || tags.get().into_iter().flatten().map(pill).collect_view()}</div>
                </aside>
            </div>
        </div>
    }
}
