//! Carries the effects of any feature to the cache as events, and a mutation's result back.

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use leptos::prelude::provide_context;

use super::{Cache, CacheEvent, ClearCache, Invalidate, Mutation, Watch, state::Event};
use crate::{
    App, Builder, Child, Effects, Fx, Plugin, Random, Reply,
    http::{HttpError, Response},
    page::{PageEvent, PageEvents},
};

type Outcome = Result<Response, HttpError>;

/// From the cache's handler to whoever waits for the write with this id.
#[derive(Debug)]
pub(super) struct Resolve(pub(super) u64, pub(super) Outcome);

/// Hands the plugin a reply that is under no key, and so is never cancelled.
#[derive(Debug)]
struct Open;

impl Fx for Resolve {
    type Output = ();

    async fn run(self, _: Reply<()>) {}
}

impl Fx for Open {
    type Output = Event;

    async fn run(self, _: Reply<Event>) {}
}

#[derive(Default)]
struct Line {
    to_cache: RefCell<Option<Reply<Event>>>,
    watchers: RefCell<HashMap<String, usize>>,
    waiting: RefCell<HashMap<u64, Reply<Outcome>>>,
}

impl Line {
    fn send(&self, event: Event) {
        self.to_cache.borrow().as_ref().inspect(|reply| reply.send(event));
    }
}

/// Lives for as long as a [`Watch`] runs.
struct Watcher(Rc<Line>, String);

impl Watcher {
    fn new(line: &Rc<Line>, query: Watch) -> Self {
        let key = query.key();
        *line.watchers.borrow_mut().entry(key.clone()).or_default() += 1;
        line.send(Event::Watch(query));
        Self(line.clone(), key)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let Self(line, key) = self;
        let others = line.watchers.borrow_mut().remove(key).map_or(0, |count| count - 1);
        if others == 0 {
            line.send(Event::Unwatch(key.clone()));
        } else {
            line.watchers.borrow_mut().insert(key.clone(), others);
        }
    }
}

/// The child that mounts the cache is also its plugin.
impl<A: App> Plugin<A> for Child<A, Cache> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let line = Rc::new(Line::default());
        let [opening, watching, writing, invalidating, clearing] = [(); 5].map(|()| line.clone());
        builder
            .reg_fx(async move |Open, reply| drop(opening.to_cache.replace(Some(reply))))
            .reg_fx(async move |query: Watch, _reply| {
                let _watcher = Watcher::new(&watching, query);
                std::future::pending().await
            })
            .reg_fx(async move |mutation: Mutation, reply| {
                // Not a counter, which would start again after a hot reload. 53 bits survive JSON.
                let id = reply.read(Random) >> 11;
                writing.waiting.borrow_mut().insert(id, reply);
                writing.send(Event::Write(id, mutation));
            })
            .reg_fx(async move |Resolve(id, outcome), _| {
                let waiting = line.waiting.borrow_mut().remove(&id);
                waiting.inspect(|reply| reply.send(outcome));
            })
            .reg_fx(async move |Invalidate(tag), _| invalidating.send(Event::Invalidate(vec![tag])))
            .reg_fx(async move |ClearCache, _| clearing.send(Event::Clear))
            .on_start(move |_, _| {
                let refresh = |event| {
                    matches!(event, PageEvent::Shown | PageEvent::Online)
                        .then_some(Event::FetchStale)
                };
                let effects = Open
                    .then(|event| event)
                    .and(PageEvents.and_then(move |event| Effects::dispatch_all(refresh(event))));
                effects.map(move |event| self.event(CacheEvent::from(event)))
            })
            .on_provide(move |_| provide_context(self.store()))
    }
}
