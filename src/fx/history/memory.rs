use std::{cell::RefCell, rc::Rc};

use super::{Cause, History, UrlChange, UrlChanges};
use crate::{App, Builder, Plugin, Reply};

/// A session history in memory, as a plugin: for tests, and for an app that must leave the address
/// alone. Clones refer to the same history.
#[derive(Clone, Debug)]
pub struct MemoryHistory(Rc<RefCell<Session>>);

#[derive(Debug, Default)]
struct Session {
    entries: Vec<String>,
    index: usize,
    title: String,
    left_for: Option<String>,
    listeners: Vec<Reply<UrlChange>>,
}

impl MemoryHistory {
    /// A history with one entry, such as `/posts?page=2`.
    pub fn at(url: impl Into<String>) -> Self {
        Self(Rc::new(RefCell::new(Session { entries: vec![url.into()], ..Session::default() })))
    }

    /// The URL of the current entry.
    pub fn url(&self) -> String {
        let session = self.0.borrow();
        session.entries[session.index].clone()
    }

    /// The URLs of all entries, oldest first.
    pub fn entries(&self) -> Vec<String> {
        self.0.borrow().entries.clone()
    }

    /// The title that was last set.
    pub fn title(&self) -> String {
        self.0.borrow().title.clone()
    }

    /// Where [`History::Leave`] or [`History::Reload`] would have taken the page.
    pub fn left_for(&self) -> Option<String> {
        self.0.borrow().left_for.clone()
    }

    /// Carries out `change` as if the user had: `History::Go(-1)` is the Back button.
    pub fn apply(&self, change: History) {
        let current = self.url();
        let mut guard = self.0.borrow_mut();
        let session = &mut *guard;
        let cause = match change {
            History::Push(url) => {
                session.index += 1;
                session.entries.truncate(session.index);
                session.entries.push(resolve(&current, url));
                Cause::Push
            }
            History::Replace(url) => {
                session.entries[session.index] = resolve(&current, url);
                Cause::Replace
            }
            History::Go(delta) => match session.index.checked_add_signed(delta as isize) {
                Some(index) if delta != 0 && index < session.entries.len() => {
                    session.index = index;
                    Cause::Traverse
                }
                _ => return,
            },
            History::Leave(url) => return session.left_for = Some(url),
            History::Reload => return session.left_for = Some(current),
            History::SetTitle(title) => return session.title = title,
        };
        let listeners = session.listeners.clone();
        drop(guard);
        listeners.iter().for_each(|listener| listener.send(self.change(cause)));
    }

    #[cfg(feature = "simulator")]
    pub(crate) fn can_go(&self, delta: i32) -> bool {
        let session = self.0.borrow();
        session
            .index
            .checked_add_signed(delta as isize)
            .is_some_and(|it| it < session.entries.len())
    }

    /// Whether the app has asked for a reload since this was last called.
    #[cfg(feature = "simulator")]
    pub(crate) fn take_reload(&self) -> bool {
        let Session { left_for, entries, index, .. } = &mut *self.0.borrow_mut();
        left_for.take().is_some_and(|url| url == entries[*index])
    }

    fn change(&self, cause: Cause) -> UrlChange {
        UrlChange::new(self.url(), cause, self.0.borrow().index as i32)
    }
}

/// A URL that is only a query or a fragment keeps the rest of the current one.
fn resolve(current: &str, url: String) -> String {
    let replaced: &[char] = match url.chars().next() {
        Some('#') => &['#'],
        Some('?') => &['?', '#'],
        _ => return url,
    };
    format!("{}{url}", current.split(replaced).next().unwrap_or_default())
}

impl<A: App> Plugin<A> for MemoryHistory {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let history = self.clone();
        builder
            .reg_fx(async move |change: History, reply| {
                history.apply(change);
                reply.send(Ok(()));
            })
            .reg_fx(async move |_: UrlChanges, reply| {
                self.0.borrow_mut().listeners.push(reply.clone());
                reply.send(self.change(Cause::Load));
            })
    }
}
