//! The changes that the server does not have yet.

use leptos_domino::{
    cache::{Cache, Outgoing, use_cached},
    prelude::*,
};

use crate::{
    api::{self, Board, Change, Issue},
    app::{Db, Event},
};

/// With what was typed, so that nothing of a refused change is lost.
fn describe(write: &Outgoing, issues: &[Issue]) -> String {
    let title = |id| {
        let issue = issues.iter().find(|issue| issue.id == id);
        issue.map_or_else(|| "an issue".to_owned(), |it| format!("“{}”", it.details.title))
    };
    match write.patch() {
        Some(Change::Add(issue)) => format!("Add “{}”", issue.details.title),
        Some(Change::Edit(id, edit)) => {
            let field = |(name, value): (&String, &serde_json::Value)| {
                format!("{name}: {}", value.as_str().unwrap_or("none"))
            };
            format!(
                "Edit {} ({})",
                title(id),
                edit.0.iter().map(field).collect::<Vec<_>>().join(", ")
            )
        }
        Some(Change::Move(moved)) => format!("Move {} to {}", title(moved.item), moved.to.name()),
        Some(Change::Delete(_, title)) => format!("Delete “{title}”"),
        None => "A change by another release".to_owned(),
    }
}

#[component]
pub fn Outbox() -> impl IntoView {
    let (store, cache) = (use_store::<Db>(), use_store::<Cache>());
    let (all, board) = (cache.subscribe(Cache::outbox), use_cached(Board));
    // A change that the server takes at once is not worth a word.
    let is_held_up = all.map(|all| all.values().any(|write| write.error().is_some()));
    let row = move |id: Uuid| {
        let write = cache.entry(Cache::outbox, id);
        let text = move || describe(&write.read(), board.read().value().map_or(&[], |all| all));
        view! {
            <li class:refused=write.map(Outgoing::is_refused)>
                <p>{text} <small>{write.map(|it| it.error().map(api::message))}</small></p>
                <button hidden=write.map(|it| it.error().is_none()) on:click=move |_| store.dispatch(Event::Resend(id))>"Retry"</button>
                <button on:click=move |_| store.dispatch(Event::Discard(id))>"Discard"</button>
            </li>
        }
    };
    view! {
        <Show when=move || is_held_up.get()>
            <details class="outbox" open>
                <summary><span role="status">"Not saved on the server: " {all.map(Table::len)}</span></summary>
                <ol><Each keys=all children=row /></ol>
            </details>
        </Show>
    }
}
