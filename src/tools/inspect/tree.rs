//! A value as a tree, with a button to copy each part, or else what a search has found in it.

use std::{cell::RefCell, collections::HashSet, rc::Rc, time::Duration};

use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;

use super::{
    search::{Hit, MOST_HITS, Search},
    shape::Subject,
    twigs::{Twig, twigs},
};
use crate::{Each, platform::monotonic_millis};

/// For how long a search may keep the page busy.
const SLICE_MILLIS: f64 = 30.0;

#[component]
pub(crate) fn Tree(
    label: &'static str,
    #[prop(into)] subject: Signal<Subject, LocalStorage>,
    /// What to search for, unless it is empty.
    #[prop(optional, into)]
    needle: Signal<String>,
) -> impl IntoView {
    let toggled = RwSignal::new(HashSet::new());
    let all = Memo::new(move |_| twigs(&subject.read(), &toggled.read()));
    let twig = move |Twig { id, path, depth, name, preview, starts_open }| {
        let copy = path.map(|path| copy_button(&name, move || subject.read().at(&path)));
        let (own, content) = (id.clone(), line(name, preview));
        let toggle = move |_| toggled.update(|all| _ = all.remove(&own) || all.insert(own.clone()));
        let content = match starts_open {
            Some(starts_open) => {
                let is_open = move || (starts_open != toggled.read().contains(&id)).to_string();
                view! { <button class="line" aria-expanded=is_open on:click=toggle>{content}</button> }.into_any()
            }
            None => view! { <div class="line">{content}</div> }.into_any(),
        };
        view! { <div class="twig" style:padding-left=format!("{}em", depth as f32 * 1.2)>{content} {copy}</div> }
    };
    let is_searching = Memo::new(move |_| !needle.read().is_empty());
    view! {
        <div class="tree" role="group" aria-label=label>
            {move || match is_searching.get() {
                true => untrack(|| hits(subject, needle)).into_any(),
                false => view! { <Each keys=move || all.get() children=twig /> }.into_any(),
            }}
        </div>
    }
}

fn line(name: String, preview: String) -> impl IntoView {
    view! { <b>{name}</b> " " <span class="faint">{preview}</span> }
}

/// A search goes on to its end in the subject that it began with, or a busy app would never let it.
fn hits(subject: Signal<Subject, LocalStorage>, needle: Signal<String>) -> impl IntoView {
    let (found, is_done) = (RwSignal::new(Vec::new()), RwSignal::new(true));
    let (search, is_outdated) = (Rc::new(RefCell::new(None::<Search>)), RwSignal::new(false));
    let slice = Trigger::new();
    Effect::watch(move || subject.track(), move |(), _, _| is_outdated.set(true), false);
    let searched = StoredValue::new_local(search.clone());
    Effect::new(move |last: Option<String>| {
        let (needle, mut search) = (needle.get(), search.borrow_mut());
        slice.track();
        let is_new = last.is_none_or(|last| last != needle);
        if is_new || is_outdated.get() && search.as_ref().is_some_and(Search::is_done) {
            *search = Some(Search::new(subject.get_untracked(), &needle));
            is_outdated.set(false);
        }
        is_outdated.track();
        let (Some(search), deadline) = (search.as_mut(), monotonic_millis() + SLICE_MILLIS) else {
            return needle;
        };
        while !search.is_done() && monotonic_millis() < deadline {
            search.step();
        }
        // What a search of the same text has found stays until this one has ended.
        if is_new || !is_done.get_untracked() || search.is_done() {
            found.set(search.hits.clone());
            is_done.set(search.is_done());
        }
        if !search.is_done() {
            set_timeout(move || slice.notify(), Duration::ZERO);
        }
        needle
    });
    let hit = move |Hit { name, path, preview }| {
        let subject = move || {
            let searched = searched.read_value().borrow().as_ref().map(|it| it.subject.clone());
            searched.unwrap_or_else(|| subject.get()).at(&path)
        };
        let copy = copy_button(&name, subject);
        view! { <div class="twig"><div class="line">{line(name, preview)}</div> {copy}</div> }
    };
    let remark = move || match found.read().len() {
        _ if !is_done.get() => "Searching…",
        0 => "Nothing found.",
        MOST_HITS => "There may be more.",
        _ => "",
    };
    view! { <Each keys=move || found.get() children=hit /> <p class="faint" role="status">{remark}</p> }
}

pub(crate) fn copy_button<F: Fn() -> Subject + 'static>(
    name: &str,
    subject: F,
) -> impl IntoView + use<F> {
    let text = RwSignal::new("Copy");
    let copy = move |_| {
        // It is missing on a page that is not secure.
        let clipboard = window().navigator().clipboard();
        let clipboard =
            Some(clipboard).filter(|it| it.unchecked_ref::<js_sys::Object>().is_truthy());
        let copying = clipboard.map(|it| JsFuture::from(it.write_text(&subject().text())));
        spawn_local(async move {
            let is_copied = if let Some(it) = copying { it.await.is_ok() } else { false };
            text.try_set(if is_copied { "Copied" } else { "Not allowed" });
            set_timeout(move || _ = text.try_set("Copy"), Duration::from_secs(1));
        });
    };
    view! { <button class="aside" aria-label=format!("Copy {name}") on:click=copy>{text}</button> }
}
