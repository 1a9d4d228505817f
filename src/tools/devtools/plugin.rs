use std::{
    fmt::{self, Debug},
    rc::Rc,
};

use super::{
    console, crash, details::Details, extension::Extension, panel, reload, session::Session,
};
use crate::{
    Builder, Plugin, Store, page,
    plugin::share,
    recorder::{Recordable, Recorder, file::LARGEST_FILE},
    tools::inspect::Timeline,
};

/// The plugin for the developer tools: see the [module](super).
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

    fn switch_on<A: Recordable>(self, builder: Builder<A>) -> Builder<A> {
        let session = Rc::new_cyclic(|session| {
            let session = session.clone();
            let recorder = Recorder::new().limit(self.history, LARGEST_FILE / 2);
            let recorder = recorder.on_crash(move |report| {
                drop(session.upgrade().inspect(|session| crash::show(session, report)))
            });
            Session::new(recorder, self.replays)
        });
        (session.timeline.install(builder))
            .intercept_first(Details::new(session.clone()))
            .on_started(share!(session, move |store| {
                session.first.get_or_init(|| Rc::new(store.db().clone()));
                reload::restore(&session, store);
                Extension::connect(&session, self.history);
                count_reruns(session.timeline.clone(), store);
            }))
            .on_provide(move |_| {
                console::expose(&session);
                panel::mount(&session);
                reload::save_on_leaving(&session);
            })
    }
}

fn count_reruns<A: Recordable>(timeline: Rc<Timeline<A>>, store: &Store<A>) {
    store.trace_subscriptions(move |name, millis| {
        let is_present = !timeline.is_in_past();
        timeline.log(|log| {
            let Some(entry) = log.entries.back_mut().filter(|_| is_present) else { return };
            match entry.reruns.iter_mut().find(|rerun| rerun.0 == name) {
                Some(rerun) => *rerun = (name, rerun.1 + 1, rerun.2 + millis),
                None => entry.reruns.push((name, 1, millis)),
            }
        });
    });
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
