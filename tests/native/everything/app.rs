//! The root, wired as the manual wires each part.

use std::collections::BTreeSet;

use leptos_domino::{
    Builder,
    cache::*,
    devtools::Devtools,
    form::{Form, FormEvent},
    http::HttpDefaults,
    interceptor,
    notifications::{NotificationEvent, Notifications},
    persist::Persist,
    prelude::*,
    recorder::Recorder,
    remote::*,
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

use super::{parts::*, server::*};

pub const SETTINGS: Stored = Stored::local("settings");

/// A value that the server takes, and that the app's own check refuses.
pub const UNLUCKY: u32 = 13;

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
pub enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/items/{id}")]
    Item(usize),
    #[route("/account")]
    Account,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Db {
    pub page: Page,
    pub user: Option<String>,
    pub settings: Settings,
    pub todos: Undoable<Table<Uuid, Todo>>,
    pub form: Undoable<Form<Address>>,
    pub search: Search,
    pub cache: Cache,
    pub notes: Notifications<String>,
    pub link: LinkState,
    pub inbox: Option<String>,
    // The rest is only for the rules to look at.
    pub waiting: usize,
    pub brought: BTreeSet<Uuid>,
    touched: BTreeSet<Uuid>,
    pub has_sent_wrong_address: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Navigated(Navigation<Page>),
    Open,
    Refresh,
    SignIn(String),
    SignOut,
    Expire,
    Set(SettingsChange),
    SettingsLoaded(Settings),
    Add,
    Rename(Uuid, usize),
    Remove(Uuid),
    Todo(Uuid, TodoEvent),
    TodosLoaded(Table<Uuid, Todo>),
    Undo,
    Redo,
    Form(FormEvent),
    FormLoaded(Form<Address>),
    UndoTyping,
    Sent(Result<(), HttpError>),
    Vote(usize, u32),
    Answered,
    Cache(CacheEvent),
    RestartSearch,
    Search(SearchEvent),
    Note(NotificationEvent<String>),
    Link(LinkState),
    WatchInbox,
    Inbox(Result<String, RemoteError>),
    Shout,
    Heard(String),
}

const TODOS: ChildTable<Db, Uuid, Todo> = child!(todos[..], Event::Todo);
const FORM: Child<Db, Form<Address>> = child!(form, Event::Form);
const SEARCH: Child<Db, Search> = child!(search, Event::Search);
const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);
const NOTES: Child<Db, Notifications<String>> = child!(notes, Event::Note);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                self.page = to.route;
                return Effects::cancel("page").and(Effects::dispatch_first(Event::Open));
            }
            Event::Open => return self.watch_page().latest("page"),
            Event::Refresh => {
                let reopen = Effects::cancel("page").and(Effects::dispatch_first(Event::Open));
                return reopen.and(Invalidate("items".into()));
            }
            Event::SignIn(user) => {
                let connect = Connect::<Live>::to(format!("/live?{user}"));
                (self.user, self.inbox) = (Some(user), None);
                return Effects::from(connect).and(ClearCache);
            }
            Event::SignOut => {
                (self.user, self.inbox) = (None, None);
                return Effects::from(Disconnect(Live)).and(ClearCache);
            }
            Event::Expire => return Http::get("/expired").empty(|_| Event::Refresh),
            Event::Set(change) => self.settings.change(change),
            Event::SettingsLoaded(settings) => self.settings = settings,
            Event::Add => {
                let id = cx.uuid();
                self.touched.insert(id);
                self.todos.push(id, Todo::default());
            }
            Event::Rename(id, title) => {
                let rename = TODOS.handle(self, id, TodoEvent::Rename(id, title), cx);
                return rename.debounce(("rename", id), Duration::from_millis(300));
            }
            Event::Remove(id) => {
                self.touched.insert(id);
                self.brought.remove(&id);
                self.todos.remove(&id);
            }
            Event::Todo(id, event) => return TODOS.handle(self, id, event, cx),
            Event::TodosLoaded(todos) => {
                self.brought =
                    todos.keys().filter(|id| !self.touched.contains(id)).copied().collect();
                *self.todos = todos;
            }
            Event::Undo => self.todos.undo(),
            Event::Redo => self.todos.redo(),
            Event::Form(event) => {
                let effects = FORM.handle(self, event, cx);
                return effects.and(self.form.take_submission().map(|it| self.send(&it)));
            }
            Event::FormLoaded(form) => *self.form = form,
            Event::UndoTyping => self.form.undo(),
            Event::Sent(Ok(())) => {
                self.form.accept();
                return self.tell("Sent".into(), cx);
            }
            Event::Sent(Err(error)) => self.form.reject([("", error.to_string())]),
            Event::Vote(id, value) => {
                self.waiting += 1;
                let vote = Mutation::new(Http::put("/items").segment(id).json_body(&value));
                return vote
                    .invalidates("items")
                    .optimistic(&(id, value))
                    .empty(|_| Event::Answered);
            }
            Event::Answered => self.waiting -= 1,
            Event::Cache(event) => return CACHE.handle(self, event, cx),
            Event::RestartSearch => return SEARCH.start(self, cx),
            Event::Search(event) => return SEARCH.handle(self, event, cx),
            Event::Note(event) => return NOTES.handle(self, event, cx),
            Event::Link(state) => self.link = state,
            Event::WatchInbox => return Subscribe(Inbox).then(Event::Inbox),
            Event::Inbox(owner) => self.inbox = owner.ok(),
            Event::Shout => {
                self.waiting += 1;
                return Invoke::new(Shout).then(|_| Event::Answered);
            }
            Event::Heard(text) => return self.tell(text, cx),
        }
        Effects::none()
    }
}

impl Db {
    fn watch_page(&self) -> Effects<Event> {
        match self.page {
            Page::Home => Effects::none(),
            Page::Item(id) => Item(id).watch().into(),
            Page::Account => Watch::new(Http::get("/me")).into(),
        }
    }

    fn send(&mut self, address: &Address) -> Effects<Event> {
        self.has_sent_wrong_address |= !is_known(&address.region, &address.zip);
        Http::post("/address").empty(Event::Sent)
    }

    fn tell(&mut self, text: String, cx: &Coeffects) -> Effects<Event> {
        NOTES.handle(self, NotificationEvent::ShowFor(text, Duration::from_secs(2)), cx)
    }

    fn check(&self) -> Result<(), &'static str> {
        if self.settings.volume > 90 {
            return Err("too loud");
        }
        let is_unlucky = |id| self.cache.get(&Item(id)).value() == Some(&UNLUCKY);
        if (0..3).any(is_unlucky) { Err("unlucky") } else { Ok(()) }
    }
}

pub fn store() -> Builder<Db> {
    let defaults = HttpDefaults::new()
        .base_url(|_: &Db| "/api")
        .authorization(|db| db.user.clone())
        .on_status(401, |_| Effects::dispatch(Event::SignOut));
    let is_step = |event: &Event| {
        let is_move = matches!(event, Event::Undo | Event::Redo | Event::UndoTyping);
        (!is_move).then(|| Edit::new("Change"))
    };
    Store::builder(Db::default())
        .intercept(interceptor::validate(Db::check))
        .intercept(undo::record_rows(|db: &mut Db| &mut db.todos, is_step))
        .intercept(undo::record(|db: &mut Db| &mut db.form, is_step))
        .with(defaults)
        .with(CACHE)
        .with(Router::history(|db: &Db| &db.page, Event::Navigated))
        .with(Link::<Live, _>::new(Event::Link).on_push(Event::Heard))
        .with(Persist::new(SETTINGS, |db: &Db| db.settings.clone(), Event::SettingsLoaded))
        .with(Persist::new(
            Stored::local("todos"),
            |db: &Db| (*db.todos).clone(),
            Event::TodosLoaded,
        ))
        .with(Persist::new(Stored::local("form"), |db: &Db| (*db.form).clone(), Event::FormLoaded))
        .with(Recorder::new().limit(20, 1 << 20).redact("user"))
        .with(Devtools::new())
        .before_fx(|http: &mut Http, db| {
            let id = http.url().strip_prefix("/api/todos/").map(|id| id.parse::<Uuid>().unwrap());
            assert!(id.is_none_or(|id| db.todos.contains_key(&id)), "a removed row is saved");
        })
}
