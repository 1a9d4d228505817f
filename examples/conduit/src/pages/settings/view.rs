use leptos_domino::{form::*, prelude::*};

use super::{Account, Event, Settings};
use crate::parts::form_errors;

pub fn view() -> impl IntoView {
    let (store, form) = (use_store::<Settings>(), use_form(Settings::FORM));
    view! {
        <form class="settings-page container narrow" {..form.bind()}>
            <h1>"Your Settings"</h1>
            {form_errors(form)}
            <Field form path=Account::IMAGE label="URL of profile picture" />
            <Field form path=Account::USERNAME label="Username" />
            <Field form path=Account::BIO label="Short bio about you" kind="textarea" />
            <Field form path=Account::EMAIL label="Email" kind="email" />
            <Field form path=Account::PASSWORD label="New password" kind="password" autocomplete="new-password" />
            <button class="btn btn-submit" type="submit">"Update Settings"</button>
            <hr />
            <button class="btn btn-outline-danger" type="button" on:click=move |_| store.dispatch(Event::LogOut)>
                "Or click here to logout"
            </button>
        </form>
    }
}
