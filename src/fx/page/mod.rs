//! The page's life: being shown and hidden, going offline, and being closed.

mod browser;

use serde::{Deserialize, Serialize};

pub use crate::platform::{message_of, window};

/// The effect that replies with each [`PageEvent`], until it is cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from `App::start`, with `.then(…)`"]
pub struct PageEvents;

/// Something that happened to the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PageEvent {
    /// The tab became visible, or its window got the focus.
    Shown,
    /// The tab was hidden, or is being closed. Nothing may ever run after this.
    Hidden,
    /// The network is back.
    Online,
    /// The network is gone.
    Offline,
}

/// The effect that makes the browser ask before the tab is closed or reloaded, for as long as it
/// runs. Give it a key, and cancel that when the changes are saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes the warning: return `Effects::from(ConfirmUnload).latest(key)`"]
pub struct ConfirmUnload;
