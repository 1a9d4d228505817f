use leptos_domino::prelude::*;

use crate::{Db, Event, Page};

#[component]
pub fn Early() -> impl IntoView {
    let store = use_store::<Db>();
    let log = move |line: &str| store.dispatch(Event::Log(line.to_owned()));
    let (is_dark, is_agreed) = (store.select(|db| db.theme == "dark"), store.subscribe(Db::AGREED));
    let switch =
        move |_| store.dispatch(Event::Theme(if is_dark.get() { "light" } else { "dark" }.into()));
    log("made");
    on_cleanup(move || log("gone"));
    view! {
        <input id="search" use:focus />
        <a id="next" {..Page::Early(2).link()}>"Next"</a>
        <a id="to-anchor" href="#anchor">"Anchor"</a>
        <button id="a" on:click=move |_| log("a")>"A"</button>
        <input id="b" type="button" value="B" on:click=move |_| log("b") />
        <a id="c" role="button" on:click=move |_| log("c")>"C"</a>
        <div role="button" on:click=move |_| log("outer")>
            <b id="d" on:click=move |event| { event.stop_propagation(); log("d") }>"D"</b>
        </div>
        <details id="details"><summary role="button">"More"</summary></details>
        <label role="button" for="agreed">"Agree"</label>
        <input {..store.bind_checked(Db::AGREED, Event::Agreed)} id="agreed" type="checkbox" />
        <button id="switch" on:click=switch>{is_dark.map(|it| if *it { "Light" } else { "Dark" })}</button>
        <button prop:disabled=is_agreed.map(|it| !it)>
            <svg width="9" height="9" class:on=is_agreed><path d="M0 0L9 9" /></svg>
        </button>
        <div class="tall" />
        <h2 id="anchor">"Anchor"</h2>
        <div class="tall" />
        <form on:submit=move |event| { event.prevent_default(); store.dispatch(Event::Send) }>
            <input {..store.bind_text(Db::NAME, Event::Name)} id="name" />
            <button>"Send"</button>
            <button id="preview" on:click=move |event| { event.prevent_default(); log("preview") }>"Preview"</button>
            <button id="clear" type="button" on:click=move |_| store.dispatch(Event::Name(String::new()))>"Clear"</button>
        </form>
        <div class="tall" />
    }
}
