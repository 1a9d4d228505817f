//! All that is known of one event.

use std::rc::Rc;

use leptos::prelude::*;

use crate::{
    devtools::{
        debug_text,
        desk::Handle,
        diff::{Change, MOST_CHANGES, changes},
        reruns,
    },
    recorder::log::Reruns,
    tools::inspect::{
        Tree,
        shape::{Shape, Subject, cut},
    },
};

pub(super) fn section(title: &'static str, lines: Vec<AnyView>) -> impl IntoView {
    let none = lines.is_empty().then(|| view! { <li class="faint">"None"</li> });
    let lines = lines.into_iter().map(|line| view! { <li>{line}</li> }).collect_view();
    view! { <h3>{title}</h3> <ul aria-label=title>{lines} {none}</ul> }
}

/// A line that opens to a tree, which is read only then. A search opens it.
pub(super) fn opening(line: AnyView, subject: Option<Subject>, needle: Signal<String>) -> AnyView {
    opening_by(RwSignal::new(false), line, subject, needle)
}

/// The same, for one that stays open when it is made anew.
pub(super) fn opening_by(
    is_open: RwSignal<bool>,
    line: AnyView,
    subject: Option<Subject>,
    needle: Signal<String>,
) -> AnyView {
    let Some(subject) = subject else { return view! { <code>{line}</code> }.into_any() };
    let subject = Signal::stored_local(subject);
    let toggled =
        move |event| is_open.set(event_target::<web_sys::Element>(&event).has_attribute("open"));
    view! {
        <details prop:open=move || !needle.read().is_empty() || is_open.get_untracked() on:toggle=toggled>
            <summary><code>{line}</code></summary>
            {move || is_open.get().then(|| view! { <Tree label="Parts" subject needle /> })}
        </details>
    }
    .into_any()
}

/// A line of `Debug` text.
pub(super) fn debug_line(text: &str, needle: Signal<String>) -> AnyView {
    let subject = Some(debug_text::subject(text)).filter(|it| it.shape().len() > 0);
    opening(cut(text, 120).into_any(), subject, needle)
}

pub(super) fn detail(
    desk: Handle,
    selected: Memo<Option<u64>>,
    needle: Signal<String>,
) -> impl IntoView {
    // The db's address changes when the history is replayed, but not with each later event.
    let shown = Memo::new(move |_| {
        desk.get_value().travel().position();
        selected.get().and_then(|id| Some((id, desk.get_value().around(id)?.1)))
    });
    move || {
        let found = shown.get().and_then(|(id, _)| {
            let desk = desk.get_value();
            desk.around(id).zip(desk.history(|history| history.find(id).cloned()))
        });
        let Some((([before, after], _), mut entry)) = found else {
            return view! { <p class="detail faint">"No event up to this moment."</p> }.into_any();
        };
        let changes = changes(&before, &after);
        let more = (changes.len() >= MOST_CHANGES)
            .then(|| view! { <p class="faint">"…and perhaps more."</p> });
        let change = |Change { name, verb, old, new, subject }| {
            let line = view! { {name} " " <span class="verb">{verb}</span> " " <del>{old}</del> " " <ins>{new}</ins> };
            opening(line.into_any(), subject, needle)
        };
        let coeffect = |(name, value): &(String, serde_json::Value)| {
            let shape = Shape::of(value);
            let subject = (shape.len() > 0).then(|| Subject::of(Rc::new(value.clone())));
            opening(format!("{name}: {}", shape.preview()).into_any(), subject, needle)
        };
        let rerun = |it: &Reruns| {
            view! { <code class:faint={it.changes == 0}>{it.name.to_string()} " " {reruns::summary(it)}</code> }.into_any()
        };
        entry.reruns.sort_by_key(|it| it.changes == 0);
        let recorded = entry.recorded.clone();
        let payload = Subject::reading(move |path, goal| Shape::at(&recorded.event, path, goal));
        let payload = (!entry.recorded.event.is_string()).then(
            || view! { <Tree label="Payload" subject=Signal::stored_local(payload) needle /> },
        );
        let effects = entry.effects.iter().take(MOST_CHANGES).map(|it| debug_line(it, needle));
        view! {
            <div class="detail">
                <code>{cut(&entry.label, 120)}</code>
                <span class="faint">{format!(" handled in {:.1} ms", entry.millis)}</span>
                {payload}
                {section("Changes", changes.into_iter().map(change).collect())}
                {more}
                {section("Coeffects", entry.recorded.coeffects.iter().take(MOST_CHANGES).map(coeffect).collect())}
                {section("Effects", effects.collect())}
                {section("Subscriptions that reran", entry.reruns.iter().map(rerun).collect())}
            </div>
        }
        .into_any()
    }
}
