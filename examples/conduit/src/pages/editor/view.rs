use leptos_domino::{form::*, prelude::*};

use super::{Draft, Editor, Event};
use crate::parts::{error_list, form_errors};

pub fn view() -> impl IntoView {
    let store = use_store::<Editor>();
    let is_filled = store.select(|editor| editor.is_filled);
    view! {
        <div class="editor-page container narrow">
            {error_list(store.select(|editor| editor.load_errors.clone()))}
            {move || is_filled.get().then(|| view! { <Fields /> })}
        </div>
    }
}

#[component]
fn Fields() -> impl IntoView {
    let (store, form) = (use_store::<Editor>(), use_form(Editor::FORM));
    let tag = move |tag: String| {
        let (label, own) = (format!("Remove {tag}"), tag.clone());
        view! {
            <span class="tag-default tag-pill">
                <button type="button" aria-label=label on:click=move |_| store.dispatch(Event::RemoveTag(own.clone()))>
                    <i class="ion-close-round" />
                </button>
                {tag}
            </span>
        }
    };
    view! {
        <form {..form.bind()}>
            {form_errors(form)}
            <Field form path=Draft::TITLE label="Title" />
            <Field form path=Draft::DESCRIPTION label="What is it about?" />
            <Field form path=Draft::BODY label="Your article, in Markdown" kind="textarea" />
            <input
                {..store.bind_text(|editor: &Editor| editor.new_tag.clone(), Event::NewTag)}
                placeholder="Enter tags"
                aria-label="Tags"
                on:keydown=move |key| {
                    if key.key() == "Enter" {
                        key.prevent_default();
                        store.dispatch(Event::AddTag);
                    }
                }
            />
            <div class="tag-list"><Each keys=store.select(|editor| editor.tags.clone()) children=tag /></div>
            <button class="btn btn-submit" type="submit">"Publish Article"</button>
        </form>
    }
}
