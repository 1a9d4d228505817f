//! Shortcuts that are built on the bindings alone.

use leptos::prelude::*;

use super::{FormHandle, FormRules, FormText, Path};
use crate::Sub;

/// A label, an input and its messages, in a `<div class="field">`.
#[component]
pub fn Field<T: FormRules, U: FormText>(
    /// The form.
    form: FormHandle<T>,
    /// The field.
    path: Path<T, U>,
    /// The text of the label.
    #[prop(into)]
    label: String,
    /// The input's `type`, such as `"email"`, or `"textarea"`. By default it follows from the
    /// field's type.
    #[prop(default = U::INPUT_TYPE)]
    kind: &'static str,
    /// The input's `autocomplete`.
    #[prop(optional)]
    autocomplete: Option<&'static str>,
) -> impl IntoView {
    let control = match kind {
        "textarea" => view! { <textarea {..form.text(path)} /> }.into_any(),
        "checkbox" => view! { <input type="checkbox" {..form.checkbox(path.cast())} /> }.into_any(),
        _ => view! { <input {..form.text(path)} type=kind inputmode=U::INPUT_MODE autocomplete=autocomplete /> }.into_any(),
    };
    field(form.id_of(path), label, control, form.messages_id(path), form.messages(path))
}

/// A field's messages, each a `<p>` in a `<div class="messages">` that its control is described by.
#[component]
pub fn Messages<T: FormRules, U: 'static>(
    /// The form.
    form: FormHandle<T>,
    /// The field.
    path: Path<T, U>,
) -> impl IntoView {
    message_list(form.messages_id(path), form.messages(path))
}

// These have no type of a form or a field, so they are compiled once for all.

fn field(
    id: String,
    label: String,
    control: AnyView,
    messages_id: String,
    messages: Sub<Vec<String>>,
) -> impl IntoView {
    view! {
        <div class="field">
            <label for=id>{label}</label>
            {control}
            {message_list(messages_id, messages)}
        </div>
    }
}

fn message_list(id: String, messages: Sub<Vec<String>>) -> impl IntoView {
    view! {
        <div class="messages" id=id aria-live="polite">
            {move || messages.get().into_iter().map(|message| view! { <p>{message}</p> }).collect_view()}
        </div>
    }
}
