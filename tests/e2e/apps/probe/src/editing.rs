//! A form that comes and goes, and handlers that change what was typed.

use std::collections::BTreeSet;

use leptos_domino::{form::*, prelude::*};

#[derive(Debug, FormValue)]
struct Review {
    day: Option<Date>,
    stars: Option<u8>,
    name: String,
    sizes: BTreeSet<Size>,
}

/// In thousandths, since a set cannot hold floats.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Size(u32);

impl FormText for Size {
    fn print(&self) -> String {
        (f64::from(self.0) / 1000.0).to_string()
    }

    fn parse(text: &str) -> Result<Self, String> {
        f64::parse(text).map(|size| Self((size * 1000.0) as u32))
    }
}

impl FormRules for Review {}

#[derive(Default)]
struct Db {
    form: Form<Review>,
    is_closed: bool,
    sent: String,
    price: f64,
    note: String,
    town: String,
    towns: [String; 2],
    words: Vec<&'static str>,
    deadline: String,
}

#[derive(Debug)]
enum Event {
    Form(FormEvent),
    Toggle,
    Price(String),
    Note(String),
    Append,
    Town(String),
    SwapTowns,
    Rotate,
    Deadline(String),
}

const FORM: Child<Db, Form<Review>> = child!(form, Event::Form);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Form(event) => {
                let effects = FORM.handle(self, event, cx);
                if let Some(Review { day, stars, name, .. }) = self.form.take_submission() {
                    self.sent = format!("{name} {:?} {stars:?}", day.map(String::from));
                    self.form.accept();
                }
                return effects;
            }
            Event::Toggle => self.is_closed = !self.is_closed,
            Event::Price(text) => self.price = text.parse().unwrap_or_default(),
            Event::Note(text) => self.note = text,
            Event::Append => self.note += " and more",
            Event::Town(town) => self.town = town,
            Event::Rotate => self.words.rotate_left(1),
            Event::Deadline(text) => self.deadline = text,
            Event::SwapTowns => self.towns.reverse(),
        }
        Effects::none()
    }
}

#[component]
fn ReviewForm() -> impl IntoView {
    let form = use_form(FORM);
    view! {
        <form {..form.bind()}>
            <Field form path=Review::DAY label="Day" />
            <Field form path=Review::STARS label="Stars" kind="range" />
            <Field form path=Review::NAME label="Name" />
            <select multiple {..form.select_many(Review::SIZES)}><option>"1.125"</option></select>
            <Messages form path=Review::SIZES />
            <button id="submit">"Send"</button>
        </form>
    }
}

#[component]
fn Editing() -> impl IntoView {
    let store = use_store::<Db>();
    let is_closed = store.select(|db| db.is_closed);
    view! {
        <button id="toggle" on:click=move |_| store.dispatch(Event::Toggle)>"Toggle"</button>
        {move || (!is_closed.get()).then(|| view! { <ReviewForm /> })}
        <p id="sent">{store.select(|db| db.sent.clone())}</p>
        <input id="price" type="number" step="any" {..store.bind_text(|db: &Db| db.price.to_string(), Event::Price)} />
        <p id="stored-price">{store.select(|db| db.price.to_string())}</p>
        <textarea id="note" {..store.bind_text(|db: &Db| db.note.clone(), Event::Note)} />
        <button id="append" on:click=move |_| store.dispatch(Event::Append)>"Append"</button>
        <select id="town" {..store.bind_select(|db: &Db| db.town.clone(), Event::Town)}>
            <option>{store.select(|db| db.towns[0].clone())}</option>
            <option>{store.select(|db| db.towns[1].clone())}</option>
        </select>
        <p id="stored-town">{store.select(|db| db.town.clone())}</p>
        <button id="swap" on:click=move |_| store.dispatch(Event::SwapTowns)>"Swap"</button>
        <p id="words"><Each keys=store.select(|db| db.words.clone()) children=|word| format!("{word} ") /></p>
        <button id="rotate" on:click=move |_| store.dispatch(Event::Rotate)>"Rotate"</button>
        {move || (!is_closed.get()).then(|| view! {
            <input
                id="deadline"
                type="date"
                {..store.bind_text(|db: &Db| db.deadline.clone(), Event::Deadline)}
                on:keydown=move |key| if key.key() == "Enter" { store.dispatch(Event::Toggle) }
            />
        })}
    }
}

pub fn mount() {
    let towns = ["Oslo", "Rome"].map(String::from);
    Store::builder(Db {
        town: "Oslo".into(),
        towns,
        words: vec!["alpha", "beta", "gamma"],
        ..Db::default()
    })
    .mount(Editing);
}
