//! What the address says, what the handler has been asked, and how to bring the two in line.

use super::{Route, mode::Mode};
use crate::history::{Cause, History, UrlChange};

pub(super) struct State<R> {
    mode: Mode,
    /// The route that the db and the address last agreed on, and the index of that entry.
    agreed: Option<(R, i32)>,
    /// The index of the entry that the browser is at.
    index: i32,
    asked: Option<Asked<R>>,
}

/// A navigation that the handler has not finished with.
struct Asked<R> {
    route: R,
    url: String,
    cause: Cause,
    /// Whether the browser is there already, as after Back.
    has_moved: bool,
}

#[derive(Debug, PartialEq)]
pub(super) enum Scroll {
    Stay,
    /// To the top, or to the fragment of this URL.
    Start(String),
    /// To where this entry was left.
    Restore {
        index: i32,
        url: String,
        is_load: bool,
    },
}

/// A route that holds a NaN is not equal to itself, and would be navigated to for ever.
fn same<R: Route>(a: &R, b: &R) -> bool {
    a == b || a.url() == b.url()
}

impl<R: Route + Default> State<R> {
    pub(super) fn new(mode: Mode) -> Self {
        Self { mode, agreed: None, index: 0, asked: None }
    }

    /// The index of the entry whose page is on screen.
    pub(super) fn shown_index(&self) -> Option<i32> {
        self.agreed.as_ref().map(|(_, index)| *index)
    }

    /// The app wants to go to `url`. Returns the route to ask the handler about.
    pub(super) fn request(&mut self, url: String, cause: Cause) -> R {
        let route = R::parse(&url).unwrap_or_default();
        let (cause, has_moved) = match self.asked.take() {
            Some(Asked { has_moved: true, .. }) => (Cause::Replace, true),
            Some(Asked { cause: Cause::Push, .. }) => (Cause::Push, false),
            _ => (cause, false),
        };
        self.asked = Some(Asked { route: route.clone(), url, cause, has_moved });
        route
    }

    /// The address has changed. Returns the route to ask the handler about, unless it is the one
    /// that is shown: the echo of our own change, or a move between fragments.
    pub(super) fn observe(&mut self, change: &UrlChange) -> Option<R> {
        self.index = change.index;
        let url = self.mode.app_url(&change.url);
        let route = url.as_deref().map(|url| R::parse(url).unwrap_or_default());
        if let Some((shown, index)) = &mut self.agreed
            && route.as_ref().is_none_or(|route| same(route, shown))
            && self.asked.as_ref().is_none_or(|asked| !asked.has_moved)
        {
            *index = change.index;
            return None;
        }
        let (route, url) = (route.unwrap_or_default(), url.unwrap_or_default());
        self.asked =
            Some(Asked { route: route.clone(), url, cause: change.cause, has_moved: true });
        Some(route)
    }

    /// The handler has had its say, and the db's route is `actual`.
    pub(super) fn settle(&mut self, actual: R) -> (Option<History>, Scroll) {
        let Some(asked) = self.asked.take() else { return (self.follow(actual), Scroll::Stay) };
        let accepted = same(&asked.route, &actual);
        let unchanged =
            self.agreed.as_ref().filter(|(shown, _)| same(shown, &actual)).map(|(_, index)| *index);
        if let (false, Some(index)) = (accepted, unchanged) {
            let undo = match index.saturating_sub(self.index) {
                0 => History::Replace(self.mode.address(&actual.url())),
                delta => History::Go(delta),
            };
            return (asked.has_moved.then_some(undo), Scroll::Stay);
        }

        let url = if accepted { asked.url } else { actual.url() };
        let address = self.mode.address(&url);
        self.agreed = Some((actual, self.index));
        match (asked.cause, asked.has_moved) {
            (Cause::Load | Cause::Traverse, _) if accepted => (
                None,
                Scroll::Restore { index: self.index, url, is_load: asked.cause == Cause::Load },
            ),
            (Cause::Push, true) if accepted => (None, Scroll::Start(url)),
            // A link to the page that is shown adds no entry.
            (Cause::Push, false) if unchanged.is_none() => {
                (Some(History::Push(address)), Scroll::Start(url))
            }
            (Cause::Replace, _) => (Some(History::Replace(address)), Scroll::Stay),
            _ => (Some(History::Replace(address)), Scroll::Start(url)),
        }
    }

    /// The db's route has changed without a navigation, as by undo.
    pub(super) fn follow(&mut self, actual: R) -> Option<History> {
        let (shown, _) = self
            .agreed
            .as_mut()
            .filter(|(shown, _)| !same(shown, &actual) && self.asked.is_none())?;
        *shown = actual;
        Some(History::Replace(self.mode.address(&shown.url())))
    }
}
