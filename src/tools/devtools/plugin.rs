use std::{
    fmt::{self, Debug},
    rc::Rc,
};

use super::{
    console, crash,
    details::Details,
    extension::Extension,
    panel,
    pause::Pauser,
    reload, reruns,
    session::Session,
    values::{Known, text_of},
};
use crate::{
    Builder, Plugin, page,
    plugin::share,
    recorder::{Recordable, Recorder, file::LARGEST_FILE},
};

/// The plugin for the developer tools: see the [module](super).
#[derive(Clone, Copy)]
#[must_use = "add it to the store with `.with(Devtools::new())`"]
pub struct Devtools {
    history: usize,
    replays: bool,
    known: Option<&'static Known>,
}

impl Devtools {
    /// The tools, with a history of 500 events.
    pub const fn new() -> Self {
        Self { history: 500, replays: false, known: None }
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

    /// Lets the debugger show the value of a subscription that computes a `T`, or an `Option`, a `Vec`
    /// or a [`Remote`](crate::http::Remote) of it. Plain values and parts of the db need no such help.
    pub fn show<T: Debug + 'static>(self) -> Self {
        // Leaked, so that this stays `Copy`.
        let known =
            cfg!(debug_assertions).then(|| &*Box::leak(Box::new(Known(text_of::<T>, self.known))));
        Self { known, ..self }
    }

    fn switch_on<A: Recordable>(self, builder: Builder<A>) -> Builder<A> {
        let session = Rc::new_cyclic(|session| {
            let session = session.clone();
            let recorder = Recorder::new().limit(self.history, LARGEST_FILE / 2);
            let recorder = recorder.on_crash(move |report| {
                drop(session.upgrade().inspect(|session| crash::show(session, report)))
            });
            Session::new(recorder, self.replays, self.known)
        });
        (session.timeline.install(builder))
            .with_roll(&session.roll)
            .brake(Pauser(Rc::downgrade(&session)))
            .intercept_first(Details::new(session.clone()))
            .on_started(share!(session, move |store| {
                session.first.get_or_init(|| Rc::new(store.db().clone()));
                reload::restore(&session, store);
                Extension::connect(&session, self.history);
                reruns::count(session.clone(), store);
            }))
            .on_provide(move |_| {
                console::expose(&session);
                panel::mount(session.clone());
                reload::save_on_leaving(&session);
            })
    }
}

impl<A: Recordable> Plugin<A> for Devtools {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        if cfg!(debug_assertions) && page::window().is_some() {
            self.switch_on(builder)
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
