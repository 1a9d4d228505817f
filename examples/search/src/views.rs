use leptos_domino::{prelude::*, switch_view};

use crate::app::{self, Db, Event, Page};

#[component]
pub fn Site() -> impl IntoView {
    let page = use_store::<Db>().subscribe(Db::PAGE);
    view! {
        <main class="card">
            <nav>
                <a {..Page::Search { q: String::new() }.link()}>"People"</a>
                <a {..Page::Live.link()}>"Live count"</a>
            </nav>
            {switch_view!(match page {
                Page::Search { .. } => view! { <Search /> },
                Page::Live => view! { <Live /> },
                Page::NotFound => view! { <h1>"There is no such page"</h1> },
            })}
        </main>
    }
}

#[component]
fn Search() -> impl IntoView {
    let store = use_store::<Db>();
    let (found, names) = (store.subscribe(Db::FOUND), store.subscribe(app::names));
    let is_empty = move || found.read().value().is_some() && names.read().is_empty();
    view! {
        <label>"Search" <input type="search" use:focus {..store.bind_text(Db::TEXT, Event::Typed)} /></label>
        <Failure error=found.map(|found| found.error().cloned()) />
        <ul class="list" aria-label="Results" aria-busy=found.map(|found| found.is_loading().to_string())>
            {move || names.get().into_iter().map(|name| view! { <li>{name}</li> }).collect_view()}
        </ul>
        {move || is_empty().then(|| view! { <p class="note">"Nobody has that in their name."</p> })}
    }
}

#[component]
fn Live() -> impl IntoView {
    let store = use_store::<Db>();
    let headcount = store.subscribe(Db::HEADCOUNT);
    view! {
        <h1>"People in the directory"</h1>
        <output class="figure">{headcount.map(|count| count.value().copied())}</output>
        <Failure error=headcount.map(|count| count.error().cloned()) />
        <p class="note">"Checked every two seconds while this page is open. Checks: " {store.subscribe(Db::POLLS)}</p>
    }
}

#[component]
fn Failure(error: Sub<Option<HttpError>>) -> impl IntoView {
    move || error.get().map(|error| view! { <p role="alert">"Sorry, " {error.to_string()} "."</p> })
}
