//! The router's logic against a model of a browser that moves late, or not at all.

use std::collections::VecDeque;

use super::*;
use crate::router::{UrlReader, UrlWriter};

#[derive(Clone, Debug, Default, PartialEq)]
struct Page(u8);

impl Route for Page {
    fn read(_: UrlReader<'_>) -> Option<Self> {
        None
    }

    fn write(&self, _: &mut UrlWriter) {}

    fn parse(url: &str) -> Option<Self> {
        url.strip_prefix('/')?.split('#').next()?.parse().ok().map(Self)
    }

    fn url(&self) -> String {
        format!("/{}", self.0)
    }
}

struct Model {
    state: State<Page>,
    entries: Vec<String>,
    at: usize,
    /// Each `Go` that the browser has yet to carry out.
    goes: VecDeque<i32>,
    db: Page,
    is_guarded: bool,
    refused: Vec<Navigation<Page>>,
}

impl Model {
    /// At the last of `pages` pages.
    fn new(pages: u8) -> Self {
        let mut model = Self {
            state: State::new(Mode::Path { base: String::new() }, true),
            entries: vec!["/0".into()],
            at: 0,
            goes: VecDeque::new(),
            db: Page(0),
            is_guarded: false,
            refused: Vec::new(),
        };
        model.announce(Cause::Load);
        (1..pages).for_each(|page| model.step(Input::Request(Navigate::push(Page(page)))));
        model
    }

    fn step(&mut self, input: Input<Page>) {
        let out = self.state.step(input);
        match out.history {
            Some(History::Push(url)) => {
                self.at += 1;
                self.entries.splice(self.at.., [url]);
                self.announce(Cause::Push);
            }
            Some(History::Replace(url)) => {
                self.entries[self.at] = url;
                self.announce(Cause::Replace);
            }
            Some(History::Go(delta)) => self.goes.push_back(delta),
            _ => {}
        }
        if let Some(to) = out.ask {
            if self.is_guarded {
                self.refused.push(to)
            } else {
                self.db = to.route
            }
            self.step(Input::Settle(self.db.clone()));
        }
    }

    fn announce(&mut self, cause: Cause) {
        self.step(Input::Observe(UrlChange::new(&self.entries[self.at], cause, self.at as i32)));
    }

    fn go(&mut self, delta: i32) {
        let to = self.at.checked_add_signed(delta as isize);
        if let Some(to) = to.filter(|to| *to < self.entries.len() && delta != 0) {
            self.at = to;
            self.announce(Cause::Traverse);
        }
    }

    fn resume(&mut self) {
        if let Some(held) = self.refused.pop() {
            self.is_guarded = false;
            self.step(Input::Request(Navigate::resume(held)));
        }
    }

    fn rest(&mut self) {
        for _ in 0..20 {
            match self.goes.pop_front() {
                Some(delta) => self.go(delta),
                None if self.state.is_waiting() => self.step(Input::Waited),
                None => return,
            }
        }
        panic!("the router does not come to rest");
    }
}

#[test]
fn two_quick_backs_are_held_once_and_lose_no_entry() {
    let mut model = Model::new(4);
    model.is_guarded = true;
    model.go(-1);
    model.go(-1);
    model.rest();
    assert_eq!((model.at, model.entries.len(), model.refused.len()), (3, 4, 1));
}

#[test]
fn a_back_that_is_resumed_before_the_browser_has_returned_goes_back_once() {
    let mut model = Model::new(4);
    model.is_guarded = true;
    model.go(-1);
    model.resume();
    model.rest();
    assert_eq!((model.at, model.entries.len(), model.db), (2, 4, Page(2)));
}

#[test]
fn when_the_way_back_is_ignored_the_page_gets_a_new_entry() {
    let mut model = Model::new(3);
    model.is_guarded = true;
    model.go(-2);
    model.goes.clear();
    model.rest();
    assert_eq!((model.entries, model.db), (vec!["/0".into(), "/2".into()], Page(2)));
}

#[test]
fn whatever_the_browser_does_the_address_ends_as_the_dbs_route() {
    for seed in 0..3000 {
        let (mut rng, mut model) = (fastrand::Rng::with_seed(seed), Model::new(3));
        for _ in 0..rng.u8(..40) {
            let (page, before) = (Page(rng.u8(..5)), model.db.clone());
            match rng.u8(..12) {
                0 => model.step(Input::Request(Navigate::push(page))),
                1 => model.step(Input::Request(Navigate::replace(page))),
                2..=4 => model.go(rng.i32(-2..3)),
                5 | 6 => model.goes.pop_front().into_iter().for_each(|delta| model.go(delta)),
                7 => drop(model.goes.pop_front()),
                8 => model.step(Input::Waited),
                9 => model.is_guarded = rng.u8(..3) > 0,
                10 => model.resume(),
                _ => {
                    model.db = page.clone();
                    model.step(Input::Follow(page));
                    continue;
                }
            }
            assert!(!model.is_guarded || model.db == before, "seed {seed}");
        }
        model.rest();
        assert_eq!(model.entries[model.at], model.db.url(), "seed {seed}");
    }
}
