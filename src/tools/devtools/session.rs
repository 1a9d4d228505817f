//! The tools' state for one store, and what can be done to its history.

use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
};

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    pause::{Culprit, Pause, PauseOn},
    standing::Standing,
    values::Known,
};
use crate::{
    Effects,
    recorder::{
        Recordable, Recorder, RecordingError,
        file::{self, File},
        log::Log,
    },
    store::roll::{Roll, take_chore},
    tools::inspect::{Timeline, Travel},
};

pub(super) struct Session<A: Recordable> {
    pub(super) timeline: Rc<Timeline<A>>,
    pub(super) standing: Standing<A>,
    pub(super) roll: Rc<Roll>,
    pub(super) pause: Pause,
    pub(super) culprit: Cell<Option<Culprit<A>>>,
    pub(super) known: Option<&'static Known>,
    pub(super) settings: ArcRwSignal<Settings>,
    pub(super) notice: ArcRwSignal<Option<String>>,
    /// Set while the start-up of a hot reload runs, whose effects are revived from before it.
    pub(super) is_restoring: Cell<bool>,
    pub(super) has_crashed: Cell<bool>,
    /// The event under which reruns are listed: of the latest run of the queue, the app's last.
    pub(super) last_of_run: Cell<u64>,
    /// The db once the app had started, for Reset.
    pub(super) first: OnceCell<Rc<A>>,
    pub(super) mirror: OnceCell<Rc<dyn Mirror<A>>>,
}

/// What is kept of the tools themselves over a reload.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Settings {
    pub(super) is_open: bool,
    pub(super) height: i32,
    pub(super) replays: bool,
    #[serde(default)]
    pub(super) pauses: PauseOn,
}

/// Something outside the page that shows the history too.
pub(super) trait Mirror<A: Recordable> {
    fn send_last(&self, session: &Session<A>);
    /// Replaces all that it has.
    fn send_all(&self, session: &Session<A>);
}

impl<A: Recordable> Session<A> {
    pub(super) fn new(recorder: Recorder<A>, replays: bool, known: Option<&'static Known>) -> Self {
        Self {
            timeline: Timeline::new(recorder),
            standing: Standing::default(),
            roll: Rc::default(),
            pause: Pause::default(),
            culprit: Cell::new(None),
            known,
            settings: ArcRwSignal::new(Settings {
                is_open: false,
                height: 320,
                replays,
                pauses: PauseOn::Nothing,
            }),
            notice: ArcRwSignal::new(None),
            is_restoring: Cell::new(false),
            has_crashed: Cell::new(false),
            last_of_run: Cell::new(0),
            first: OnceCell::new(),
            mirror: OnceCell::new(),
        }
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
        self.abandon_failure(Effects::none());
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
            take_chore();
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
            let entry = new.add(recorded, format!("{event:?}"), db.clone());
            (entry.effects, entry.is_framework) = (describe(effects).1, take_chore());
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

    pub(super) fn show_rewritten(&self) {
        self.timeline.jump(usize::MAX);
        // What is running belongs to the history as it was.
        self.timeline.store().inspect(|store| {
            let db = store.db().clone();
            self.timeline.recorder.0.has_led.set(store.replace_db(db).is_ok());
        });
        self.mirror.get().inspect(|mirror| mirror.send_all(self));
    }
}

pub(super) fn describe<E>(effects: Effects<E>) -> (Effects<E>, Vec<String>) {
    let mut lines = Vec::new();
    let effects = effects.map_each(|effect| {
        let text = format!("{effect:?}");
        lines.push(text[1..text.len() - 1].to_owned());
        effect
    });
    (effects, lines)
}
