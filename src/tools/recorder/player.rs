//! Running recorded events again.

use std::cell::RefCell;

use serde_json::Value;

use super::{
    Recordable, RecordingError,
    file::{self, Recorded},
};
use crate::{Effects, Store, Tape};

/// Supplies one event's coeffects. One that was not recorded is read as usual.
#[derive(Default)]
pub(crate) struct Player(RefCell<Vec<(String, Value)>>);

impl Tape for Player {
    fn play(&self, cofx: &str) -> Option<Value> {
        let mut left = self.0.borrow_mut();
        let index = left.iter().position(|(name, _)| name == cofx)?;
        Some(left.remove(index).1)
    }

    fn record(&self, _: &str, _: &Value) {}
}

impl Player {
    /// Takes `db` through event number `index`, and returns the effects without running them.
    pub(crate) fn step<A: Recordable>(
        &self,
        store: &Store<A>,
        db: &mut A,
        index: usize,
        recorded: &Recorded,
    ) -> Result<Effects<A::Event>, RecordingError> {
        let mut effects = self.effects(store, db, index, recorded)?;
        // Should this db go live, its claims must be repaired.
        store.run(effects.take_stakes());
        Ok(effects)
    }

    /// The same for a db that is thrown away.
    pub(crate) fn effects<A: Recordable>(
        &self,
        store: &Store<A>,
        db: &mut A,
        index: usize,
        recorded: &Recorded,
    ) -> Result<Effects<A::Event>, RecordingError> {
        let event = file::decode(&recorded.event, format_args!("events[{index}]"))?;
        self.0.replace(recorded.coeffects.clone());
        let effects = store.simulate(db, event);
        self.0.take();
        Ok(effects)
    }
}
