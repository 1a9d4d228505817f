//! Telling a storm from polling, by what the tabs send while nobody uses them.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use super::failure::Fault;

pub(super) const TICK: Duration = Duration::from_millis(50);
pub(super) const TICKS: usize = 40;

/// How often the very same thing may be sent in that time.
const MOST_REPEATS: usize = 12;

/// In how many ticks anything may be sent to one place: a cache buster makes each request new.
const MOST_BUSY_TICKS: usize = TICKS / 2;

#[derive(Default)]
pub(super) struct Tally {
    pub(super) tick: usize,
    /// By tab and place.
    sent: BTreeMap<(usize, String), Sent>,
}

#[derive(Default)]
struct Sent {
    by_content: BTreeMap<String, usize>,
    ticks: BTreeSet<usize>,
}

impl Tally {
    pub(super) fn count(&mut self, tab: usize, place: String, content: String) {
        let sent = self.sent.entry((tab, place)).or_default();
        *sent.by_content.entry(content).or_default() += 1;
        sent.ticks.insert(self.tick);
    }

    pub(super) fn check(self) -> Result<(), Fault> {
        self.sent.into_iter().try_for_each(|((tab, place), Sent { by_content, ticks })| {
            if ticks.len() <= MOST_BUSY_TICKS && by_content.values().all(|it| *it <= MOST_REPEATS) {
                return Ok(());
            }
            let (count, time) = (by_content.values().sum::<usize>(), TICK * TICKS as u32);
            Err(Fault::new(tab, "a storm", format!(": {place}, {count} times in {time:?}")))
        })
    }
}
