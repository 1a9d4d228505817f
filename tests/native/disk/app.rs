//! Notes that are saved row by row, and a list of a server's that is changed through the outbox.

use leptos_domino::{
    Builder,
    cache::*,
    database::{Database, Erase},
    http::HttpDefaults,
    persist::{PersistRows, RowChanges, RowsStatus},
    prelude::*,
    storage::StorageError,
    testing::{FakeDatabase, TestStore},
    time::Delay,
    undo::{self, Edit, Undoable},
};
use serde::{Deserialize, Serialize};

pub const DISK: Database = Database::named("test");

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub text: String,
    pub weight: f64,
}

pub type Notes = Table<u32, Note>;

#[derive(Clone, Default, Fields, Serialize, Deserialize)]
pub struct Db {
    pub notes: Undoable<Notes>,
    pub status: RowsStatus,
    pub user: Option<String>,
    pub enqueued: Vec<Result<(), StorageError>>,
    pub refused: Vec<String>,
    #[fields(child)]
    pub cache: Cache,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Put(u32, String),
    Weigh(u32, f64),
    Remove(u32),
    Move(u32, Option<u32>),
    Fill(u32),
    Reverse,
    Skip(usize),
    Undo,
    Loaded(RowChanges<u32, Note>),
    Status(RowsStatus),
    Erase,
    SignIn(Option<String>),
    Open,
    Add(String),
    Write(Mutation),
    Item(String),
    Enqueued(Result<(), StorageError>),
    Refused(Outgoing),
    Resend(Uuid),
    Discard(Uuid),
    Cache(CacheEvent),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct List;

impl Cached for List {
    type Data = Vec<String>;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/list")).tag("list").offline()
    }

    fn patch(&self, list: &mut Vec<String>, patch: &Patch) {
        let item = patch.get().filter(|item| !list.contains(item));
        list.extend(item);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Item(pub String);

impl Cached for Item {
    type Data = Option<String>;

    fn watch(&self) -> Watch {
        Watch::new(Http::get(&self.0)).tag("item").offline()
    }

    fn patch(&self, item: &mut Option<String>, patch: &Patch) {
        patch.get().into_iter().for_each(|new| *item = new);
    }
}

pub fn add(item: &str) -> Enqueue {
    Enqueue(Mutation::new(Http::post("/list").segment(item)).invalidates("list").optimistic(&item))
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Put(id, text) => {
                let old = self.notes.get(&id).cloned().unwrap_or_default();
                self.notes.push(id, Note { text, ..old });
            }
            Event::Weigh(id, weight) => drop(self.notes.update(&id, |it| it.weight = weight)),
            Event::Remove(id) => drop(self.notes.remove(&id)),
            Event::Move(id, next) => self.notes.move_before(&id, next.as_ref()),
            Event::Fill(count) => self.notes.extend((0..count).map(|id| (id, Note::default()))),
            Event::Reverse => {
                *self.notes = self.notes.iter().rev().map(|(id, it)| (*id, it.clone())).collect()
            }
            Event::Skip(count) => {
                *self.notes =
                    self.notes.iter().skip(count).map(|(id, it)| (*id, it.clone())).collect()
            }
            Event::Undo => self.notes.undo(),
            Event::Loaded(changes) => changes.apply(&mut self.notes),
            Event::Status(status) => self.status = status,
            Event::Erase => return Erase(DISK).into(),
            Event::SignIn(user) => self.user = user,
            Event::Open => return List.watch().latest("list"),
            Event::Add(item) => return add(&item).then(Event::Enqueued),
            Event::Write(mutation) => return Enqueue(mutation).then(Event::Enqueued),
            Event::Item(url) => return Item(url).watch().into(),
            Event::Enqueued(result) => self.enqueued.push(result),
            Event::Refused(write) => self.refused.extend(write.patch()),
            Event::Resend(id) => return Resend(id).into(),
            Event::Discard(id) => return Discard(id).into(),
            Event::Cache(_) => return self.forward(event, cx),
        }
        Effects::none()
    }
}

pub fn notes(db: &Db) -> &Notes {
    &db.notes
}

macro_rules! rows {
    () => {
        leptos_domino::persist::PersistRows::new(DISK, "notes", notes, Event::Loaded)
            .on_status(Event::Status)
    };
}
pub(crate) use rows;

pub fn without_rows() -> Builder<Db> {
    let edit = |event: &Event| {
        matches!(event, Event::Put(..) | Event::Remove(_) | Event::Move(..))
            .then(|| Edit::new("Edit"))
    };
    Store::builder(Db { user: Some("ada".into()), ..Db::default() })
        .intercept(undo::record_rows(|db: &mut Db| &mut db.notes, edit))
        .with(
            HttpDefaults::new()
                .authorization(|db: &Db| db.user.as_ref().map(|it| format!("token of {it}"))),
        )
        .with(Db::CACHE)
        .with(Offline::new(Db::CACHE, DISK, |db| db.user.clone()).on_refusal(Event::Refused))
}

pub fn store() -> Builder<Db> {
    without_rows()
        .with(PersistRows::new(DISK, "notes", notes, Event::Loaded).on_status(Event::Status))
}

pub fn open(builder: Builder<Db>, disk: &FakeDatabase) -> TestStore<Db> {
    let mut test = builder.with(disk.clone()).test();
    test.waive::<Delay>();
    test
}

pub fn tab(disk: &FakeDatabase) -> TestStore<Db> {
    open(store(), disk)
}

pub fn put(id: u32, text: &str) -> Event {
    Event::Put(id, text.into())
}

/// As `1a 2b`.
pub fn shown(test: &TestStore<Db>) -> String {
    let all: Vec<_> =
        test.db().notes.iter().map(|(id, note)| format!("{id}{}", note.text)).collect();
    all.join(" ")
}

/// Lets the tabs take turns until they have nothing more to tell each other.
pub fn settle(tabs: &[&TestStore<Db>]) {
    (0..8).flat_map(|_| tabs).for_each(|tab| drop(tab.db()));
}
