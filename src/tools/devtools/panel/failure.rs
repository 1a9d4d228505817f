//! The failure at which the store is held.

use std::time::Duration;

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::detail::{debug_line, section};
use crate::{
    devtools::desk::{Desk, Handle},
    effect::step::Step,
    store::{brakes::Failure, roll::debug_start},
};

const MOST_ROWS: usize = 200;

/// Effects end without an event.
const PERIOD: Duration = Duration::from_millis(250);

fn labels(steps: &[Step]) -> Vec<String> {
    steps.iter().take(MOST_ROWS).map(|step| debug_start(step, 2000)).collect()
}

/// `keep_focus` is for when the button that has it is about to go.
pub(super) fn failure(
    desk: Handle,
    needle: Signal<String>,
    keep_focus: impl Fn() + Copy + Send + 'static,
) -> impl IntoView {
    let own = desk.get_value();
    let changed = own.pause().changed.clone();
    let timer = set_interval_with_handle(move || changed.notify(), PERIOD).ok();
    on_cleanup(move || timer.into_iter().for_each(|it| it.clear()));

    let list = move |pick: fn(&Failure) -> Vec<String>| {
        Memo::new(move |_| {
            let desk = desk.get_value();
            let pause = desk.pause();
            pause.changed.track();
            pause.with(|failure| pick(failure)).unwrap_or_default()
        })
    };
    let lines = move |title: &'static str, texts: Memo<Vec<String>>| {
        move || {
            let texts = texts.read();
            let latest = &texts[texts.len().saturating_sub(MOST_ROWS)..];
            section(title, latest.iter().map(|it| debug_line(it, needle)).collect())
        }
    };
    let end = move |last: fn(&mut Failure)| {
        move |_| {
            keep_focus();
            desk.get_value().pause().end(last);
        }
    };
    let (running, waiting) = (list(|it| it.started(true)), list(|it| labels(&it.waiting)));
    let facts = own.pause().with(|it| (it.error.to_string(), it.attempts(), it.can_retry()));
    let (error, attempts, can_retry) = facts.unwrap_or_default();
    let is_of_an_effect = own.pause().with(|it| it.is_of_an_effect()).unwrap_or_default();
    let is_in_past = move || desk.get_value().is_in_past();
    view! {
        <fieldset class="detail failure" disabled=is_in_past>
            <div class="bar">
                <p role="alert"><code>{error}</code> {(attempts > 1).then(|| format!(" (attempt {attempts})"))}</p>
                <button title="Let the failure take its course, and go on" on:click=end(|_| ())>"Continue"</button>
                {is_of_an_effect.then(|| view! {
                    <button
                        title=if can_retry { "Run the effect again, and go on" } else { "This effect has no `Fx::copy_for_retry`" }
                        disabled=!can_retry
                        on:click=end(|it| it.replace(|failed| failed))
                    >"Retry"</button>
                })}
                <button title="Forget the failure, and go on" on:click=end(|it| it.replace(|_| Vec::new()))>"Skip"</button>
            </div>
            {lines("Done", list(|it| it.started(false)))}
            {is_of_an_effect.then(|| lines("Failed", list(|it| labels(&it.failed))))}
            <Show when=move || !running.read().is_empty()>
                {lines("Still running", running)}
                <button on:click=move |_| desk.get_value().pause().edit(|it| it.cancel_running())>"Cancel them"</button>
            </Show>
            {move || section("Waiting", waiting.get().iter().enumerate().map(|(at, it)| waiting_row(desk, at, debug_line(it, needle))).collect())}
            {event_editor(desk, keep_focus)}
            {db_editor(desk)}
        </fieldset>
    }
}

fn waiting_row(desk: Handle, at: usize, line: AnyView) -> AnyView {
    // The focus follows a step that moves.
    let button = move |name: &'static str, change: fn(&mut Vec<Step>, usize) -> usize| {
        let click = move |click: leptos::ev::MouseEvent| {
            let list = event_target::<Element>(&click).closest("ul").ok().flatten();
            let mut to = at;
            desk.get_value().pause().edit(|failure| {
                (at < failure.waiting.len()).then(|| to = change(&mut failure.waiting, at));
            });
            let twin = format!(":scope > :nth-child({}) [name={name}]", to + 1);
            let twin = list.and_then(|list| list.query_selector(&twin).ok().flatten());
            twin.inspect(|it| drop(it.unchecked_ref::<HtmlElement>().focus()));
        };
        view! { <button class="aside" name=name on:click=click>{name}</button> }
    };
    view! {
        <div class="step">
            {line}
            {button("Up", |steps, at| swap(steps, at, at.saturating_sub(1)))}
            {button("Down", |steps, at| swap(steps, at, at + 1))}
            {button("Remove", |steps, at| { steps.remove(at); at })}
        </div>
    }
    .into_any()
}

fn swap(steps: &mut [Step], at: usize, to: usize) -> usize {
    let to = to.min(steps.len() - 1);
    steps.swap(at, to);
    to
}

fn text_area(label: &'static str, text: RwSignal<String>) -> impl IntoView {
    let rows = move || text.read().lines().count().clamp(2, 12);
    view! { <textarea aria-label=label spellcheck="false" rows=rows prop:value=text on:input=move |event| text.set(event_target_value(&event)) /> }
}

fn refusal(outcome: RwSignal<Result<(), String>>) -> impl IntoView {
    move || {
        outcome
            .get()
            .err()
            .map(|why| view! { <p role="status"><code>"Nothing was changed: " {why}</code></p> })
    }
}

fn event_editor(desk: Handle, keep_focus: impl Fn() + Copy + 'static) -> impl IntoView {
    let text = RwSignal::from(desk.get_value().pause().draft.clone());
    let outcome = RwSignal::new(Ok(()));
    let act = move |act: fn(&(dyn Desk + 'static), &str) -> Result<(), String>| {
        move |_| {
            outcome.set(act(&*desk.get_value(), &text.get_untracked()));
            (!desk.get_value().pause().is_on()).then(keep_focus);
        }
    };
    let on_which_db = move || {
        desk.get_value().travel().position();
        match desk.get_value().is_failed_event_last() {
            true => "on the db from before the event",
            false => "on the db as it is now",
        }
    };
    view! {
        <h3>"Event"</h3>
        {text_area("Event", text)}
        <div class="bar">
            <button title="Drop what is left of the event, and handle this in its place" on:click=act(Desk::handle_again)>"Handle again"</button>
            <p class="faint">{on_which_db}</p>
            <button on:click=act(Desk::add_waiting)>"Add to the waiting"</button>
        </div>
        {refusal(outcome)}
    }
}

fn db_editor(desk: Handle) -> impl IntoView {
    // The pointer that the text was read at, which is also where it goes.
    let (typed, read) = (RwSignal::new(String::new()), RwSignal::new(None::<String>));
    let (text, outcome) = (RwSignal::new(String::new()), RwSignal::new(Ok(())));
    let open = move |submit: leptos::ev::SubmitEvent| {
        submit.prevent_default();
        let part = desk.get_value().db_part(&typed.get_untracked());
        read.set(part.is_ok().then(|| typed.get_untracked()));
        outcome.set(part.map(|part| text.set(part)));
    };
    let apply = move |_| {
        let pointer = read.get_untracked().unwrap_or_default();
        let done = desk.get_value().set_db_part(&pointer, &text.get_untracked());
        done.is_ok().then(|| read.set(None));
        outcome.set(done);
    };
    view! {
        <h3>"Db"</h3>
        <form class="bar" on:submit=open>
            <input type="search" aria-label="Part of the db" placeholder="All of it, or a part of its JSON: /todos/0" on:input=move |event| typed.set(event_target_value(&event)) />
            <button>"Edit"</button>
        </form>
        <Show when=move || read.read().is_some()>
            {text_area("Db", text)}
            <button title="Put it in place. The history starts anew" on:click=apply>"Apply"</button>
        </Show>
        {refusal(outcome)}
    }
}
