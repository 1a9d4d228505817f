//! The root: the board's events, and what keeps it current.

use leptos_domino::{
    browser::{Date, Focus, SaveFile, ScrollIntoView, Shortcut, Today},
    cache::{Cache, CacheEvent, Cached, Discard, Invalidate, Outgoing, Resend},
    http::{Retry, ServerEvent, ServerEvents},
    notifications::{NotificationEvent, Notifications},
    page::{PageEvent, PageEvents},
    persist::RowChanges,
    prelude::*,
    storage::StorageError,
};
use serde::{Deserialize, Serialize};

use crate::{
    activity::{self, Activity},
    api::{self, ACTIVITY, BOARD, Board, Change, Details, Edit, Issue, RETRY_PAUSE},
    editor::{self, Editor},
    export,
    session::{self, Session},
};

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
pub enum Page {
    #[default]
    #[route("/")]
    Board,
    #[route("/issues/{id}")]
    Issue(Uuid),
}

#[derive(Clone, Default, Fields, Serialize, Deserialize)]
pub struct Db {
    pub page: Page,
    pub draft: String,
    pub search: String,
    /// What was typed into an issue's dialog, and not saved.
    pub drafts: Table<Uuid, Edit>,
    pub today: Option<Date>,
    pub is_live: bool,
    #[fields(child)]
    pub session: Session,
    #[fields(child)]
    pub editor: Option<Editor>,
    #[fields(child)]
    pub activity: Activity,
    #[fields(child)]
    pub notes: Notifications<String>,
    #[fields(child)]
    pub cache: Cache,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Navigated(Navigation<Page>),
    Open(Uuid),
    Opened(Result<Issue, HttpError>),
    Draft(String),
    Search(String),
    Add,
    Change(Change),
    Enqueued(Change, Result<(), StorageError>),
    Refused(Outgoing),
    Resend(Uuid),
    Discard(Uuid),
    Drafts(RowChanges<Uuid, Edit>),
    Export,
    Shown(bool),
    Heard(ServerEvent),
    Session(session::Event),
    Editor(editor::Event),
    Activity(activity::Event),
    Notes(NotificationEvent<String>),
    Cache(CacheEvent),
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        let focus = |keys, field| Shortcut::new(keys).and_then(move |()| Focus::on(field).into());
        let keys = focus("n", "#new")
            .and(focus("/", "#search"))
            .and(Shortcut::new("e").then(|()| Event::Export));
        let sight = PageEvents.then(|event| Event::Shown(event != PageEvent::Hidden));
        keys.and(sight)
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                self.page = to.route;
                return self.enter(cx);
            }
            Event::Open(id) => return Navigate::push(Page::Issue(id)).into(),
            Event::Opened(reply) => match self.shown_issue().ok_or(()).or(reply) {
                Ok(issue) => return self.edit(issue, cx),
                Err(error) => {
                    return note(api::message(&error)).and(Navigate::replace(Page::Board));
                }
            },
            Event::Draft(text) => self.draft = text,
            Event::Search(text) => self.search = text,
            Event::Add => return self.add(cx.uuid()),
            Event::Change(change) => return send(change),
            Event::Enqueued(_, Ok(())) => {}
            Event::Enqueued(change, Err(error)) => {
                if let Change::Add(issue) = change {
                    self.draft =
                        format!("{} {}", self.draft, issue.details.title).trim().to_owned();
                }
                return note(format!("Sorry, {error}."));
            }
            Event::Refused(write) => return write.error().map(|it| note(api::message(it))).into(),
            Event::Resend(id) => return Resend(id).into(),
            Event::Discard(id) => return Discard(id).into(),
            Event::Drafts(changes) => {
                changes.apply(&mut self.drafts);
                if let Some(editor) = self.editor.as_mut().filter(|it| !it.form.is_dirty()) {
                    editor.resume(self.drafts.get(&editor.issue.id));
                }
            }
            Event::Export => {
                return self.cache.get(&Board).value().map(|it| SaveFile(export::csv(it))).into();
            }
            // A browser has six connections to a server for all its tabs.
            Event::Shown(false) => return Effects::cancel("changes"),
            Event::Shown(true) => {
                return self.session.guest().map(|_| listen(Duration::ZERO)).into();
            }
            Event::Heard(ServerEvent::Message { .. }) => {
                (self.is_live, self.today) = (true, Some(cx.get(Today)));
                return Invalidate(BOARD.into()).and(Invalidate(ACTIVITY.into()));
            }
            // The server is back, so there is no need to sit out the pause.
            Event::Heard(ServerEvent::Open) => {
                let first = self.cache.outbox().values().find(|it| !it.is_refused());
                return first.filter(|it| it.error().is_some()).map(|it| Resend(it.id())).into();
            }
            Event::Heard(ServerEvent::Lost(_)) => self.is_live = false,
            Event::Heard(ServerEvent::Closed(_)) => {
                self.is_live = false;
                return listen(RETRY_PAUSE);
            }
            Event::Heard(_) => {}
            Event::Session(_) => {
                let (was_out, effects) = (self.session.guest().is_none(), self.forward(event, cx));
                return effects
                    .and((was_out && self.session.guest().is_some()).then(|| self.begin(cx)));
            }
            Event::Editor(editor::Event::Done) => return Navigate::push(Page::Board).into(),
            Event::Editor(editor::Event::Delete(id)) => {
                self.drafts.remove(&id);
                let leave = Effects::from(Navigate::replace(Page::Board)).and(Focus::on("#new"));
                let title = self.shown_issue().map(|issue| issue.details.title);
                return send(Change::Delete(id, title.unwrap_or_default())).and(leave);
            }
            Event::Editor(_) => {
                let draft = |db: &Self| db.editor.as_ref().and_then(Editor::draft);
                let (before, effects) = (draft(self), self.forward(event, cx));
                match draft(self).filter(|now| Some(now) != before.as_ref()) {
                    Some((id, edit)) if edit.0.is_empty() => drop(self.drafts.remove(&id)),
                    Some((id, edit)) => self.drafts.push(id, edit),
                    None => {}
                }
                return effects;
            }
            Event::Activity(_) | Event::Notes(_) | Event::Cache(_) => {
                return self.forward(event, cx);
            }
        }
        Effects::none()
    }
}

impl Db {
    fn begin(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.today = Some(cx.get(Today));
        let page = self.editor.is_none().then(|| self.enter(cx));
        Board
            .watch()
            .latest("board")
            .and(Self::ACTIVITY.start(self, cx))
            .and(listen(Duration::ZERO))
            .and(page)
    }

    fn enter(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.editor = None;
        match (self.shown_issue(), &self.page, self.session.guest()) {
            (Some(issue), ..) => Effects::cancel("page").and(self.edit(issue, cx)),
            (_, Page::Issue(id), Some(_)) => {
                api::issue("GET", *id).retry(Retry::times(1)).json(Event::Opened).latest("page")
            }
            _ => Effects::cancel("page"),
        }
    }

    /// That of the page as the board has it, and so with the changes that are waiting.
    fn shown_issue(&self) -> Option<Issue> {
        self.cache.get(&Board).value()?.iter().find(|it| self.page == Page::Issue(it.id)).cloned()
    }

    fn edit(&mut self, issue: Issue, cx: &Coeffects) -> Effects<Event> {
        let draft = self.drafts.get(&issue.id);
        self.editor.insert(Editor::new(issue)).resume(draft);
        Self::EDITOR.start(self, cx)
    }

    fn add(&mut self, id: Uuid) -> Effects<Event> {
        let title = self.draft.trim().to_owned();
        if title.is_empty() {
            return Effects::none();
        }
        (self.draft, self.search) = Default::default();
        let issue =
            Issue { id, details: Details { title, ..Details::default() }, ..Issue::default() };
        let has_board = self.cache.get(&Board).value().is_some();
        send(Change::Add(issue)).and(has_board.then(|| ScrollIntoView::new(".column li")))
    }
}

fn send(change: Change) -> Effects<Event> {
    change.enqueue().then(move |result| Event::Enqueued(change.clone(), result))
}

/// The server says that something has changed: at once, and after each change.
fn listen(after: Duration) -> Effects<Event> {
    let changes = ServerEvents(Http::get("/changes").timeout(Duration::from_secs(45)));
    changes.then(Event::Heard).delay(after).unless_pending("changes")
}

fn note(text: String) -> Effects<Event> {
    Effects::dispatch(Event::Notes(NotificationEvent::ShowFor(text, Duration::from_secs(6))))
}
