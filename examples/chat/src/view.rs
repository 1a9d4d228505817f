use leptos_domino::{prelude::*, remote::LinkState};

use crate::app::{Db, Event, Room};

fn status(db: &Db) -> &str {
    match db.link {
        LinkState::Connected => "Connected",
        LinkState::Connecting => "Connecting…",
        LinkState::Reconnecting(_) => "Offline, trying again…",
        LinkState::Refused(_) => "The server has refused this page: reload it",
        _ => "Offline",
    }
}

fn waiting(db: &Db) -> Option<String> {
    (db.waiting > 0 && !db.link.is_connected())
        .then(|| format!("Waiting to be sent: {}", db.waiting))
}

#[component]
pub fn Page() -> impl IntoView {
    let store = use_store::<Db>();
    let (online, trouble) =
        (store.select(|db| db.online.clone()), store.select(|db| db.trouble.clone()));
    let rooms = [Room::Lobby, Room::Named("rust".into()), Room::Named("random".into())];
    view! {
        <main class="card">
            <div class="row spread">
                <h1>"#" {store.select(|db| db.room.name())}</h1>
                <span class="note" role="status">{store.subscribe(status)}</span>
            </div>
            <nav>{rooms.map(|room| view! { <a {..room.clone().link()}>{room.name()}</a> })}</nav>
            <div class="log" role="log" aria-label="Conversation" tabindex="0">
                <div>
                    <Each keys=store.select(|db| db.messages.clone()) let:message>
                        <p><b>{message.author}</b> " " {message.text}</p>
                    </Each>
                </div>
            </div>
            {move || trouble.get().map(|trouble| view! { <p role="alert">{trouble}</p> })}
            <form on:submit=move |submit| {
                submit.prevent_default();
                store.dispatch(Event::Send);
            }>
                <label>
                    "Message"
                    <input {..store.bind_text(|db: &Db| db.draft.clone(), Event::Draft)} use:focus autocomplete="off" />
                </label>
            </form>
            <p class="note">"You are " {store.select(|db| db.name.clone())} ". " {store.subscribe(waiting)}</p>
            <div class="row note">
                "Online:"
                <ul class="row names" aria-label="Online">
                    {move || online.get().into_iter().map(|name| view! { <li>{name}</li> }).collect_view()}
                </ul>
            </div>
        </main>
    }
}
