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

#[derive(Clone, Default, Serialize, Deserialize, Fields)]
pub struct Db {
    pub route: Page,
    #[fields(child)]
    pub session: Session,
    #[fields(children(Home(home::Home), Auth(auth::Auth), Settings(settings::Settings)))]
    #[fields(children(
        Editor(editor::Editor),
        Article(article::Reader),
        Profile(profile::Author)
    ))]
    pub screen: Screen,
    #[fields(child)]
    pub cache: Cache,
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

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        Self::SESSION.start(self, cx)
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
            Event::Session(_) => {
                let effects = self.forward(event, cx);
                let is_shut_out =
                    self.route.is_for_members() && self.session == Session::Unauthenticated;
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
            _ => self.forward(event, cx),
        }
    }
}

impl Db {
    fn go_as(&mut self, change: session::Event, page: Page, cx: &Coeffects) -> Effects<Event> {
        Self::SESSION.handle(self, change, cx).and(Navigate::push(page))
    }

    fn enter(&mut self, route: Page, cx: &Coeffects) -> Effects<Event> {
        if route.is_for_members() && self.session == Session::Unauthenticated {
            return Navigate::replace(Page::Login).into();
        }
        self.route = route.clone();
        self.screen = match route {
            _ if route.is_for_members()
                && matches!(self.session, Session::Unknown | Session::Loading(_)) =>
            {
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
            Screen::Home(_) => Self::HOME.start(self, cx),
            Screen::Auth(_) => Self::AUTH.start(self, cx),
            Screen::Editor(_) => Self::EDITOR.start(self, cx),
            Screen::Article(_) => Self::ARTICLE.start(self, cx),
            Screen::Profile(_) => Self::PROFILE.start(self, cx),
            Screen::Settings(_) | Screen::Waiting | Screen::NotFound => Effects::none(),
        }
    }
}
