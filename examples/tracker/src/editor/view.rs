use leptos_domino::{
    form::{Field, Form, use_form},
    prelude::*,
    switch_view,
};

use super::{Editor, Event};
use crate::api::{Attachment, Details, Priority};

pub fn view() -> impl IntoView {
    let (store, form) = (use_store::<Editor>(), use_form(Editor::FORM));
    let issue = store.subscribe(Editor::ISSUE);
    let is_unchanged =
        store.select(|editor| editor.draft().is_some_and(|(_, edit)| edit.0.is_empty()));
    let choice = |priority| view! { <label><input type="radio" {..form.radio(Details::PRIORITY, priority)} /> {format!("{priority:?}")}</label> };
    view! {
        <dialog id="editor" aria-labelledby="editor-title">
            <form {..form.bind()}>
                <h2 id="editor-title">"Edit issue"</h2>
                <Field form path=Details::TITLE label="Title" autocomplete="off" />
                <Field form path=Details::DESCRIPTION label="Description" kind="textarea" />
                <div class="pair">
                    <fieldset><legend>"Priority"</legend> {[Priority::Low, Priority::Normal, Priority::High].map(choice)}</fieldset>
                    <Field form path=Details::DUE label="Due" />
                </div>
                <Attached />
                <p role="alert">{form.store().select(|form| form.general_messages().join(" "))}</p>
                <p role="status">{store.subscribe(Editor::REMARK)}</p>
                <footer>
                    <button type="button" class="danger" on:click=move |_| store.dispatch(Event::Delete(issue.get().id))>"Delete"</button>
                    <button type="button" on:click=move |_| store.dispatch(Event::Copy)>"Copy"</button>
                    <button type="button" hidden=is_unchanged on:click=move |_| store.dispatch(Event::Revert)>"Revert"</button>
                    <button type="button" on:click=move |_| store.dispatch(Event::Done)>"Close"</button>
                    <button class="primary" aria-disabled=form.store().subscribe(Form::is_submitting).map(bool::to_string)>"Save"</button>
                </footer>
            </form>
        </dialog>
    }
}

#[component]
fn Attached() -> impl IntoView {
    let store = use_store::<Editor>();
    let state = store.select(|editor| (editor.progress, editor.issue.attachment.clone()));
    view! {
        <div class="drop" {..store.bind_files(Event::Attach)}>
            {switch_view!(match state {
                (Some(progress), _) => view! {
                    <progress aria-label="Transfer" value=progress.map(|it| it.fraction()) />
                    <button type="button" on:click=move |_| store.dispatch(Event::Stop)>"Stop"</button>
                },
                (None, Some(file)) => view! {
                    <button type="button" class="file" on:click=move |_| store.dispatch(Event::Download)>{file.map(caption)}</button>
                },
                (None, None) => view! { <span>"Drop a file here"</span> },
            })}
            <label class="button">"Attach a file" <input type="file" /></label>
        </div>
    }
}

fn caption(Attachment { name, size }: &Attachment) -> String {
    match size {
        ..1_000_000 => format!("{name}, {} kB", size.div_ceil(1000)),
        _ => format!("{name}, {} MB", (size + 500_000) / 1_000_000),
    }
}
