//! The app that made the recordings. Its serde form and what its handlers do are part of them.

use leptos_domino::{
    Builder,
    cache::*,
    form::*,
    notifications::{NotificationEvent, Notifications},
    persist::Persist,
    prelude::*,
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

pub const NOTES: Stored = Stored::local("notes");

pub type Notes = Table<u8, String>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stock(pub u8);

impl Cached for Stock {
    type Data = u32;

    fn watch(&self) -> Watch {
        let watch = Watch::new(Http::get("/stock").segment(self.0)).tag("stock");
        match self.0 {
            1 => watch.poll(Duration::from_secs(60)),
            _ => watch.page_of("shelf").keep_for(Duration::from_secs(5)),
        }
    }

    fn patch(&self, data: &mut u32, patch: &Patch) {
        *data = patch.get().unwrap_or(*data);
    }
}

#[derive(Debug, PartialEq, Serialize, FormValue)]
pub struct Member {
    pub name: String,
    pub age: u8,
    pub phones: Vec<String>,
}

impl FormRules for Member {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::NAME, |name| name.len() > 1, "Too short.");
        rules.ask_server(Self::NAME, |name| {
            Http::get("/free").segment(name).empty(|free| free.map_err(|_| "Taken.".to_owned()))
        });
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Db {
    pub cache: Cache,
    pub member: Form<Member>,
    pub guest: Form<Member>,
    pub notes: Undoable<Notes>,
    pub toasts: Notifications<String>,
    pub submitted: Vec<String>,
    pub written: Vec<bool>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Cache(CacheEvent),
    Open(u8),
    Close(u8),
    Write(u32),
    Written(bool),
    Refresh,
    SignOut,
    Member(FormEvent),
    Guest(FormEvent),
    Saved(Result<(), HttpError>),
    Add(u8),
    Type(u8, String),
    Undo,
    Redo,
    Loaded(Notes),
    Toast(NotificationEvent<String>),
}

const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);
const MEMBER: Child<Db, Form<Member>> = child!(member, Event::Member);
const GUEST: Child<Db, Form<Member>> = child!(guest, Event::Guest);
const TOASTS: Child<Db, Notifications<String>> = child!(toasts, Event::Toast);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Cache(event) => return CACHE.handle(self, event, cx),
            Event::Open(id) => return Effects::from(Stock(id).watch()).latest(("page", id)),
            Event::Close(id) => return Effects::cancel(("page", id)),
            Event::Write(count) => {
                let write = Mutation::new(Http::put("/stock/1").json_body(&count));
                let write = write.invalidates("stock").optimistic(&count);
                return write.empty(|result| Event::Written(result.is_ok()));
            }
            Event::Written(succeeded) => self.written.push(succeeded),
            Event::Refresh => return Invalidate("stock".into()).into(),
            Event::SignOut => return ClearCache.into(),
            Event::Member(event) => {
                let effects = MEMBER.handle(self, event, cx);
                let Some(member) = self.member.take_submission() else { return effects };
                self.submitted.push(member.name.clone());
                return effects.and(Http::post("/members").json_body(&member).empty(Event::Saved));
            }
            Event::Guest(event) => {
                let effects = GUEST.handle(self, event, cx);
                self.submitted.extend(self.guest.take_submission().map(|guest| guest.name));
                return effects;
            }
            Event::Saved(Ok(())) => self.member.accept(),
            Event::Saved(Err(_)) => {
                self.member.reject([("phones[0]", "Unknown.".into()), ("", "Not saved.".into())]);
            }
            Event::Add(id) => self.notes.push(id, String::new()),
            Event::Type(id, text) => self.notes.push(id, text),
            Event::Undo => self.notes.undo(),
            Event::Redo => self.notes.redo(),
            Event::Loaded(notes) => *self.notes = notes,
            Event::Toast(event) => return TOASTS.handle(self, event, cx),
        }
        Effects::none()
    }
}

fn notes(db: &Db) -> &Notes {
    &db.notes
}

pub fn builder() -> Builder<Db> {
    let edit = |event: &Event| match event {
        Event::Add(_) => Some(Edit::new("Add")),
        Event::Type(id, _) => Some(Edit::new("Typing").merging(("note", id))),
        _ => None,
    };
    Store::builder(Db::default())
        .with(CACHE)
        .with(Persist::new(NOTES, notes, Event::Loaded))
        .intercept(undo::record(|db: &mut Db| &mut db.notes, edit))
}
