//! The end of each run: the faults stop, and the app must come to rest.

use std::{collections::HashMap, time::Duration};

use super::{
    Dice,
    failure::Fault,
    step::Kind,
    world::{World, shortened},
};
use crate::page::PageEvent;

/// Long enough for the longest pause of a retry, and for a silent link to be found out.
const RECOVERY: Duration = Duration::from_secs(40);
const TICK: Duration = Duration::from_millis(500);

/// So many exchanges in a row, each led to by the last and with no time between, do not end.
const MOST_ROUNDS: usize = 200;

/// A request whose every reply leads to a short pause and the same request is a storm too.
const STORM_TICK: Duration = Duration::from_millis(50);
const STORM_TICKS: usize = 40;
const MOST_REPEATS: usize = 12;

/// How often each tab has had each request answered.
type Counts = HashMap<(usize, String), usize>;

impl World<'_> {
    pub(super) fn come_to_rest(&mut self) -> Result<(), Fault> {
        self.story.push("from here on, nothing goes wrong".to_owned());
        self.outside.storage.borrow_mut().mend();
        self.exchange_for(RECOVERY, TICK)?;
        self.check_quiet()?;

        self.story.push("the user looks at each tab".to_owned());
        for event in [PageEvent::Hidden, PageEvent::Online, PageEvent::Shown] {
            for index in 0..self.tabs.len() {
                self.tabs[index].page.tell(event);
                self.exchange(&mut Counts::new())?;
            }
        }
        self.exchange_for(TICK * 4, TICK)?;
        self.check_agreement()?;
        self.check_rules(true)
    }

    /// A claim counts only if it stands all the while: a poll is rightly under way now and then.
    fn check_quiet(&mut self) -> Result<(), Fault> {
        let (mut standing, mut counts) = (self.claims()?, Counts::new());
        for _ in 0..STORM_TICKS {
            self.wait(STORM_TICK);
            self.exchange(&mut counts)?;
            if !standing.is_empty() {
                let now = self.claims()?;
                standing.retain(|claim| now.contains(claim));
            }
        }
        let stormy = counts.into_iter().filter(|(_, count)| *count > MOST_REPEATS).min();
        if let Some(((tab, name), count)) = stormy {
            let time = STORM_TICK * STORM_TICKS as u32;
            return Err(Fault::new(
                tab,
                "requests storm",
                format!(": {name}, {count} in {time:?}"),
            ));
        }
        standing
            .first()
            .map_or(Ok(()), |(tab, claim)| Err(Fault::new(*tab, "nothing is running, but ", claim)))
    }

    fn claims(&self) -> Result<Vec<(usize, String)>, Fault> {
        let mut all = Vec::new();
        for (index, tab) in self.tabs.iter().enumerate() {
            let no_json = |why| Fault::new(index, "the db has no JSON form: ", why);
            all.extend(tab.app.claims().map_err(no_json)?.into_iter().map(|it| (index, it)));
        }
        Ok(all)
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

    fn exchange_for(&mut self, time: Duration, tick: Duration) -> Result<(), Fault> {
        (0..time.as_millis() / tick.as_millis()).try_for_each(|_| {
            self.exchange(&mut Counts::new())?;
            self.wait(tick);
            Ok(())
        })?;
        self.exchange(&mut Counts::new())
    }

    /// Delivers all that is under way and all that comes of it, in order, while the clock stands still.
    fn exchange(&mut self, counts: &mut Counts) -> Result<(), Fault> {
        let (told, dice) = (self.story.len(), &mut Dice::of_roll(Dice::FIRST));
        for _ in 0..MOST_ROUNDS {
            self.settle();
            let before = self.story.len();
            let requests = self.outside.requests.borrow();
            for request in requests.iter().filter(|it| it.is_awaited()) {
                *counts.entry((request.tab, request.name())).or_default() += 1;
            }
            let waiting = requests.len();
            drop(requests);
            for kind in [Kind::Serve, Kind::Reply] {
                (0..waiting).for_each(|_| self.move_request(kind, dice));
            }
            self.publish();
            self.until_quiet(|world| world.move_link(Kind::Carry, dice));
            self.until_quiet(|world| world.hear(dice));
            self.publish();
            if self.story.len() == before {
                self.story.truncate(told);
                return self.check();
            }
        }
        let last = self.story.pop().unwrap_or_default();
        self.story.truncate(told);
        let detail = format!(", even with the clock stopped; the last was \"{last}\"");
        Err(Fault::new(self.outside.active_tab.get(), "the traffic does not end", detail))
    }

    /// Bounded, since two tabs may answer each other's writes for ever.
    fn until_quiet(&mut self, mut step: impl FnMut(&mut Self)) {
        for _ in 0..MOST_ROUNDS {
            let before = self.story.len();
            step(self);
            if self.story.len() == before {
                return;
            }
        }
    }
}
