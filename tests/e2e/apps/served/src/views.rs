use leptos_domino::{form::*, prelude::*, switch_view, virtual_list::VirtualList};

use crate::{Counter, Db, Event, Login, Page, early::Early};

#[component]
pub fn Site() -> impl IntoView {
    let store = use_store::<Db>();
    let (page, is_loading) = (store.subscribe(Db::PAGE), store.subscribe(is_pending("songs")));
    let songs = store.subscribe(Db::SONGS).map(|it| it.value().cloned());
    let sortable = store.sortable(Event::Moved);
    let is_dark = store.select(|db| db.theme == "dark");
    view! {
        <nav><a id="home" {..Page::Home.link()}>"Home"</a> " " <a id="slow" {..Page::Slow.link()}>"Slow"</a></nav>
        <p id="theme" class=is_dark.map(|it| !it).class("light")>{store.subscribe(Db::THEME).text(|it| it)}</p>
        {move || is_loading.get().then(|| view! { <p id="loading">"Loading"</p> })}
        <IfSome value=songs let:songs>
            <ol id="songs" aria-label="Songs" {..sortable.list(())}>
                <Each keys=songs let:id>
                    <li {..sortable.item(id)}>{songs.map(move |it| it.get(&id).cloned())}</li>
                </Each>
            </ol>
        </IfSome>
        {switch_view!(match page {
            Page::Odd(how) => odd(&how.get_untracked()),
            Page::Early(_) => view! { <Early /> },
            Page::Text { text } => view! { <pre id="text">{text}</pre> <p>{text.text(|it| it)}</p> },
            _ => view! { <Controls /> <Numbers /> },
        })}
        <pre id="db">{store.select(|db| serde_json::to_string(db).ok())}</pre>
    }
}

fn odd(how: &str) -> impl IntoView + use<> {
    let side = if cfg!(target_arch = "wasm32") { "browser" } else { "server" };
    let content = match how {
        "text" => side.into_any(),
        "attribute" => view! { <a href=side /> }.into_any(),
        _ => view! { <table><tr><td>{side.len().min(1)}</td></tr></table> }.into_any(),
    };
    view! { <div id="odd"><b /><i>{content}</i></div> }
}

pub fn counter(id: &'static str) -> impl IntoView {
    let store = use_store::<Counter>();
    view! { <button id=id on:click=move |_| store.dispatch(())>{store.select(|it| it.0)}</button> }
}

#[component]
fn Controls() -> impl IntoView {
    let (store, form) = (use_store::<Db>(), use_form(Db::FORM));
    let options =
        || view! { <Each keys=|| 1..4 let:number><option value=number>{number}</option></Each> };
    let radio = move |size| view! { <input {..store.bind_radio(Db::SIZE, size, Event::Size)} type="radio" name="size" value=size /> };
    view! {
        <input {..store.bind_text(Db::NAME, Event::Name)} id="name" use:focus />
        <textarea {..store.bind_text(Db::NOTE, Event::Note)} id="note" />
        <input {..store.bind_checked(Db::AGREED, Event::Agreed)} id="agreed" type="checkbox" />
        {[1, 2, 3].map(radio)}
        <select {..store.bind_select(Db::COLOUR, Event::Colour)} id="colour">{options()}</select>
        <select {..store.bind_select_many(Db::TOPPINGS, Event::Toppings)} id="toppings" multiple>{options()}</select>
        <input {..store.bind_text(Db::VOLUME, Event::Volume)} id="volume" type="range" max="100" />
        <input {..store.bind_files(Event::Files)} id="files" type="file" />
        <form {..form.bind()}>
            <Field form path=Login::USER label="User" />
            <Field form path=Login::PASSWORD label="Password" kind="password" />
            <button id="submit">"Sign in"</button>
        </form>
        {Db::COUNTER.view(|| counter("counter"))}
    }
}

#[component]
fn Numbers() -> impl IntoView {
    fn numbers(_: &Query<Db>) -> Table<u32, ()> {
        (0..10_000).map(|number| (number, ())).collect()
    }
    let rows = use_store::<Db>().subscribe(numbers);
    view! { <VirtualList rows row_height=20.0 id="numbers" let:number>"Row " {number}</VirtualList> }
}
