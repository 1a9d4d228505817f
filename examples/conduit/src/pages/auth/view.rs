use leptos_domino::{form::*, prelude::*};

use super::{Auth, Credentials};
use crate::{parts::form_errors, route::Page};

pub fn view() -> impl IntoView {
    let (is_new, form) = (use_store::<Auth>().select(|auth| auth.is_new), use_form(Auth::FORM));
    let title = is_new.map(|&is_new| if is_new { "Sign up" } else { "Sign in" });
    let other = move || {
        let (page, question) = if is_new.get() {
            (Page::Login, "Have an account?")
        } else {
            (Page::Register, "Need an account?")
        };
        view! { <a href=page.href()>{question}</a> }
    };
    view! {
        <form class="auth-page container narrow" {..form.bind()}>
            <h1>{title}</h1>
            <p>{other}</p>
            {form_errors(form)}
            {move || is_new.get().then(|| view! { <Field form path=Credentials::USERNAME label="Username" autocomplete="username" /> })}
            <Field form path=Credentials::EMAIL label="Email" kind="email" autocomplete="email" />
            <Field form path=Credentials::PASSWORD label="Password" kind="password" />
            <button class="btn btn-submit" type="submit">{title}</button>
        </form>
    }
}
