//! The root: the board's events, and what keeps it current.

use leptos_domino::{
    browser::{Date, Focus, SaveFile, ScrollIntoView, Shortcut, Today},
    cache::{Cache, CacheEvent, Cached, Invalidate},
    http::{ServerEvent, ServerEvents},
    notifications::{NotificationEvent, Notifications},
    page::{PageEvent, PageEvents},
    prelude::*,
};
use serde::{Deserialize, Serialize};

use crate::{
    activity::{self, Activity},
    api::{self, ACTIVITY, BOARD, Board, Change, Details, Issue, RETRY_PAUSE},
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
    Changed(Change, Result<(), HttpError>),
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

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        let focus = |keys, field| Shortcut::new(keys).and_then(move |()| Focus::on(field).into());
        let keys = focus("n", "#new")
            .and(focus("/", "#search"))
            .and(Shortcut::new("e").then(|()| Event::Export));
        let sight = PageEvents.then(|event| Event::Shown(event != PageEvent::Hidden));
        Self::SESSION.start(self, cx).and(keys).and(sight)
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                self.page = to.route;
                return self.enter();
            }
            Event::Open(id) => return Navigate::push(Page::Issue(id)).into(),
            Event::Opened(Ok(issue)) => {
                self.editor = Some(Editor::new(issue));
                return Self::EDITOR.start(self, cx);
            }
            Event::Opened(Err(error)) => return note(&error).and(Navigate::replace(Page::Board)),
            Event::Draft(text) => self.draft = text,
            Event::Search(text) => self.search = text,
            Event::Add => return self.add(cx.uuid()),
            Event::Change(change) => return send(change),
            Event::Changed(_, Ok(())) => {}
            Event::Changed(change, Err(error)) => {
                if let (Change::Add(issue), "") = (change, &*self.draft) {
                    self.draft = issue.details.title;
                }
                return note(&error);
            }
            Event::Export => {
                return self.cache.get(&Board).value().map(|it| SaveFile(export::csv(it))).into();
            }
            // A browser has six connections to a server for all its tabs.
            Event::Shown(false) => return Effects::cancel("changes"),
            Event::Shown(true) => {
                return self.session.guest.as_ref().map(|_| listen(Duration::ZERO)).into();
            }
            Event::Heard(ServerEvent::Message { .. }) => {
                (self.is_live, self.today) = (true, Some(cx.get(Today)));
                return Invalidate(BOARD.into()).and(Invalidate(ACTIVITY.into()));
            }
            Event::Heard(ServerEvent::Lost(_)) => self.is_live = false,
            Event::Heard(ServerEvent::Closed(_)) => {
                self.is_live = false;
                return listen(RETRY_PAUSE);
            }
            Event::Heard(_) => {}
            Event::Session(_) => {
                let (was_out, effects) = (self.session.guest.is_none(), self.forward(event, cx));
                return effects
                    .and((was_out && self.session.guest.is_some()).then(|| self.begin(cx)));
            }
            Event::Editor(editor::Event::Done) => return Navigate::push(Page::Board).into(),
            Event::Editor(editor::Event::Delete(id)) => {
                return send(Change::Delete(id)).and(Navigate::replace(Page::Board));
            }
            Event::Editor(_) | Event::Activity(_) | Event::Notes(_) | Event::Cache(_) => {
                return self.forward(event, cx);
            }
        }
        Effects::none()
    }
}

impl Db {
    fn begin(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.today = Some(cx.get(Today));
        let page = self.editor.is_none().then(|| self.enter());
        Board
            .watch()
            .latest("board")
            .and(Self::ACTIVITY.start(self, cx))
            .and(listen(Duration::ZERO))
            .and(page)
    }

    /// An edit starts from the latest text, and not from the cache.
    fn enter(&mut self) -> Effects<Event> {
        self.editor = None;
        match (&self.page, &self.session.guest) {
            (Page::Issue(id), Some(_)) => api::issue("GET", *id).json(Event::Opened).latest("page"),
            _ => Effects::cancel("page"),
        }
    }

    fn add(&mut self, id: Uuid) -> Effects<Event> {
        let title = self.draft.trim().to_owned();
        if title.is_empty() || self.cache.get(&Board).value().is_none() {
            return Effects::none();
        }
        (self.draft, self.search) = Default::default();
        let issue =
            Issue { id, details: Details { title, ..Details::default() }, ..Issue::default() };
        send(Change::Add(issue)).and(ScrollIntoView::new(".column li"))
    }
}

fn send(change: Change) -> Effects<Event> {
    change.mutation().empty(move |result| Event::Changed(change.clone(), result))
}

/// The server says that something has changed: at once, and after each change.
fn listen(after: Duration) -> Effects<Event> {
    let changes = ServerEvents(Http::get("/changes").timeout(Duration::from_secs(45)));
    changes.then(Event::Heard).delay(after).unless_pending("changes")
}

fn note(error: &HttpError) -> Effects<Event> {
    Effects::dispatch(Event::Notes(NotificationEvent::ShowFor(
        api::message(error),
        Duration::from_secs(6),
    )))
}
