//! The root: it chooses the page, and joins the pages to the session.

use leptos_domino::{
    cache::{Cache, CacheEvent},
    prelude::*,
};
use serde::{Deserialize, Serialize};

use crate::{
    feed::{Feed, Source},
    pages::{article, auth, editor, home, profile, settings},
    route::Page,
    session::{self, Session},
};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Db {
    pub route: Page,
    pub session: Session,
    pub screen: Screen,
    cache: Cache,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub enum Screen {
    /// For the session, which decides whether the route may be shown.
    #[default]
    Waiting,
    NotFound,
    Home(home::Home),
    Auth(auth::Auth),
    Settings(settings::Settings),
    Editor(editor::Editor),
    Article(article::Reader),
    Profile(profile::Author),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Navigated(Navigation<Page>),
    Session(session::Event),
    Cache(CacheEvent),
    Home(home::Event),
    Auth(auth::Event),
    Settings(settings::Event),
    Editor(editor::Event),
    Article(article::Event),
    Profile(profile::Event),
}

pub const SESSION: Child<Db, Session> = child!(session, Event::Session);
pub const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);
pub const HOME: OptionalChild<Db, home::Home> = child!(screen: Screen::Home, Event::Home);
pub const AUTH: OptionalChild<Db, auth::Auth> = child!(screen: Screen::Auth, Event::Auth);
pub const SETTINGS: OptionalChild<Db, settings::Settings> =
    child!(screen: Screen::Settings, Event::Settings);
pub const EDITOR: OptionalChild<Db, editor::Editor> = child!(screen: Screen::Editor, Event::Editor);
pub const ARTICLE: OptionalChild<Db, article::Reader> =
    child!(screen: Screen::Article, Event::Article);
pub const PROFILE: OptionalChild<Db, profile::Author> =
    child!(screen: Screen::Profile, Event::Profile);

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        SESSION.start(self, cx)
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            // A link to the page that is shown must not wipe what is typed in it.
            Event::Navigated(to)
                if to.route == self.route && !matches!(self.screen, Screen::Waiting) =>
            {
                Effects::none()
            }
            Event::Navigated(to) => self.enter(to.route, cx),
            Event::Session(event) => {
                let effects = SESSION.handle(self, event, cx);
                let is_shut_out = self.route.is_for_members() && self.session.token().is_none();
                let is_due = is_shut_out
                    || self.route.is_for_members() && matches!(self.screen, Screen::Waiting);
                effects.and(is_due.then(|| self.enter(self.route.clone(), cx)))
            }
            Event::Auth(auth::Event::Done(Ok(reply))) => {
                self.go_as(session::Event::SignIn(reply.user), Page::HOME, cx)
            }
            Event::Settings(settings::Event::Saved(Ok(reply))) => {
                let profile = Page::profile(&reply.user.username);
                self.go_as(session::Event::SignIn(reply.user), profile, cx)
            }
            Event::Settings(settings::Event::LogOut) => {
                self.go_as(session::Event::SignOut, Page::HOME, cx)
            }
            Event::Cache(event) => CACHE.handle(self, event, cx),
            Event::Home(event) => HOME.handle(self, event, cx),
            Event::Auth(event) => AUTH.handle(self, event, cx),
            Event::Settings(event) => SETTINGS.handle(self, event, cx),
            Event::Editor(event) => EDITOR.handle(self, event, cx),
            Event::Article(event) => ARTICLE.handle(self, event, cx),
            Event::Profile(event) => PROFILE.handle(self, event, cx),
        }
    }
}

impl Db {
    fn go_as(&mut self, change: session::Event, page: Page, cx: &Coeffects) -> Effects<Event> {
        SESSION.handle(self, change, cx).and(Navigate::push(page))
    }

    fn enter(&mut self, route: Page, cx: &Coeffects) -> Effects<Event> {
        if route.is_for_members() && self.session.token().is_none() {
            return Navigate::replace(Page::Login).into();
        }
        self.route = route.clone();
        self.screen = match route {
            _ if route.is_for_members() && matches!(self.session, Session::Loading(_)) => {
                Screen::Waiting
            }
            Page::Home { page, .. } if route.is_your_feed() => {
                Screen::Home(Feed::new(Source::Following, page).into())
            }
            Page::Home { page, .. } => Screen::Home(Feed::new(Source::Everyone, page).into()),
            Page::Tag(tag, page) => Screen::Home(Feed::new(Source::Tag(tag), page).into()),
            Page::Login => Screen::Auth(auth::Auth::sign_in()),
            Page::Register => Screen::Auth(auth::Auth::sign_up()),
            Page::Settings => {
                self.session.user().map_or(Screen::Waiting, |user| Screen::Settings(user.into()))
            }
            Page::NewArticle => Screen::Editor(editor::Editor::new(None)),
            Page::EditArticle(slug) => Screen::Editor(editor::Editor::new(Some(slug))),
            Page::Article(slug) => Screen::Article(article::Reader::new(slug)),
            Page::Profile(name, page) => {
                Screen::Profile(profile::Author::new(name, Source::By, page))
            }
            Page::Favorites(name, page) => {
                Screen::Profile(profile::Author::new(name, Source::FavoritesOf, page))
            }
            Page::NotFound => Screen::NotFound,
        };
        match self.screen {
            Screen::Home(_) => HOME.start(self, cx),
            Screen::Auth(_) => AUTH.start(self, cx),
            Screen::Editor(_) => EDITOR.start(self, cx),
            Screen::Article(_) => ARTICLE.start(self, cx),
            Screen::Profile(_) => PROFILE.start(self, cx),
            Screen::Settings(_) | Screen::Waiting | Screen::NotFound => Effects::none(),
        }
    }
}
