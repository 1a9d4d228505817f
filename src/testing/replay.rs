//! A recording as a test.

use std::rc::Rc;

use super::TestStore;
use crate::{
    Builder,
    recorder::{
        Recordable, RecordingError,
        file::{self, File},
        player::Player,
    },
};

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
