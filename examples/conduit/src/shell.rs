//! What is around every page.

use leptos_domino::prelude::*;

use crate::{
    app::{Db, Screen},
    pages::{article, auth, editor, home, profile, settings},
    parts::avatar,
    route::Page,
    session::Session,
};

#[component]
pub fn Shell() -> impl IntoView {
    let is_lost = use_store::<Db>().select(|db| matches!(db.screen, Screen::NotFound));
    Db::SESSION.view(move || {
        view! {
            <Navbar />
            <main>
                {Db::HOME.view(home::view)}
                {Db::AUTH.view(auth::view)}
                {Db::SETTINGS.view(settings::view)}
                {Db::EDITOR.view(editor::view)}
                {Db::ARTICLE.view(article::view)}
                {Db::PROFILE.view(profile::view)}
                {move || is_lost.get().then(|| view! { <h1 class="container narrow">"There is no such page"</h1> })}
            </main>
        }
    })
}

fn link(page: Page, content: impl IntoView + 'static) -> AnyView {
    view! { <a class="nav-link" {..page.link()}>{content}</a> }.into_any()
}

#[component]
fn Navbar() -> impl IntoView {
    let session = use_store::<Session>().subscribe(Session::clone);
    let links = move || match session.get() {
        Session::Unauthenticated => {
            vec![link(Page::Login, "Sign in"), link(Page::Register, "Sign up")]
        }
        Session::Unknown | Session::Loading(_) => Vec::new(),
        Session::Unavailable(_) => {
            vec![view! { <span class="nav-note" role="status">"Connecting…"</span> }.into_any()]
        }
        Session::Authenticated(user) => vec![
            link(Page::NewArticle, "New Article"),
            link(Page::Settings, "Settings"),
            link(Page::profile(&user.username), (avatar("user-pic", user.image), user.username)),
        ],
    };
    view! {
        <nav class="navbar container">
            <a class="navbar-brand" href="/">"conduit"</a>
            {link(Page::HOME, "Home")}
            {links}
        </nav>
    }
}
