//! The effects that are running, and how to have them again after a reload.
//!
//! An effect holds closures, and cannot be saved. But a handler is pure: given the db and the event
//! from then, the new code returns the effects anew, and those that were still running are kept.

use std::{
    any::Any,
    cell::RefCell,
    rc::{Rc, Weak},
};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    Effects, Store,
    recorder::{
        Recordable, Recorder, RecordingError,
        file::{self, Recorded},
    },
};

/// The tag of one effect. It lives for as long as the effect does.
struct Origin<A> {
    event_id: u64,
    /// Its place among the event's effects.
    index: usize,
    before: Rc<A>,
    recorded: Rc<Recorded>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Saved {
    before: Value,
    recorded: Recorded,
    indexes: Vec<usize>,
}

pub(super) struct Standing<A>(RefCell<Vec<Weak<Origin<A>>>>);

impl<A> Default for Standing<A> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<A: Recordable> Standing<A> {
    pub(super) fn event_of(tag: &dyn Any) -> Option<u64> {
        tag.downcast_ref::<Origin<A>>().map(|origin| origin.event_id).filter(|id| *id > 0)
    }

    /// Tags each of an event's effects. With `only`, the others are dropped.
    pub(super) fn track(
        &self,
        effects: Effects<A::Event>,
        event_id: u64,
        before: &Rc<A>,
        recorded: &Rc<Recorded>,
        only: Option<&[usize]>,
    ) -> Effects<A::Event> {
        let mut origins = self.0.borrow_mut();
        if origins.len() == origins.capacity() {
            origins.retain(|origin| origin.strong_count() > 0);
        }
        let mut indexes = 0..;
        effects.map_each(|effect| {
            let index = indexes.next().filter(|index| only.is_none_or(|only| only.contains(index)));
            let Some(index) = index else { return Effects::none() };
            let origin = Rc::new(Origin {
                event_id,
                index,
                before: before.clone(),
                recorded: recorded.clone(),
            });
            origins.push(Rc::downgrade(&origin));
            effect.tagged(origin)
        })
    }

    pub(super) fn save(&self) -> Vec<Saved> {
        let running: Vec<_> = self.0.borrow().iter().filter_map(Weak::upgrade).collect();
        let of_one_event = running.chunk_by(|a, b| Rc::ptr_eq(&a.recorded, &b.recorded));
        let saved = |origins: &[Rc<Origin<A>>]| Saved {
            before: file::to_value(&*origins[0].before),
            recorded: (*origins[0].recorded).clone(),
            indexes: origins.iter().map(|origin| origin.index).collect(),
        };
        of_one_event.map(saved).collect()
    }

    pub(super) fn revive(
        &self,
        saved: Saved,
        store: &Store<A>,
        recorder: &Recorder<A>,
    ) -> Result<Effects<A::Event>, RecordingError> {
        let before: Rc<A> = Rc::new(file::decode(&saved.before, "the db")?);
        let effects = recorder.0.player.step(store, &mut A::clone(&before), 0, &saved.recorded)?;
        Ok(self
            .track(effects, 0, &before, &Rc::new(saved.recorded), Some(&saved.indexes))
            .resumed())
    }
}
