//! Controls and the router beside undo, `Persist`, children and the tools. `window.parts` names
//! those that are switched on.

use leptos::web_sys::js_sys::Reflect;
use leptos_domino::{
    devtools::Devtools,
    form::*,
    history::Cause,
    persist::Persist,
    prelude::*,
    recorder::Recorder,
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/n/{n}")]
    Number(u32),
    #[route("/reset/{token}")]
    Reset { token: String },
}

#[derive(Debug, FormValue)]
struct Order {
    name: String,
    day: Option<Date>,
    weight: Option<f64>,
    lines: Vec<Line>,
}

#[derive(Debug, FormValue)]
struct Line {
    item: String,
}

impl FormRules for Order {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::NAME, |name| !name.is_empty(), "Enter a name.");
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Note(String);

impl App for Note {
    type Event = String;

    fn handle(&mut self, text: String, _: &Coeffects) -> Effects<String> {
        self.0 = text;
        Effects::none()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    page: Page,
    cause: Option<Cause>,
    is_guarded: bool,
    saves_on_leaving: Option<u64>,
    held: Option<Navigation<Page>>,
    form: Undoable<Form<Order>>,
    notes: Undoable<Table<u32, Note>>,
    sent: String,
    search: String,
    volume: String,
    failure: String,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Navigated(Navigation<Page>),
    Go(u32),
    Guard(Option<u64>),
    Discard,
    Form(FormEvent),
    Loaded(Form<Order>),
    Lines(u32),
    Undo,
    Redo,
    Notes(u32),
    Note(u32, String),
    NotesLoaded(Table<u32, Note>),
    UndoNote,
    Search(String),
    Volume(String),
    Fetch { url: String, token: String },
    Fetched(Result<u32, HttpError>),
}

const FORM: Child<Db, Form<Order>> = child!(form, Event::Form);
const NOTES: ChildTable<Db, u32, Note> = child!(notes[..], Event::Note);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) if self.is_guarded => {
                self.held = Some(to);
                let save = |wait| match wait {
                    0 => Effects::dispatch(Event::Discard),
                    _ => Effects::dispatch(Event::Discard).delay(Duration::from_millis(wait)),
                };
                return self.saves_on_leaving.map(save).into();
            }
            Event::Navigated(to) => (self.page, self.cause) = (to.route, Some(to.cause)),
            Event::Go(n) => return Navigate::push(Page::Number(n)).into(),
            Event::Guard(wait) => (self.is_guarded, self.saves_on_leaving) = (true, wait),
            Event::Discard => {
                self.is_guarded = false;
                return self.held.take().map(Navigate::resume).into();
            }
            Event::Form(event) => {
                let effects = FORM.handle(self, event, cx);
                if let Some(Order { name, day, weight, lines }) = self.form.take_submission() {
                    let filled = lines.iter().filter(|line| !line.item.is_empty()).count();
                    self.sent = format!("{name} {:?} {weight:?} {filled}", day.map(String::from));
                    self.form.accept();
                }
                return effects;
            }
            Event::Loaded(form) => *self.form = form,
            Event::Lines(count) => {
                let lines = (0..count).map(|_| Line { item: String::new() }).collect();
                *self.form =
                    Form::new(&Order { name: "Ada".into(), day: None, weight: None, lines });
            }
            Event::Undo => self.form.undo(),
            Event::Redo => self.form.redo(),
            Event::Notes(count) => {
                (0..count).for_each(|id| self.notes.push(id, Note(format!("m{id:05}"))))
            }
            Event::Note(id, text) => return NOTES.handle(self, id, text, cx),
            Event::NotesLoaded(notes) => *self.notes = notes,
            Event::UndoNote => self.notes.undo(),
            Event::Search(text) => self.search = text,
            Event::Volume(text) => self.volume = text,
            Event::Fetch { url, token } => {
                return Http::get(url).segment(token).follow_redirects(false).json(Event::Fetched);
            }
            Event::Fetched(result) => {
                self.failure = result.err().map(|it| it.to_string()).unwrap_or_default()
            }
        }
        Effects::none()
    }
}

fn sorted(db: &Db) -> Vec<u32> {
    let mut notes: Vec<_> = db.notes.iter().map(|(id, note)| (&note.0, *id)).collect();
    notes.sort();
    notes.into_iter().map(|(_, id)| id).collect()
}

#[component]
fn NoteView() -> impl IntoView {
    let store = use_store::<Note>();
    view! { <li><input {..store.bind_text(|note: &Note| note.0.clone(), |text| text)} /></li> }
}

#[component]
fn Together() -> impl IntoView {
    let (store, form) = (use_store::<Db>(), use_form(FORM));
    // A test sends an event by putting its JSON into `window.command`.
    window_event_listener_untyped("command", move |_| {
        let json = Reflect::get(&window(), &"command".into()).unwrap().as_string().unwrap();
        store.dispatch(serde_json::from_str(&json).unwrap());
    });
    view! {
        <h1>{store.select(|db| format!("{:?} by {:?}", db.page, db.cause))}</h1>
        <p id="held">{store.select(|db| db.held.as_ref().map(|it| format!("{:?}", it.route)))}</p>
        <a id="link" href="/sub/together/n/77#end">"link"</a>
        <form id="searching" on:submit=|event| event.prevent_default()>
            <input id="search" {..store.bind_text(|db: &Db| db.search.clone(), Event::Search)} />
        </form>
        <input id="volume" type="range" max="10" {..store.bind_text(|db: &Db| db.volume.clone(), Event::Volume)} />
        <form id="order" {..form.bind()}>
            <Field form path=Order::NAME label="Name" />
            <Field form path=Order::DAY label="Day" />
            <Field form path=Order::WEIGHT label="Weight" kind="number" />
            <button id="submit">"Send"</button>
            <button id="reset" type="reset">"Reset"</button>
            <Each keys=form.rows(Order::LINES) let:line>
                <input class="line" {..form.text(line.then(Line::ITEM))} />
            </Each>
        </form>
        <p id="sent">{store.select(|db| db.sent.clone())}</p>
        <p id="failure">{store.select(|db| db.failure.clone())}</p>
        <ul id="notes"><Each keys=store.subscribe(sorted) let:id>{NOTES.view(id, NoteView)}</Each></ul>
    }
}

pub fn mount() {
    let parts = Reflect::get(&window(), &"parts".into()).unwrap().as_string().unwrap_or_default();
    let typing = |event: &Event| {
        matches!(
            event,
            Event::Form(FormEvent::Input(..) | FormEvent::Reset | FormEvent::RemoveRow(_))
        )
        .then(|| Edit::new("Typing"))
    };
    let noting = |event: &Event| matches!(event, Event::Note(..)).then(|| Edit::new("Note"));
    let mut builder = Store::builder(Db { volume: "5".into(), ..Db::default() })
        .intercept(undo::record(|db: &mut Db| &mut db.form, typing))
        .intercept(undo::record_rows(|db: &mut Db| &mut db.notes, noting))
        .with(Router::history(|db: &Db| &db.page, Event::Navigated).base("/sub/together/"));
    if parts.contains("persist") {
        builder = builder
            .with(Persist::new(Stored::local("draft"), |db: &Db| (*db.form).clone(), Event::Loaded))
            .with(Persist::new(
                Stored::local("notes"),
                |db: &Db| (*db.notes).clone(),
                Event::NotesLoaded,
            ));
    }
    if parts.contains("tools") {
        let tools = if parts.contains("replay") {
            Devtools::new().replay_on_reload()
        } else {
            Devtools::new()
        };
        builder = builder.with(tools).with(Recorder::new().redact("token"));
    }
    if parts.contains("bridge") {
        let (store, bridge) = builder.start_for_js();
        std::mem::forget(store);
        Reflect::set(&window(), &"bridge".into(), &bridge.into()).unwrap();
        return;
    }
    builder.mount(Together);
}
