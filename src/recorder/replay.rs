//! Running recorded events again.

use std::{cell::RefCell, rc::Rc};

use serde_json::Value;

use super::{
    Recordable, RecordingError,
    file::{self, File, Recorded},
};
use crate::{Builder, Effects, Store, Tape, testing::TestStore};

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
        let event = file::decode(&recorded.event, format_args!("events[{index}]"))?;
        self.0.replace(recorded.coeffects.clone());
        let mut effects = store.simulate(db, event);
        self.0.take();
        // Should this db go live, its claims must be repaired.
        store.run(effects.take_stakes());
        Ok(effects)
    }
}

impl<A: Recordable> Builder<A> {
    /// Replays a recording, and returns a test store with the db at its end. No effect is run: the
    /// events that came of them are in the recording. All effects are waived.
    ///
    /// The error names the first event after which the db is not what it was when recorded.
    pub fn replay(self, recording: impl AsRef<[u8]>) -> Result<TestStore<A>, RecordingError> {
        let (file, player) = (File::parse(recording.as_ref())?, Rc::new(Player::default()));
        let mut db: A = file::decode(&file.start, "start")?;
        let mut test = self.tape_cofx(player.clone()).test();
        test.waive_all();
        for (index, recorded) in file.events.iter().enumerate() {
            drop(player.step(test.store(), &mut db, index, recorded)?);
            if recorded
                .db
                .as_ref()
                .is_some_and(|expected| *expected != file::fingerprint(file::to_value(&db)))
            {
                return Err(RecordingError::Differs {
                    number: index + 1,
                    event: recorded.event.to_string(),
                });
            }
        }
        // A store that has just started is free.
        drop(test.store().show_db(db));
        Ok(test)
    }
}
