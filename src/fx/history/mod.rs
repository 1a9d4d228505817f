//! The address bar and the session history, as raw URLs.
//!
//! [`History`] changes the address, and [`UrlChanges`] tells of every change, whoever made it. To
//! hear of other scripts' changes, the first use of either wraps `history.pushState` and
//! `history.replaceState`.
//!
//! A browser takes only so many changes in a short time. [`UrlChanges`] tells of each at once, and
//! the address bar catches up with the last.

mod backlog;
mod browser;
mod mark;
mod memory;
mod session;
mod trail;

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

pub use self::memory::MemoryHistory;

/// The effect that changes the address or the page.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes a change: return it from the handler, with `.into()`"]
#[non_exhaustive]
pub enum History {
    /// Adds an entry for a URL of the same origin.
    Push(String),
    /// Gives the current entry another URL of the same origin.
    Replace(String),
    /// Moves by so many entries: -1 is Back, 1 is Forward. At either end nothing happens.
    Go(i32),
    /// Leaves the app for any URL. A `javascript:` URL is refused.
    Leave(String),
    /// Loads the page again.
    Reload,
    /// Sets the document's title.
    SetTitle(String),
}

impl History {
    /// The Back button.
    pub const BACK: Self = Self::Go(-1);
    /// The Forward button.
    pub const FORWARD: Self = Self::Go(1);
}

/// The effect that replies with the current address at once, and then with each change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from `App::start`, with `.then(…)`"]
pub struct UrlChanges;

/// The address, and how it came to be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UrlChange {
    /// The path, query and fragment, percent-encoded: `/posts?page=2#top`.
    pub url: String,
    /// What changed it.
    pub cause: Cause,
    /// The entry's place in the history, counted from where the app was entered.
    pub index: i32,
}

impl UrlChange {
    /// A change, for an interpreter or a test to send.
    pub fn new(url: impl Into<String>, cause: Cause, index: i32) -> Self {
        Self { url: url.into(), cause, index }
    }

    /// What follows the `#`, or nothing.
    pub fn fragment(&self) -> &str {
        self.url.split_once('#').map_or("", |(_, fragment)| fragment)
    }
}

/// What changed the address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Cause {
    /// The page was loaded.
    Load,
    /// A new entry: a link, an effect, or a fragment typed into the address bar.
    Push,
    /// The current entry was given another URL.
    Replace,
    /// Back or Forward.
    Traverse,
}

/// How a router tells a server which page a db shows at an address.
#[cfg(feature = "_snapshots")]
pub(crate) struct Locator<A> {
    /// The URL of the db's route.
    pub(crate) url: Box<dyn Fn(&A) -> String>,
    #[cfg_attr(not(feature = "ssr"), expect(dead_code))]
    pub(crate) is_missing: IsMissing<A>,
}

#[cfg(feature = "_snapshots")]
type IsMissing<A> = Box<dyn Fn(&A, &str) -> bool>;

/// Why the browser refused a [`History`] effect, such as for a URL of another origin.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HistoryError {
    /// The reason.
    pub message: String,
}

impl Display for HistoryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for HistoryError {}
