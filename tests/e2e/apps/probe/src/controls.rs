//! A page of controls, as an app of its own.

use leptos_domino::{form::*, prelude::*};

#[derive(Debug, FormValue)]
struct Parcel {
    day: Option<Date>,
    weight: Option<f64>,
    name: String,
}

impl FormRules for Parcel {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::NAME, |name| !name.is_empty(), "Enter a name.");
    }
}

#[derive(Clone, Debug, Default, PartialEq, Route)]
enum Page {
    #[default]
    #[route("/controls")]
    Controls,
}

#[derive(Default)]
struct Db {
    page: Page,
    form: Form<Parcel>,
    sent: String,
    due: String,
    rows: [String; 4],
}

#[derive(Debug)]
enum Event {
    Navigated,
    Form(FormEvent),
    Cancel,
    Due(String),
    Row(usize, String),
}

const FORM: Child<Db, Form<Parcel>> = child!(form, Event::Form);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated => {}
            Event::Form(event) => {
                let effects = FORM.handle(self, event, cx);
                if let Some(Parcel { day, weight, name }) = self.form.take_submission() {
                    self.sent = format!("{name} {:?} {weight:?}", day.map(String::from));
                    self.form.accept();
                }
                return effects;
            }
            Event::Cancel => self.sent = "cancelled".into(),
            Event::Due(due) => self.due = due,
            Event::Row(row, text) => self.rows[row] = text,
        }
        Effects::none()
    }
}

fn sorted(db: &Db) -> Vec<usize> {
    let mut order = vec![0, 1, 2, 3];
    order.sort_by_key(|&row| &db.rows[row]);
    order
}

#[component]
fn Controls() -> impl IntoView {
    let (store, form) = (use_store::<Db>(), use_form(FORM));
    let due = store.select(|db| db.due.clone());
    view! {
        // Nothing keeps room for a message.
        <style>".messages { min-height: 0 !important } .messages p { height: 4em }"</style>
        <form {..form.bind()}>
            <Field form path=Parcel::DAY label="Day" />
            <Field form path=Parcel::WEIGHT label="Weight" kind="number" />
            <Field form path=Parcel::NAME label="Name" />
            <button id="submit">"Send"</button>
            <button id="reset" type="reset">"Reset"</button>
            <button id="cancel" type="button" on:click=move |_| store.dispatch(Event::Cancel)>"Cancel"</button>
        </form>
        <p id="sent">{store.select(|db| db.sent.clone())}</p>
        <form>
            <input id="due" type="date" {..store.bind_text(due, Event::Due)} />
            <button id="plain-reset" type="reset">"Reset"</button>
            <input id="elsewhere" />
        </form>
        <p id="stored">{due}</p>
        <ul>
            <Each keys=store.subscribe(sorted) let:row>
                <li><input {..store.bind_text(store.select(move |db| db.rows[row].clone()), move |text| Event::Row(row, text))} /></li>
            </Each>
        </ul>
    }
}

pub fn mount() {
    let rows = ["", "apple", "bread", "dates"].map(String::from);
    Store::builder(Db { due: "2030-01-31".into(), rows, ..Db::default() })
        .with(Router::history(|db: &Db| &db.page, |_| Event::Navigated).base("/sub/"))
        .mount(Controls);
}
