//! The end of each run: the faults stop, and the app must come to rest.

use std::time::Duration;

use super::{
    Dice,
    failure::Fault,
    step::Kind,
    storms::{self, Tally},
    story::shortened,
    world::World,
};
use crate::page::PageEvent;

/// Long enough for the longest pause of a retry.
const RECOVERY: Duration = Duration::from_secs(40);
const TICK: Duration = Duration::from_millis(500);

/// A quarter of an hour.
const MOST_SILENT_TICKS: usize = 1800;

/// How long the db may say on end that one thing is running, since that may wait for a timer.
const LONGEST_CLAIM: Duration = Duration::from_secs(60);

impl World<'_> {
    pub(super) fn come_to_rest(&mut self) -> Result<(), Fault> {
        self.story.tell("from here on, nothing goes wrong");
        self.outside.storage.borrow_mut().mend();
        self.upset_database(Kind::MendStorage);
        // A link takes longer to find out each time.
        for _ in 0..MOST_SILENT_TICKS {
            if !self.has_silent_link() {
                break;
            }
            self.exchange_for(TICK)?;
        }
        self.exchange_for(RECOVERY)?;
        if let Some(tab) = self.tabs.iter().position(|tab| tab.app.is_held()) {
            let advice = ": nobody answers here, so give the simulation a brake that decides";
            return Err(Fault::new(tab, "a brake still holds the store", advice));
        }
        self.check_storms()?;
        self.check_claims()?;

        self.story.tell("the user looks at each tab");
        for event in [PageEvent::Hidden, PageEvent::Online, PageEvent::Shown] {
            for index in 0..self.tabs.len() {
                self.tabs[index].page.tell(event);
                self.exchange()?;
            }
        }
        self.exchange_for(TICK * 4)?;
        self.check_claims()?;
        self.check_agreement()?;
        self.check_rules(true)
    }

    fn check_storms(&mut self) -> Result<(), Fault> {
        self.outside.tally.replace(Some(Tally::default()));
        for tick in 0..storms::TICKS {
            self.outside.tally.borrow_mut().iter_mut().for_each(|tally| tally.tick = tick);
            self.wait(storms::TICK);
            self.exchange()?;
        }
        self.outside.tally.take().map_or(Ok(()), Tally::check)
    }

    /// A claim counts only if it stands all the while: a poll is rightly under way now and then.
    fn check_claims(&mut self) -> Result<(), Fault> {
        for (index, tab) in self.tabs.iter().enumerate() {
            let no_json = |why| Fault::new(index, "the db has no JSON form: ", why);
            tab.page.standing_claims.replace(tab.app.claims().map_err(no_json)?);
        }
        let mut waited = Duration::ZERO;
        while let Some((tab, claim)) = self.standing_claim() {
            if waited >= LONGEST_CLAIM {
                return Err(Fault::new(tab, "work that never ends: ", claim));
            }
            self.exchange_for(TICK * 4)?;
            waited += TICK * 4;
        }
        Ok(())
    }

    fn standing_claim(&self) -> Option<(usize, String)> {
        let mut pages = self.tabs.iter().map(|tab| &tab.page);
        pages.find_map(|page| Some((page.tab, page.standing_claims.borrow().first()?.clone())))
    }

    fn check_agreement(&self) -> Result<(), Fault> {
        for (index, tab) in self.tabs.iter().enumerate() {
            let peers = self.tabs[..index].iter().filter(|it| it.is_earlier == tab.is_earlier);
            for peer in peers {
                if let Some((name, parts)) = tab.app.disagreement(peer.app.store()) {
                    let ([own, theirs], other) = (parts.map(shortened), peer.page.tab + 1);
                    let detail = format!(": it has {own}, and tab {other} has {theirs}");
                    return Err(Fault::new(index, format!("tabs disagree on \"{name}\""), detail));
                }
            }
        }
        Ok(())
    }

    fn exchange_for(&mut self, time: Duration) -> Result<(), Fault> {
        (0..time.as_millis() / TICK.as_millis()).try_for_each(|_| {
            self.exchange()?;
            self.wait(TICK);
            Ok(())
        })?;
        self.exchange()
    }

    /// Delivers all that is under way and all that comes of it, in order, while the clock stands still.
    fn exchange(&mut self) -> Result<(), Fault> {
        let (told, dice) = (self.story.len(), &mut Dice::of_roll(Dice::FIRST));
        let mut last = String::new();
        for _ in 0..self.outside.endless / 10 {
            self.settle();
            self.grant_reloads();
            self.deliver_requests();
            self.publish();
            self.until_quiet(|world| world.move_link(Kind::Carry, dice));
            self.until_quiet(|world| world.hear(dice));
            self.publish();
            match self.story.cut(told) {
                Some(line) => last = line,
                None => return self.check(),
            }
        }
        let detail = format!(", even with the clock stopped; the last was \"{last}\"");
        Err(Fault::new(self.last_told, "the traffic does not end", detail).endless())
    }

    /// It ends, since no queue runs meanwhile.
    fn until_quiet(&mut self, mut step: impl FnMut(&mut Self)) {
        let mut told = None;
        while told.replace(self.story.len()) != Some(self.story.len()) {
            step(self);
        }
    }
}
