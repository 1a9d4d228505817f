//! The pages of one list, and which to fetch next.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::pages::{Item, Page, Pages, Place};

/// A server that gives nothing new so many times in a row is not asked further.
const MOST_IDLE_PAGES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in super::super) enum Goal {
    Refresh,
    Next,
    Previous,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in super::super) struct Book {
    /// Where the pages before the first were.
    dropped: Vec<Place>,
    pages: Vec<Arc<Page>>,
    /// How many pages the user has asked for, and the ids in the last of those.
    asked: usize,
    floor: Vec<String>,
    pub(super) reading: Option<Reading>,
    /// What was asked for while something else was being read.
    pub(super) waiting: Option<Goal>,
    /// Whether the last refresh has failed.
    pub(super) is_behind: bool,
}

/// Pages that are being fetched in a row. Nothing shows of them until the last has come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Reading {
    pub(super) goal: Goal,
    /// The cache's clock when it began.
    pub(super) since: u64,
    /// Of the page that is being fetched.
    pub(super) place: Place,
    pages: Vec<Arc<Page>>,
}

fn items(pages: &[Arc<Page>]) -> impl Iterator<Item = &Item> {
    pages.iter().flat_map(|page| &page.items)
}

fn ids(pages: &[Arc<Page>]) -> impl Iterator<Item = &String> {
    items(pages).filter_map(|item| item.id.as_ref())
}

impl Book {
    /// `None` if there is no such page.
    pub(super) fn start_of(&self, goal: Goal) -> Option<Place> {
        match goal {
            Goal::Refresh => {
                Some(self.dropped.last().and(self.pages.first()).and_then(|it| it.place.clone()))
            }
            Goal::Next => self.pages.last()?.next.clone().map(Some),
            Goal::Previous => self.dropped.last().cloned(),
        }
    }

    pub(super) fn begin(&mut self, goal: Goal, since: u64) {
        self.reading =
            self.start_of(goal).map(|place| Reading { goal, since, place, pages: Vec::new() });
    }

    /// Takes in the page that was being fetched. Gives the reading if that has ended.
    pub(super) fn take(&mut self, plan: &Pages, mut page: Page) -> Option<Reading> {
        let mut reading = self.reading.take()?;
        let before = if reading.goal == Goal::Next { &self.pages[..] } else { &[] };
        let mut visited = before.iter().chain(&reading.pages).map(|it| &it.place);
        if page.next == page.place || visited.any(|place| *place == page.next) {
            page.next = None;
        }
        let next = page.next.clone();
        reading.pages.push(Arc::new(page));
        if reading.goal == Goal::Previous && plan.has_cursors() && next.is_some() {
            // Where the cursors meet, the rest need not be fetched again.
            reading.pages.extend(self.pages.iter().skip_while(|it| it.place != next).cloned());
        }
        match reading.pages.last().and_then(|last| last.next.clone()) {
            Some(next) if self.needs_more(plan, &reading) => {
                self.reading = Some(Reading { place: Some(next), ..reading });
                None
            }
            _ => {
                self.finish(plan, &reading);
                Some(reading)
            }
        }
    }

    /// Ends the reading. A cursor that the server refuses is no good for the next either.
    pub(super) fn fail(&mut self, status: Option<u16>) {
        let Some(Reading { goal, pages, .. }) = self.reading.take() else { return };
        if goal != Goal::Next && pages.is_empty() && matches!(status, Some(400 | 404 | 410 | 422)) {
            self.dropped.clear();
            self.is_behind = true;
        }
        self.is_behind |= goal == Goal::Refresh;
        self.waiting = None;
    }

    fn needs_more(&self, plan: &Pages, reading: &Reading) -> bool {
        let (count, most) = (reading.pages.len(), plan.most as usize);
        let lacks_floor = || {
            let read: FxHashSet<_> = ids(&reading.pages).collect();
            self.floor.iter().any(|id| !read.contains(id))
        };
        match reading.goal {
            Goal::Next => count < MOST_IDLE_PAGES && !self.has_news(&reading.pages),
            Goal::Previous => count < most.min(self.pages.len() + 1),
            Goal::Refresh if items(&reading.pages).next().is_none() => count < MOST_IDLE_PAGES,
            Goal::Refresh => {
                count < most && (count < self.asked || count < 2 * self.asked && lacks_floor())
            }
        }
    }

    fn has_news(&self, pages: &[Arc<Page>]) -> bool {
        let known: FxHashSet<_> = ids(&self.pages).collect();
        items(pages).any(|item| item.id.as_ref().is_none_or(|id| !known.contains(id)))
    }

    fn finish(&mut self, plan: &Pages, Reading { goal, pages, .. }: &Reading) {
        let (most, is_first) = (plan.most as usize, self.floor.is_empty());
        if *goal == Goal::Next {
            // A page without news must not push one out.
            match (self.has_news(pages), pages.last(), self.pages.last_mut()) {
                (false, Some(new), Some(last)) => {
                    return Arc::make_mut(last).next = new.next.clone();
                }
                (_, new, _) => self.pages.extend(new.cloned()),
            }
            let excess = self.pages.len().saturating_sub(most);
            self.dropped.extend(self.pages.drain(..excess).map(|page| page.place.clone()));
        } else {
            let is_blank = |it: &&Arc<Page>| *goal == Goal::Refresh && it.items.is_empty();
            let blank = pages.iter().take_while(is_blank).count().min(pages.len() - 1);
            self.pages = pages[blank..].iter().take(most).cloned().collect();
            self.dropped.pop_if(|_| *goal == Goal::Previous);
        }
        self.is_behind &= *goal != Goal::Refresh;
        if *goal != Goal::Refresh || is_first {
            self.asked = self.pages.len();
            let last = self.pages.iter().rposition(|page| !page.items.is_empty()).unwrap_or(0);
            self.floor = ids(&self.pages[last..]).cloned().collect();
        }
    }

    pub(super) fn body(&self) -> String {
        let mut seen = FxHashSet::default();
        let firsts =
            items(&self.pages).filter(|it| it.id.as_ref().is_none_or(|id| seen.insert(id)));
        format!("[{}]", firsts.map(|item| &*item.json).collect::<Vec<_>>().join(","))
    }
}
