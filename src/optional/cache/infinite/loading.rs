//! What the cache's handler does for a list.

use std::sync::Arc;

use super::{
    super::{Cache, note::Outcome, rows::Entry, state::Event},
    Book, Goal,
};
use crate::{Effects, Timestamp};

fn book_of(entry: &mut Entry) -> &mut Book {
    Arc::make_mut(entry.book.get_or_insert_default())
}

impl Cache {
    pub(in super::super) fn load_page(&mut self, key: String, goal: Goal) -> Effects<Event> {
        let Some(entry) = self.entries.get(&key).filter(|it| it.is_watched) else {
            return Effects::none();
        };
        let (book, is_idle) = (entry.book.clone().unwrap_or_default(), entry.fetching.is_none());
        if !is_idle && book.reading.as_ref().is_some_and(|it| it.goal == goal) {
            return Effects::none();
        } else if is_idle && entry.body.is_some() && !book.is_behind {
            return self.start_reading(key, goal);
        }
        // With nothing loaded, the first page is the next.
        let waiting = entry.body.is_some().then_some(goal);
        self.update(&key, |entry| book_of(entry).waiting = waiting);
        is_idle.then(|| self.fetch(key)).into()
    }

    pub(in super::super) fn start_reading(&mut self, key: String, goal: Goal) -> Effects<Event> {
        let since = self.clock;
        self.update(&key, |entry| book_of(entry).begin(goal, since));
        self.go_on(key)
    }

    pub(in super::super) fn fetched_page(
        &mut self,
        key: &str,
        outcome: Outcome,
        now: Timestamp,
    ) -> Effects<Event> {
        self.update(key, |entry| {
            entry.fetching = None;
            let (Some(plan), book) = (entry.query.pages.clone(), book_of(entry)) else { return };
            let place = book.reading.as_ref().and_then(|reading| reading.place.clone());
            match outcome.and_then(|response| plan.read(place, &response)) {
                Ok(page) => {
                    let Some(ended) = book.take(&plan, page) else { return };
                    let body = book.body();
                    entry.set_body(body);
                    if ended.goal == Goal::Refresh {
                        (entry.as_of, entry.fetched_at) = (ended.since, now);
                    }
                }
                Err(error) => {
                    book.fail(error.status());
                    entry.error = Some(error);
                }
            }
            entry.stand_in = None;
        });
        self.go_on(key.to_owned())
    }

    /// What the user waits for goes ahead of a refresh, which may be due again after each.
    fn go_on(&mut self, key: String) -> Effects<Event> {
        let Some(entry) = self.entries.get(&key) else { return Effects::none() };
        let (Some(plan), Some(book)) = (&entry.query.pages, &entry.book) else {
            return Effects::none();
        };
        if let Some(reading) = &book.reading {
            let request = plan.request(entry.query.request.clone(), &reading.place);
            self.send(key, request)
        } else if let Some(goal) = book.waiting {
            self.update(&key, |entry| book_of(entry).waiting = None);
            self.start_reading(key, goal)
        } else {
            entry.is_due().then(|| self.fetch(key)).into()
        }
    }
}
