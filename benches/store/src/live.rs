//! Editing one row under a filter, a sort, a window and a count, as `benches/run/live.js` has it.

use std::{cell::Cell, hint::black_box, rc::Rc};

use leptos_domino::{Listener, Reader, live::Collection, prelude::*};
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Clone, PartialEq)]
struct Issue {
    title: String,
    due: u32,
    is_done: bool,
}

/// Another number for each `n`, in no order.
fn scatter(n: u32) -> u32 {
    n.wrapping_mul(2_654_435_761)
}

struct Db(Table<u32, Issue>);

impl App for Db {
    type Event = (u32, u32);

    fn handle(&mut self, (id, n): (u32, u32), _: &Coeffects) -> Effects<(u32, u32)> {
        self.0.update(&id, |issue| {
            (issue.due, issue.is_done) = (scatter(n), issue.is_done ^ (n % 4 == 0))
        });
        Effects::none()
    }
}

fn issues(db: &Db) -> &Table<u32, Issue> {
    &db.0
}

fn is_open(issue: &Issue) -> bool {
    !issue.is_done
}

fn due(issue: &Issue) -> u32 {
    issue.due
}

#[wasm_bindgen]
pub struct LiveIssues(Store<Db>);

#[wasm_bindgen]
impl LiveIssues {
    #[wasm_bindgen(constructor)]
    pub fn new(count: u32) -> Self {
        let issue =
            |id| Issue { title: format!("issue {id}"), due: scatter(id), is_done: id % 3 == 0 };
        Self(Store::builder(Db((0..count).map(|id| (id, issue(id))).collect())).start())
    }

    pub fn edit(&self, id: u32, n: u32) {
        self.0.dispatch_sync((id, n));
    }

    pub fn chain(&self) -> LiveChain {
        let first = self.0.subscribe(issues.filter(is_open).sort_by_key(due).window(..50));
        let (count, told) =
            (self.0.subscribe(issues.filter(is_open).count()), Rc::new(Cell::new(0)));
        let tell = move || told.update(|times: u32| times + 1);
        LiveChain {
            _listeners: [first.on_change(tell.clone()), count.on_change(tell)],
            first,
            count,
        }
    }

    pub fn filter_and_sort(&self) -> usize {
        filter_and_sort(self.0.db().0.values())
    }

    pub fn copied(&self) -> PlainIssues {
        PlainIssues(self.0.db().0.values().cloned().collect())
    }
}

#[wasm_bindgen]
pub struct LiveChain {
    first: Reader<Table<u32, Issue>>,
    count: Reader<usize>,
    _listeners: [Listener; 2],
}

#[wasm_bindgen]
impl LiveChain {
    /// The count, and then the keys in the window.
    pub fn result(&self) -> Vec<u32> {
        [*self.count.get() as u32].into_iter().chain(self.first.get().keys().copied()).collect()
    }
}

#[wasm_bindgen]
pub struct PlainIssues(Vec<Issue>);

#[wasm_bindgen]
impl PlainIssues {
    pub fn filter_and_sort(&self) -> usize {
        filter_and_sort(self.0.iter())
    }
}

fn filter_and_sort<'a>(issues: impl Iterator<Item = &'a Issue>) -> usize {
    let mut open: Vec<&Issue> = issues.filter(|issue| is_open(issue)).collect();
    open.sort_by_key(|issue| due(issue));
    black_box(open).len()
}
