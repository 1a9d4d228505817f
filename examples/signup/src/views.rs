use leptos_domino::{
    form::*,
    notifications::{NotificationEvent, Notifications},
    prelude::*,
};

use crate::{
    account::{Account, Address, Country, Interest, Plan},
    app::{Db, Event},
};

#[component]
pub fn Page() -> impl IntoView {
    let form = use_form(Db::FORM);
    let is_submitting = form.store().subscribe(Form::is_submitting);
    view! {
        <form class="card" {..form.bind()}>
            <h1>"Sign up"</h1>
            <p class="note">"The pretend server knows the username admin and the address taken@example.com."</p>
            <Field form path=Account::USERNAME label="Username" autocomplete="username" />
            <Field form path=Account::EMAIL label="Email" kind="email" autocomplete="email" />
            <Passwords form />
            <Field form path=Account::BORN label="Date of birth" />
            <Field form path=Account::HEIGHT label="Height in metres (optional)" />
            <Home form />
            <Phones form />
            <Choices form />
            <Field form path=Account::ABOUT label="About you (optional)" kind="textarea" />
            <Field form path=Account::TERMS label="I accept the terms" />
            <div class="row">
                <button type="submit">{move || if is_submitting.get() { "Signing up…" } else { "Sign up" }}</button>
                <button type="reset" disabled=form.store().select(|form| !form.is_dirty())>"Reset"</button>
            </div>
        </form>
        {Db::NOTES.view(Notes)}
    }
}

#[component]
fn Passwords(form: FormHandle<Account>) -> impl IntoView {
    let store = use_store::<Db>();
    let kind =
        store.subscribe(Db::SHOW_PASSWORD).map(|&show| if show { "text" } else { "password" });
    let field = move |path: Path<Account, String>, label: &'static str| {
        view! {
            <div class="field">
                <label for=form.id_of(path)>{label}</label>
                <input {..form.text(path)} type=kind autocomplete="new-password" />
                <Messages form path />
            </div>
        }
    };
    view! {
        {field(Account::PASSWORD, "Password")}
        {field(Account::CONFIRM, "Repeat the password")}
        <label class="choice">
            <input type="checkbox" {..store.bind_checked(Db::SHOW_PASSWORD, Db::SHOW_PASSWORD.setter(Event::Set))} />
            "Show what I type"
        </label>
    }
}

#[component]
fn Home(form: FormHandle<Account>) -> impl IntoView {
    let country = Account::ADDRESS.then(Address::COUNTRY);
    view! {
        <Field form path=Account::ADDRESS.then(Address::CITY) label="City" />
        <div class="field">
            <label for=form.id_of(country)>"Country"</label>
            <select {..form.select(country)}>
                <option value="">"Choose…"</option>
                {[Country::Brazil, Country::Japan, Country::Kenya, Country::Sweden].map(option)}
            </select>
            <Messages form path=country />
        </div>
    }
}

#[component]
fn Phones(form: FormHandle<Account>) -> impl IntoView {
    view! {
        <fieldset>
            <legend>"Phones"</legend>
            <Each keys=form.rows(Account::PHONES) let:phone>
                <div class="row">
                    <Field form path=phone label="Number" kind="tel" />
                    <button type="button" on:click=move |_| form.remove_row(phone)>"Remove"</button>
                </div>
            </Each>
            <button type="button" on:click=move |_| form.add_row(Account::PHONES)>"Add a phone"</button>
        </fieldset>
    }
}

#[component]
fn Choices(form: FormHandle<Account>) -> impl IntoView {
    let plan = move |plan: Plan| {
        view! { <label class="choice"><input type="radio" {..form.radio(Account::PLAN, plan)} /> {plan.print()}</label> }
    };
    view! {
        <fieldset>
            <legend>"Plan"</legend>
            {[Plan::Free, Plan::Team].map(plan)}
            <Messages form path=Account::PLAN />
        </fieldset>
        <div class="field">
            <label for=form.id_of(Account::INTERESTS)>"Interests (optional)"</label>
            <select multiple size="3" {..form.select_many(Account::INTERESTS)}>
                {[Interest::Design, Interest::Rust, Interest::Testing].map(option)}
            </select>
        </div>
    }
}

fn option(value: impl FormText) -> impl IntoView {
    view! { <option>{value.print()}</option> }
}

#[component]
fn Notes() -> impl IntoView {
    let store = use_store::<Notifications<String>>();
    view! {
        <div class="notes" role="status">
            <Each keys=store.subscribe(Notifications::ids) let:id>
                <p class="row">
                    {store.entry(Notifications::all, id)}
                    <button on:click=move |_| store.dispatch(NotificationEvent::Dismiss(id))>"Dismiss"</button>
                </p>
            </Each>
        </div>
    }
}
