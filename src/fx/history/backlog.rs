//! Changes of address that the browser has yet to take.
//!
//! Past 200 in ten seconds, Chromium and Firefox ignore every navigation, and Safari throws past
//! 100. So replacements are rationed, which leaves room for links and Back.

use super::trail::Entry;

/// A slider that is dragged for long moves the address this often.
pub(super) const PAUSE_MILLIS: u32 = 400;
const BURST: f64 = 20.0;
/// Entries beyond these are not worth the wait.
const LONGEST: usize = 20;

#[derive(Clone)]
pub(super) struct Write {
    pub(super) entry: Entry,
    pub(super) is_push: bool,
}

#[derive(Default)]
pub(super) struct Backlog {
    pub(super) writes: Vec<Write>,
    /// When the writes so far will have been paid for, at one for each pause.
    paid_at: f64,
}

impl Backlog {
    /// Adds a write after the entry `here`, and returns the entry that it makes.
    pub(super) fn add(&mut self, here: i32, href: String, is_push: bool) -> Entry {
        let is_full = self.writes.len() == LONGEST;
        let last = self.writes.last().map_or(here, |write| write.entry.index);
        if let Some(write) = self.writes.last_mut().filter(|_| !is_push || is_full) {
            write.entry.href = href;
            return write.entry.clone();
        }
        let entry = Entry { index: last.saturating_add(i32::from(is_push)), href };
        self.writes.push(Write { entry: entry.clone(), is_push });
        entry
    }

    /// The browser has taken the first write.
    pub(super) fn done(&mut self) {
        self.writes.drain(..self.writes.len().min(1));
    }

    /// The write to try now.
    pub(super) fn next(&mut self, now: f64, is_urgent: bool) -> Option<Write> {
        let (pause, write) = (f64::from(PAUSE_MILLIS), self.writes.first()?);
        let has_credit = self.paid_at <= now + BURST * pause;
        if has_credit {
            self.paid_at = self.paid_at.max(now) + pause;
        }
        (has_credit || is_urgent || self.writes.iter().any(|it| it.is_push)).then(|| write.clone())
    }
}
