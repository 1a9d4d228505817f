//! Hot reload, a time-travelling debugger and a crash overlay (feature `devtools`).
//!
//! `.with(Devtools::new())` switches it all on in a debug build. In a release build it does
//! nothing, and none of it is in the bundle.

mod console;
mod crash;
mod diff;
mod extension;
mod panel;
mod place;
mod reload;
mod session;
mod standing;

use std::fmt::{self, Debug};

use self::session::Session;
use crate::{Builder, Plugin, page, recorder::Recordable};

/// The plugin for the developer tools: see the [module](self).
#[derive(Clone, Copy)]
#[must_use = "add it to the store with `.with(Devtools::new())`"]
pub struct Devtools {
    history: usize,
    replays: bool,
}

impl Devtools {
    /// The tools, with a history of 500 events.
    pub const fn new() -> Self {
        Self { history: 500, replays: false }
    }

    /// Sets how many events the debugger keeps.
    pub const fn history(self, events: usize) -> Self {
        Self { history: events, ..self }
    }

    /// Starts in replay mode: after an edit, the recorded events are run through the new handlers.
    /// The debugger has a switch for it too.
    pub const fn replay_on_reload(self) -> Self {
        Self { replays: true, ..self }
    }
}

impl<A: Recordable> Plugin<A> for Devtools {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        if cfg!(debug_assertions) && page::window().is_some() {
            Session::install(self, builder)
        } else {
            builder
        }
    }
}

impl Default for Devtools {
    fn default() -> Self {
        Self::new()
    }
}

impl Debug for Devtools {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Devtools").finish_non_exhaustive()
    }
}
