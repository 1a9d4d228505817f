//! The secrets of events that the log no longer has. A copy of one may still be in the db, under a
//! name that does not give it away.

use std::{any::Any, collections::VecDeque};

use super::{
    find::{Finder, Secret},
    names::Names,
    secrecy::Secrecy,
};

const MOST_SECRETS: usize = 1024;
const MOST_BYTES: usize = 256 << 10;

/// How many of the db's values one event pays for. A larger db is read only after every so many
/// events, so that recording one stays cheap.
const VALUES_PER_EVENT: usize = 1000;

#[derive(Default)]
pub(in crate::tools::recorder) struct Memory {
    /// The one that was seen last is at the back.
    secrets: VecDeque<Secret>,
    bytes: usize,
    events_to_skip: usize,
}

impl Memory {
    pub(in crate::tools::recorder) fn note(
        &mut self,
        names: Names<'_>,
        look: impl FnOnce(&mut Finder<'_>),
    ) {
        let mut finder = Finder::new(names);
        look(&mut finder);
        finder.found.into_iter().for_each(|secret| self.keep(secret));
    }

    pub(in crate::tools::recorder) fn note_db(&mut self, secrecy: Option<Secrecy>, db: &dyn Any) {
        if self.events_to_skip > 0 {
            self.events_to_skip -= 1;
        } else if let Some(secrecy) = secrecy {
            let db = (secrecy.db)(db);
            self.events_to_skip = db.size() / VALUES_PER_EVENT;
            self.note(secrecy.names(), |finder| finder.look_in(db));
        }
    }

    pub(in crate::tools::recorder) fn tell(&self, finder: &mut Finder<'_>) {
        self.secrets.iter().for_each(|secret| finder.add(secret));
    }

    fn keep(&mut self, secret: Secret) {
        // A whole file would push out all the rest.
        if secret.len() > MOST_BYTES / 16 {
            return;
        }
        if let Some(known) = self.secrets.iter().rposition(|known| *known == secret) {
            self.forget(known);
        }
        self.bytes += secret.len();
        self.secrets.push_back(secret);
        while self.secrets.len() > MOST_SECRETS || self.bytes > MOST_BYTES {
            // What was half typed goes first, so that typing does not push out a token.
            let mut pairs = self.secrets.iter().zip(self.secrets.iter().skip(1));
            let half_typed = pairs.position(|(this, next)| next.starts_with(this));
            self.forget(half_typed.unwrap_or(0));
        }
    }

    fn forget(&mut self, index: usize) {
        self.bytes -= self.secrets.remove(index).map_or(0, |secret| secret.len());
    }
}
