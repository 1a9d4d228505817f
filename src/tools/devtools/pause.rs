//! Stopping at a failure, and what the developer can do there.

use std::{
    any::Any,
    cell::RefCell,
    rc::{Rc, Weak},
};

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{desk::Desk, session::Session};
use crate::{
    Effects,
    effect::{
        AnyFx,
        step::{self, AnyEvent, Step},
    },
    json,
    recorder::{Recordable, file::Recorded},
    store::brakes::{Failure, Hook},
};

/// More would make a text area slow, and nobody finds their way in it.
const LONGEST_TEXT: usize = 200_000;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum PauseOn {
    #[default]
    Nothing,
    Unhandled,
    All,
}

#[derive(Default)]
pub(super) struct Pause {
    failure: RefCell<Option<Failure>>,
    /// How many there have been.
    pub(super) count: ArcRwSignal<u64>,
    pub(super) changed: ArcTrigger,
    /// The failed event's JSON, as the developer has left it.
    pub(super) draft: ArcRwSignal<String>,
}

/// An event that has failed, with its id and the db before it. An edit of the db takes it out of the history.
pub(super) type Culprit<A> = (u64, Rc<A>, Rc<Recorded>);

pub(super) struct Pauser<A: Recordable>(pub(super) Weak<Session<A>>);

impl<A: Recordable> Hook for Pauser<A> {
    fn wants(&self, is_handled: bool) -> bool {
        match self.0.upgrade().map(|it| it.settings.read_untracked().pauses).unwrap_or_default() {
            PauseOn::Nothing => false,
            PauseOn::Unhandled => !is_handled,
            PauseOn::All => true,
        }
    }

    // The history has the event.
    fn copy(&self, _: &dyn Any) -> Option<Box<dyn AnyEvent>> {
        None
    }

    fn call(&self, failure: Failure, _: &dyn Any) -> Vec<Step> {
        let Some(session) = self.0.upgrade() else {
            failure.give_back();
            return Vec::new();
        };
        session.pause.failure.replace(Some(failure));
        session.study_failure();
        session.pause.count.update(|count| *count += 1);
        session.pause.changed.notify();
        session.settings.update(|settings| settings.is_open = true);
        Vec::new()
    }
}

impl Pause {
    pub(super) fn is_on(&self) -> bool {
        self.changed.track();
        self.failure.borrow().is_some()
    }

    pub(super) fn with<R>(&self, visit: impl FnOnce(&mut Failure) -> R) -> Option<R> {
        let mut failure = self.failure.borrow_mut();
        let failure = failure.as_mut()?;
        failure.waiting.extend(failure.take_aside());
        Some(visit(failure))
    }

    pub(super) fn event_id(&self) -> Option<u64> {
        self.with(|failure| failure.event_id())?
    }

    pub(super) fn edit(&self, change: impl FnOnce(&mut Failure)) {
        self.with(change);
        self.changed.notify();
    }

    pub(super) fn end(&self, last: impl FnOnce(&mut Failure)) {
        self.edit(last);
        self.failure.take().into_iter().for_each(Failure::give_back);
    }
}

pub(super) fn decode<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    json::decode(text.as_bytes()).map_err(|error| error.to_string())
}

fn pretty(value: &Value) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default()
}

impl<A: Recordable> Session<A> {
    fn study_failure(&self) {
        let id = self.pause.event_id();
        let in_history = self.timeline.log(|log| {
            let index = log.index_of(id?)?;
            Some((id?, log.db_at(index).clone(), log.entries[index].recorded.clone()))
        });
        let culprit = in_history.or(self.culprit.take().filter(|it| Some(it.0) == id));
        self.pause.draft.set(culprit.as_ref().map(|it| pretty(&it.2.event)).unwrap_or_default());
        let needs_a_copy = self.pause.with(|it| it.is_of_an_effect() && !it.can_retry());
        // A handler is pure, so it makes the effect anew.
        if let (Some((_, db, recorded)), Some(store), Some(true)) =
            (&culprit, self.timeline.store(), needs_a_copy)
        {
            let player = &self.timeline.recorder.0.player;
            let effects = player.effects(&store, &mut A::clone(db), 0, recorded);
            let mut candidates = Vec::new();
            take_effects(&mut effects.unwrap_or_default().steps, &mut candidates);
            self.pause.with(|failure| failure.find_copy(candidates));
        }
        self.culprit.set(culprit);
    }

    /// Drops all that is left of the failed event, and handles the one in `text` in its place.
    pub(super) fn handle_again(&self, text: &str) -> Result<(), String> {
        let event: A::Event = decode(text)?;
        if (self as &dyn Desk).is_failed_event_last() {
            self.timeline.log(|log| log.take_back());
            self.show_rewritten();
        }
        self.abandon_failure(Effects::dispatch_first(event));
        Ok(())
    }

    /// Ends the pause, if there is one, with `instead` for all that is left of the failed event.
    pub(super) fn abandon_failure(&self, instead: Effects<A::Event>) {
        self.timeline.store().zip(self.pause.event_id()).inspect(|(it, id)| it.drop_sequels(*id));
        self.pause.end(|failure| {
            failure.cancel_running();
            failure.replace(|_| Vec::new());
            failure.waiting = instead.steps;
        });
    }

    pub(super) fn add_waiting(&self, text: &str) -> Result<(), String> {
        let event: A::Event = decode(text)?;
        self.pause.edit(|failure| failure.waiting.extend(Effects::dispatch(event).steps));
        Ok(())
    }
}

impl dyn Desk {
    /// Whether no event has come after it, so that it can be taken back.
    pub(super) fn is_failed_event_last(&self) -> bool {
        let last = self.history(|history| history.0.last().map(|it| it.id));
        last.is_some() && last == self.pause().event_id()
    }

    /// The JSON at a pointer such as `/todos/0`.
    pub(super) fn db_part(&self, pointer: &str) -> Result<String, String> {
        let text = pretty(part_at(&mut self.db_json(), pointer)?);
        if text.len() > LONGEST_TEXT {
            return Err(format!("that is {} kB of JSON: name a smaller part", text.len() / 1000));
        }
        Ok(text)
    }

    pub(super) fn set_db_part(&self, pointer: &str, text: &str) -> Result<(), String> {
        let mut db = self.db_json();
        *part_at(&mut db, pointer)? = decode(text)?;
        self.set_db(&db.to_string())
    }
}

fn part_at<'a>(db: &'a mut Value, pointer: &str) -> Result<&'a mut Value, String> {
    let path = pointer.trim().trim_matches('/');
    let pointer = if path.is_empty() { String::new() } else { format!("/{path}") };
    db.pointer_mut(&pointer).ok_or_else(|| format!("the db's JSON has nothing at {pointer}"))
}

fn take_effects(steps: &mut Vec<Step>, found: &mut Vec<Box<dyn AnyFx>>) {
    step::map_leaves(steps, &mut |leaf| {
        if let Step::Run { fx, then } = leaf {
            found.push(fx);
            if let step::Then::Steps(mut later) = then {
                take_effects(&mut later, found);
            }
        }
        Vec::new()
    });
}
