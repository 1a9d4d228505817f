use std::{mem, rc::Rc};

use leptos::prelude::window;

use super::{
    session::{Session, describe},
    standing::Standing,
};
use crate::{
    effect::repair::Occasion,
    interceptor::{Flow, Interceptor, Turn},
    recorder::Recordable,
    store::roll::{Cause, take_chore},
};

/// Adds to the recorder's entry what only the debugger shows. It runs outside the recorder.
pub(super) struct Details<A: Recordable> {
    session: Rc<Session<A>>,
    label: String,
    before: Option<Rc<A>>,
    began: f64,
}

impl<A: Recordable> Details<A> {
    pub(super) fn new(session: Rc<Session<A>>) -> Self {
        Self { session, label: String::new(), before: None, began: 0.0 }
    }
}

fn now() -> f64 {
    window().performance().map_or(0.0, |performance| performance.now())
}

impl<A: Recordable> Interceptor<A> for Details<A> {
    fn before(&mut self, event: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        self.before =
            self.session.timeline.log(|log| (!turn.is_simulated).then(|| log.present().clone()));
        (!turn.is_simulated).then(take_chore);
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
            let cause =
                session.roll.cause.replace(Cause { event: Some(entry.id), is_plugins: false });
            entry.cause = turn.cause.as_deref().and_then(Standing::<A>::event_of).or(cause.event);
            entry.is_framework = take_chore()
                || turn.occasion == Occasion::Repair
                || cause.is_plugins && cause.event.is_some();
            if !(session.roll.is_in_a_run.replace(true) && entry.is_framework) {
                session.last_of_run.set(entry.id);
            }
            let effects;
            (effects, entry.effects) = describe(mem::take(&mut turn.effects));
            turn.effects =
                session.standing.track(effects, entry.id, &before, &entry.recorded, None);
        });
        session.mirror.get().inspect(|mirror| mirror.send_last(session));
    }
}
