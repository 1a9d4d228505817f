use leptos_domino::{prelude::*, switch_view};

use crate::db::{Db, Event, Page};

fn name(db: &Db) -> &str {
    &db.settings.name
}

fn greeting(q: &Query<Db>) -> String {
    match q.get(name).trim() {
        "" => "Hello!".to_owned(),
        name => format!("Hello, {name}!"),
    }
}

#[component]
pub fn Site() -> impl IntoView {
    let page = use_store::<Db>().subscribe(Db::PAGE);
    view! {
        <nav>
            <a {..Page::Home.link()}>"Home"</a>
            <a {..Page::News.link()}>"News"</a>
        </nav>
        <main>
            {switch_view!(match page {
                Page::Home => view! { <Home /> },
                Page::News => view! { <News /> },
                Page::NotFound(_) => view! { <h1>"There is no such page"</h1> },
            })}
        </main>
    }
}

#[component]
fn Home() -> impl IntoView {
    let store = use_store::<Db>();
    view! {
        <h1>{store.subscribe(greeting)}</h1>
        <label>"Your name" <input {..store.bind_text(name, Event::NameTyped)} /></label>
    }
}

#[component]
fn News() -> impl IntoView {
    let news = use_store::<Db>().subscribe(Db::NEWS);
    let items = news.map(|news| news.value().cloned().unwrap_or_default());
    let error = news.map(|news| news.error().map(HttpError::to_string));
    view! {
        <h1>"News"</h1>
        <ul aria-busy=news.map(|news| news.is_loading().to_string())>
            {move || items.get().into_iter().map(|item| view! { <li>{item}</li> }).collect_view()}
        </ul>
        {move || error.get().map(|error| view! { <p role="alert">"Sorry, " {error} "."</p> })}
    }
}
