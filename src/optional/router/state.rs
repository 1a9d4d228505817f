//! What the address says, what the handler has been asked, and how to bring the two in line.

use std::{mem, time::Duration};

use super::{
    Navigate, Navigation, Route,
    mode::{Mode, fragment},
};
use crate::history::{Cause, History, UrlChange};

/// How long a `Go` may take before it counts as ignored.
const PATIENCE: Duration = Duration::from_millis(500);

pub(super) struct State<R> {
    mode: Mode,
    /// Whether the history takes time to move, as a browser's does.
    is_slow: bool,
    /// The route that the db and the address last agreed on, and the index of that entry.
    agreed: Option<(R, i32)>,
    /// The index of the entry that the browser is at, or is returning to.
    index: i32,
    browser: Browser,
    asked: Option<Asked<R>>,
    /// The last navigation that the handler refused.
    pub(super) held: Option<Asked<R>>,
    /// An entry that was left with the address of a db that had been put in place, and its own.
    misnamed: Option<(i32, String)>,
}

enum Browser {
    AtRest,
    /// On its way from the entry `at`, to undo a move that was refused. A write would land on the
    /// wrong entry, so it waits. If the user `has_moved` again, the `Go` ends elsewhere.
    Returning {
        at: i32,
        has_moved: bool,
        then: Option<History>,
    },
    /// Going to a plain anchor in hash mode. It needs that address until it has scrolled there.
    Scrolling {
        anchor: String,
    },
}

/// A navigation that the handler has not finished with.
pub(super) struct Asked<R> {
    pub(super) route: R,
    pub(super) url: String,
    pub(super) cause: Cause,
    /// The entry's index, if the browser is there already, as after Back.
    pub(super) moved_to: Option<i32>,
}

pub(super) enum Input<R> {
    /// The app or a link wants to go somewhere.
    Request(Navigate),
    /// The address has changed.
    Observe(UrlChange),
    /// The handler has had its say, and this is the db's route.
    Settle(R),
    /// The db's route has changed, perhaps without a navigation, as by undo.
    Follow(R),
    /// The same, since a db was put in place, as by the debugger.
    Jump(R),
    /// The time of [`Output::wait`] is over.
    Waited,
}

pub(super) struct Output<R> {
    pub(super) ask: Option<Navigation<R>>,
    pub(super) history: Option<History>,
    pub(super) scroll: Option<Scroll>,
    pub(super) wait: Option<Duration>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Scroll {
    /// To the top, or to the fragment of this URL.
    Start(String),
    /// To where this entry was left.
    Restore { index: i32, url: String, is_load: bool },
}

/// A route that holds a NaN is not equal to itself, and would be navigated to for ever.
fn same<R: Route>(a: &R, b: &R) -> bool {
    a == b || a.url() == b.url()
}

impl<R: Route + Default> State<R> {
    pub(super) fn new(mode: Mode, is_slow: bool) -> Self {
        let browser = Browser::AtRest;
        Self {
            mode,
            is_slow,
            agreed: None,
            index: 0,
            browser,
            asked: None,
            held: None,
            misnamed: None,
        }
    }

    /// The index of the entry whose page is on screen.
    pub(super) fn shown_index(&self) -> Option<i32> {
        self.agreed.as_ref().map(|(_, index)| *index)
    }

    pub(super) fn is_waiting(&self) -> bool {
        !matches!(self.browser, Browser::AtRest)
    }

    pub(super) fn step(&mut self, input: Input<R>) -> Output<R> {
        let mut out = Output { ask: None, history: None, scroll: None, wait: None };
        match input {
            Input::Request(to) => self.request(to, &mut out),
            Input::Observe(change) => self.observe(change, &mut out),
            Input::Settle(actual) => self.settle(actual, &mut out),
            Input::Follow(actual) => self.follow(actual, &mut out),
            Input::Jump(actual) => self.jump(actual, &mut out),
            Input::Waited => self.stop_waiting(&mut out),
        }
        out
    }

    fn request(&mut self, to: Navigate, out: &mut Output<R>) {
        let Navigate { mut url, mut cause, is_resumed } = to;
        let route = R::parse(&url).unwrap_or_default();
        if let Some(held) = self.held.take_if(|held| is_resumed && same(&held.route, &route)) {
            if let (Cause::Traverse, Some(index), None) = (cause, held.moved_to, &self.asked) {
                return self.write(History::Go(index.saturating_sub(self.index)), out);
            }
            url = held.url;
        }
        if cause != Cause::Push {
            cause = Cause::Replace;
        }
        let (cause, moved_to) = match self.asked.take() {
            Some(Asked { moved_to: Some(index), .. }) => (Cause::Replace, Some(index)),
            Some(Asked { cause: Cause::Push, .. }) => (Cause::Push, None),
            _ => (cause, None),
        };
        self.ask(Asked { route, url, cause, moved_to }, out);
    }

    /// The handler is not asked about the route that is shown: that is the echo of our own change,
    /// or a move between fragments.
    fn observe(&mut self, change: UrlChange, out: &mut Output<R>) {
        let UrlChange { url: address, cause, index } = change;
        let misnamed =
            self.misnamed.take_if(|(at, _)| *at == index || cause == Cause::Push && *at > index);
        if let (Some((_, own)), Cause::Traverse, false) = (misnamed, cause, self.is_waiting()) {
            return out.history = Some(History::Replace(own));
        }
        let mut url = self.mode.app_url(&address);
        let is_anchor = url.is_none() && matches!(self.mode, Mode::Hash);
        if is_anchor && cause == Cause::Traverse {
            // Only the first entry keeps such an address.
            url = Some("/".to_owned());
        }
        let route = url.as_deref().map(|url| R::parse(url).unwrap_or_default());
        let is_shown = |(shown, _): &(R, i32)| route.as_ref().is_none_or(|it| same(it, shown));
        let is_shown = self.agreed.as_ref().is_some_and(is_shown);

        if let Browser::Returning { then, .. } = mem::replace(&mut self.browser, Browser::AtRest)
            && cause == Cause::Traverse
        {
            if index == self.index {
                out.history =
                    then.or_else(|| (!is_shown).then(|| History::Replace(self.address())));
            } else {
                self.browser = Browser::Returning { at: index, has_moved: true, then };
                out.wait = Some(PATIENCE);
            }
            return;
        }

        if cause == Cause::Push || index != self.index {
            self.held.take_if(|held| held.cause == Cause::Traverse);
        }
        self.index = index;
        let is_deciding = self.asked.as_ref().is_some_and(|asked| asked.moved_to.is_some());
        let Some((_, shown)) = self.agreed.as_mut().filter(|_| is_shown && !is_deciding) else {
            let (route, url) = (route.unwrap_or_default(), url.unwrap_or_default());
            return self.ask(Asked { route, url, cause, moved_to: Some(index) }, out);
        };
        if mem::replace(shown, index) != index && cause == Cause::Traverse {
            let url = url.unwrap_or_default();
            out.scroll = Some(Scroll::Restore { index, url, is_load: false });
        } else if is_anchor && cause != Cause::Traverse {
            self.browser = Browser::Scrolling { anchor: fragment(&address).to_owned() };
            self.wait(Duration::ZERO, out);
        }
    }

    fn settle(&mut self, actual: R, out: &mut Output<R>) {
        let Some(asked) = self.asked.take() else { return self.follow(actual, out) };
        let accepted = same(&asked.route, &actual);
        let unchanged =
            self.agreed.as_ref().filter(|(shown, _)| same(shown, &actual)).map(|(_, index)| *index);
        if let (false, Some(home)) = (accepted, unchanged) {
            let has_moved = asked.moved_to.is_some();
            self.held = Some(asked);
            return match (has_moved, home == self.index) {
                (false, _) => {}
                (true, true) => self.write(History::Replace(self.address()), out),
                (true, false) => {
                    let at = mem::replace(&mut self.index, home);
                    self.go_home(at, None, out);
                }
            };
        }

        let url = if accepted { asked.url } else { actual.url() };
        let address = self.mode.address(&url);
        self.agreed = Some((actual, self.index));
        let (history, scroll) = match (asked.cause, asked.moved_to) {
            (Cause::Load | Cause::Traverse, _) if accepted => {
                let is_load = asked.cause == Cause::Load;
                (None, Some(Scroll::Restore { index: self.index, url, is_load }))
            }
            (Cause::Push, Some(_)) if accepted => (None, Some(Scroll::Start(url))),
            // A link to the page that is shown adds no entry.
            (Cause::Push, None) if unchanged.is_none() => {
                (Some(History::Push(address)), Some(Scroll::Start(url)))
            }
            (Cause::Replace, _) => (Some(History::Replace(address)), None),
            _ => (Some(History::Replace(address)), Some(Scroll::Start(url))),
        };
        out.scroll = scroll;
        history.into_iter().for_each(|history| self.write(history, out));
    }

    fn follow(&mut self, actual: R, out: &mut Output<R>) {
        if let Some((shown, _)) = &mut self.agreed
            && !same(shown, &actual)
            && self.asked.is_none()
        {
            *shown = actual;
            self.write(History::Replace(self.address()), out);
        }
    }

    /// A navigation may be waiting for a paused store. The entry that it leaves is still this db's.
    fn jump(&mut self, actual: R, out: &mut Output<R>) {
        let (Some(asked), Some((shown, index))) = (&self.asked, &mut self.agreed) else {
            return self.follow(actual, out);
        };
        *shown = actual;
        match (asked.moved_to, *index) {
            (None, _) => self.write(History::Replace(self.address()), out),
            (Some(_), index) => self.misnamed = Some((index, self.address())),
        }
    }

    fn stop_waiting(&mut self, out: &mut Output<R>) {
        match mem::replace(&mut self.browser, Browser::AtRest) {
            Browser::AtRest => {}
            Browser::Scrolling { anchor } => {
                out.history = Some(History::Replace(format!("{}#{anchor}", self.address())));
            }
            Browser::Returning { at, has_moved: true, then } => self.go_home(at, then, out),
            // The `Go` was ignored, so the page that is shown gets an entry here.
            Browser::Returning { at, .. } => {
                let write = if at < self.index { History::Push } else { History::Replace };
                out.history = Some(write(self.address()));
            }
        }
    }

    fn go_home(&mut self, at: i32, then: Option<History>, out: &mut Output<R>) {
        out.history = Some(History::Go(self.index.saturating_sub(at)));
        if self.is_slow {
            self.browser = Browser::Returning { at, has_moved: false, then };
            out.wait = Some(PATIENCE);
        }
    }

    fn wait(&mut self, time: Duration, out: &mut Output<R>) {
        if self.is_slow { out.wait = Some(time) } else { self.stop_waiting(out) }
    }

    fn ask(&mut self, asked: Asked<R>, out: &mut Output<R>) {
        out.ask = Some(Navigation { route: asked.route.clone(), cause: asked.cause });
        self.asked = Some(asked);
    }

    fn write(&mut self, write: History, out: &mut Output<R>) {
        let Browser::Returning { then, .. } = &mut self.browser else {
            return out.history = Some(write);
        };
        *then = Some(match (then.take(), write) {
            (Some(History::Push(_)), History::Replace(address)) => History::Push(address),
            (_, write) => write,
        });
    }

    /// The address of the route that is shown.
    fn address(&self) -> String {
        let url = self.agreed.as_ref().map(|(shown, _)| shown.url());
        self.mode.address(&url.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests;
