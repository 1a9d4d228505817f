//! The tools' state for one store, and what can be done to its history.

use std::{
    cell::{Cell, OnceCell},
    mem,
    rc::Rc,
};

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Devtools, console, crash, extension::Extension, panel, reload, standing::Standing};
use crate::{
    Builder, Store,
    inspect::{Timeline, Travel},
    interceptor::{Flow, Interceptor, Turn},
    recorder::{
        Recordable, Recorder, RecordingError,
        file::{self, File, LARGEST_FILE},
        log::Log,
    },
};

pub(super) struct Session<A: Recordable> {
    pub(super) timeline: Rc<Timeline<A>>,
    pub(super) standing: Standing<A>,
    pub(super) settings: ArcRwSignal<Settings>,
    pub(super) notice: ArcRwSignal<Option<String>>,
    /// Set while the start-up of a hot reload runs, whose effects are revived from before it.
    pub(super) is_restoring: Cell<bool>,
    pub(super) has_crashed: Cell<bool>,
    /// The db once the app had started, for Reset.
    first: OnceCell<Rc<A>>,
    pub(super) extension: OnceCell<Extension>,
}

/// What is kept of the tools themselves over a reload.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Settings {
    pub(super) is_open: bool,
    pub(super) height: i32,
    pub(super) replays: bool,
}

impl<A: Recordable> Session<A> {
    pub(super) fn install(options: Devtools, builder: Builder<A>) -> Builder<A> {
        let session = Rc::new_cyclic(|session| {
            let session = session.clone();
            let on_crash =
                move |report: &_| drop(session.upgrade().inspect(|it| crash::show(it, report)));
            Self {
                timeline: Timeline::new(
                    Recorder::new().limit(options.history, LARGEST_FILE / 2).on_crash(on_crash),
                ),
                standing: Standing::default(),
                settings: ArcRwSignal::new(Settings {
                    is_open: false,
                    height: 320,
                    replays: options.replays,
                }),
                notice: ArcRwSignal::new(None),
                is_restoring: Cell::new(false),
                has_crashed: Cell::new(false),
                first: OnceCell::new(),
                extension: OnceCell::new(),
            }
        });
        let (started, shown) = (session.clone(), session.clone());
        let details =
            Details { session: session.clone(), label: String::new(), before: None, began: 0.0 };
        let builder = session.timeline.install(builder).intercept_first(details);
        builder.on_started(move |store| started.start(store, options.history)).on_provide(
            move |_| {
                console::expose(&shown);
                panel::mount(&shown);
                reload::keep_watch(&shown);
            },
        )
    }

    fn start(self: &Rc<Self>, store: &Store<A>, history: usize) {
        self.first.get_or_init(|| Rc::new(store.db().clone()));
        reload::restore(self, store);
        Extension::connect(self, history);
        let timeline = self.timeline.clone();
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

    /// Starts the history afresh from `db`.
    pub(super) fn restart(&self, db: Rc<A>) {
        self.timeline.log(|log| log.restart(db));
        self.show_rewritten();
    }

    /// Forgets the history, keeping the db that is on screen.
    pub(super) fn commit(&self) {
        let moment = self.timeline.moment();
        self.restart_from(|log| log.db_at(moment));
    }

    /// Forgets the history, keeping the present db.
    pub(super) fn clear(&self) {
        self.restart_from(Log::present);
    }

    /// Goes back to the start of the history, and forgets it.
    pub(super) fn roll_back(&self) {
        self.restart_from(|log| &log.start);
    }

    /// Goes back to the db with which the app started.
    pub(super) fn reset(&self) {
        self.first.get().inspect(|first| self.restart(Rc::clone(first)));
    }

    /// Switches an event off or on, and replays those after it.
    pub(super) fn toggle(&self, id: u64) {
        let Some(store) = self.timeline.store() else { return };
        let (mut entries, start) =
            self.timeline.log(|log| (log.entries.clone(), Some(log.start.clone())));
        let (Some(index), Some(start)) = (entries.iter().position(|entry| entry.id == id), start)
        else {
            return;
        };
        entries[index].is_off ^= true;
        let mut db = A::clone(index.checked_sub(1).map_or(&start, |before| &entries[before].after));
        for (index, entry) in entries.iter_mut().enumerate().skip(index) {
            let replayed = (!entry.is_off).then(|| {
                self.timeline.recorder.0.player.step(&store, &mut db, index, &entry.recorded)
            });
            if let Some(Err(error)) = replayed {
                return self.tell(format!("Nothing was changed: {error}."));
            }
            entry.after = Rc::new(db.clone());
        }
        self.timeline.log(|log| log.entries = entries);
        self.show_rewritten();
    }

    /// Replays a recording in place of the history. If it does not load, nothing changes.
    pub(super) fn import(&self, file: File) -> Result<(), RecordingError> {
        let Some(store) = self.timeline.store() else { return Ok(()) };
        let mut db: A = file::decode(&file.start, "start")?;
        let mut new = Log::new(Rc::new(db.clone()));
        new.last_id = self.timeline.log(|log| log.last_id);
        let mut difference = None;
        for (index, mut recorded) in file.events.into_iter().enumerate() {
            let event: A::Event = file::decode(&recorded.event, format_args!("events[{index}]"))?;
            let effects =
                self.timeline.recorder.0.player.step(&store, &mut db, index, &recorded)?;
            if difference.is_none()
                && recorded.db.take().is_some_and(|it| it != file::fingerprint(file::to_value(&db)))
            {
                difference = Some(RecordingError::Differs {
                    number: index + 1,
                    event: recorded.event.to_string(),
                });
            }
            new.add(recorded, format!("{event:?}"), db.clone()).effects = describe(effects).1;
        }
        self.timeline.log(|log| *log = new);
        self.show_rewritten();
        difference.inspect(|difference| self.tell(format!("Imported, but {difference}")));
        Ok(())
    }

    pub(super) fn tell(&self, notice: String) {
        self.notice.set(Some(notice));
    }

    fn restart_from(&self, pick: impl FnOnce(&Log<A>) -> &Rc<A>) {
        self.timeline.log(|log| log.restart(pick(log).clone()));
        self.show_rewritten();
    }

    fn show_rewritten(&self) {
        self.timeline.jump(usize::MAX);
        // What is running belongs to the history as it was.
        self.timeline.store().inspect(|store| {
            let db = store.db().clone();
            drop(store.replace_db(db));
        });
        self.extension.get().inspect(|extension| extension.send_all(self));
    }
}

fn describe<E>(effects: crate::Effects<E>) -> (crate::Effects<E>, Vec<String>) {
    let mut lines = Vec::new();
    let effects = effects.map_each(|effect| {
        let text = format!("{effect:?}");
        lines.push(text[1..text.len() - 1].to_owned());
        effect
    });
    (effects, lines)
}

/// Adds to the recorder's entry what only the debugger shows. It runs outside the recorder.
struct Details<A: Recordable> {
    session: Rc<Session<A>>,
    label: String,
    before: Option<Rc<A>>,
    began: f64,
}

fn now() -> f64 {
    window().performance().map_or(0.0, |performance| performance.now())
}

impl<A: Recordable> Interceptor<A> for Details<A> {
    fn before(&mut self, event: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        self.before =
            self.session.timeline.log(|log| (!turn.is_simulated).then(|| log.present().clone()));
        (self.label, self.began) = (format!("{event:?}"), now());
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        let (session, Some(before)) = (&self.session, self.before.take()) else { return };
        if session.is_restoring.get() {
            return drop(mem::take(&mut turn.effects));
        }
        session.timeline.log(|log| {
            let Some(entry) = log.entries.back_mut() else { return };
            (entry.label, entry.millis) = (mem::take(&mut self.label), now() - self.began);
            entry.cause = turn.cause.as_deref().and_then(Standing::<A>::event_of);
            let effects;
            (effects, entry.effects) = describe(mem::take(&mut turn.effects));
            turn.effects =
                session.standing.track(effects, entry.id, &before, &entry.recorded, None);
        });
        session.extension.get().inspect(|extension| extension.send_last(session));
    }
}
