//! What is around the board.

use leptos_domino::{notifications::Notifications, prelude::*};

use crate::{
    activity,
    api::LONGEST_TITLE,
    app::{Db, Event},
    board::Columns,
    editor,
    outbox::Outbox,
};

#[component]
pub fn Shell() -> impl IntoView {
    let store = use_store::<Db>();
    let guest = store.select(|db| db.session.guest().map(|guest| guest.name.clone()));
    let is_live = store.subscribe(Db::IS_LIVE);
    view! {
        <header>
            <h1>"Tracker"</h1>
            <form class="keyed" on:submit=move |submit| {
                submit.prevent_default();
                store.dispatch(Event::Add);
            }>
                <input {..store.bind_text(Db::DRAFT, Event::Draft)} id="new" aria-label="New issue" placeholder="New issue" autocomplete="off" maxlength=LONGEST_TITLE />
                <kbd>"N"</kbd>
            </form>
            <div class="keyed">
                <input {..store.bind_text(Db::SEARCH, Event::Search)} id="search" aria-label="Search" placeholder="Search" autocomplete="off" />
                <kbd>"/"</kbd>
            </div>
            <button aria-keyshortcuts="E" on:click=move |_| store.dispatch(Event::Export)>"Export" <kbd aria-hidden="true">"E"</kbd></button>
            <p class="guest" class:live=is_live role="status">{guest} {is_live.map(|is_live| (!is_live).then_some(" Connecting…"))}</p>
        </header>
        <Columns />
        <Outbox />
        {Db::ACTIVITY.view(activity::view)}
        {Db::EDITOR.view(editor::view)}
        {Db::NOTES.view(notes)}
    }
}

fn notes() -> impl IntoView {
    let store = use_store::<Notifications<String>>();
    view! {
        <div class="notes" role="alert">
            <Each keys=store.subscribe(Notifications::all) let:id><p>{store.entry(Notifications::all, id)}</p></Each>
        </div>
    }
}
