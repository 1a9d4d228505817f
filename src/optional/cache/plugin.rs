//! Carries the effects of any feature to the cache as events, and a mutation's result back. It
//! knows who watches and who waits, which the db only repeats.

use std::{
    cell::{Cell, RefCell},
    collections::{BTreeMap, VecDeque},
    rc::Rc,
};

use leptos::prelude::provide_context;

use super::{
    Cache, CacheEvent, ClearCache, Invalidate, Mutation, Prefetch, Watch,
    note::{Note, Outcome},
    repair::Facts,
    state::{Event, lane},
};
use crate::{
    App, Builder, Child, Dispatcher, Effects, Fx, Key, Plugin, Random, Replacement, Reply,
    effect::repair::Replaced,
    http::HttpError,
    interceptor::{Flow, Interceptor, Turn},
    page::{PageEvent, PageEvents},
    plugin::share,
};

const CLEAR: &str = "clear";

struct Running<A: App> {
    child: Child<A, Cache>,
    dispatcher: Dispatcher<A::Event>,
    watched: RefCell<BTreeMap<String, (usize, Watch)>>,
    callers: RefCell<BTreeMap<u64, Caller>>,
    invalidated_at: Cell<u64>,
    cleared_at: Cell<u64>,
    /// For the latest fetches that failed: the lineage of that, and when they were sent.
    failures: RefCell<VecDeque<(u32, u64)>>,
    /// Whether the last clearing came of such a failure.
    is_cleared_by_failure: Cell<bool>,
}

/// Whoever waits for a mutation.
struct Caller {
    reply: Reply<Outcome>,
    tags: Vec<String>,
    /// Whether a db was put in place that does not know of it, and so will not invalidate.
    is_forgotten: bool,
}

/// Lives for as long as a [`Watch`] runs.
struct Watcher<'a, A: App>(&'a Running<A>, String);

impl<A: App> Drop for Watcher<'_, A> {
    fn drop(&mut self) {
        let Self(running, key) = self;
        let mut watched = running.watched.borrow_mut();
        match watched.get_mut(key) {
            Some((count @ 2.., _)) => *count -= 1,
            _ => {
                watched.remove(key);
                drop(watched);
                running.send(Event::Unwatch(key.clone()));
            }
        }
    }
}

impl<A: App> Running<A> {
    fn dispatch(&self, event: Event) -> Effects<A::Event> {
        Effects::dispatch(self.child.event(event.into()))
    }

    fn send(&self, event: Event) {
        self.dispatcher.run(self.dispatch(event));
    }

    fn own(&self, lane: Key) -> Key {
        lane.within(self.child.key())
    }

    fn watch(&self, query: Watch) -> Watcher<'_, A> {
        let key = query.key();
        let others = self.watched.borrow_mut().remove(&key);
        let joined = others.map(|(count, all)| (count + 1, query.clone().joined(&all)));
        self.watched.borrow_mut().insert(key.clone(), joined.unwrap_or_else(|| (1, query.clone())));
        self.send(Event::Watch(query));
        Watcher(self, key)
    }

    fn write(&self, mutation: Mutation, reply: Reply<Outcome>) {
        // Not a counter, which would start again after a hot reload. 53 bits survive JSON.
        let (id, tags) = (reply.read(Random) >> 11, mutation.all_tags());
        self.callers.borrow_mut().insert(id, Caller { reply, tags, is_forgotten: false });
        // In its lane already, so that a repair does not take it for lost while it is queued.
        let write = self.dispatch(Event::Write(id, mutation));
        self.dispatcher.run(write.keyed(self.own(lane::write(id))));
    }

    /// Signing out on each 401 would otherwise clear, fetch and fail for ever.
    fn clear(&self) {
        let lineage = self.dispatcher.lineage();
        let cause = self.failures.borrow().iter().copied().find(|(own, _)| Some(*own) == lineage);
        let is_own_fetch = cause.is_some_and(|(_, sent)| sent == self.cleared_at.get());
        if !(self.is_cleared_by_failure.replace(cause.is_some()) && is_own_fetch) {
            self.dispatcher.run(self.dispatch(Event::Clear).keyed(self.own(CLEAR.into())));
        }
    }

    fn note(&self, note: Note) {
        match note {
            Note::Ended(id, outcome) => {
                let Some(caller) = self.callers.borrow_mut().remove(&id) else { return };
                caller.is_forgotten.then(|| self.send(Event::Invalidate(caller.tags)));
                caller.reply.send(outcome);
            }
            Note::FetchFailed(sent) => {
                let mut failures = self.failures.borrow_mut();
                // Room for each query to have one in the queue.
                failures.truncate(self.watched.borrow().len() + 16);
                failures.push_front((self.dispatcher.lineage().unwrap_or(0), sent));
            }
            Note::Invalidated(clock) => self.invalidated_at.set(clock),
            Note::Cleared(clock) => self.cleared_at.set(clock),
        }
    }

    fn repair(&self, replacement: &Replacement<'_, A>) -> Effects<A::Event> {
        let cache = self.child.get(replacement.db);
        let is_pending = &|lane| replacement.is_pending(self.own(lane));
        let mut unsent = Vec::new();
        for (id, caller) in self.callers.borrow_mut().iter_mut() {
            let is_sent = is_pending(lane::write(*id));
            caller.is_forgotten = is_sent && !cache.writes.contains_key(id);
            unsent.extend((!is_sent).then_some(*id));
        }
        for id in unsent {
            let refused = HttpError::Invalid("the app refused the change".to_owned());
            self.dispatcher.run(Note::Ended(id, Err(refused)));
        }
        let facts = Facts {
            watched: &self.watched.borrow(),
            is_pending,
            cleared_at: self.cleared_at.get(),
            invalidated_at: self.invalidated_at.get(),
            is_refusal: replacement.how == Replaced::Refused,
            is_from_server: replacement.how == Replaced::Hydrated,
        };
        let repairs = facts.repairs(cache).into_iter().map(|event| self.dispatch(event)).collect();
        // What they fetch ahead of a clearing would only be fetched again.
        if facts.is_refusal || !is_pending(CLEAR.into()) {
            return repairs;
        }
        self.dispatcher.run(repairs);
        Effects::none()
    }
}

/// Notices a handler that puts another cache in place, as `*self = Self::default()` does.
struct Rewind<A: App>(Child<A, Cache>, u64);

impl<A: App> Interceptor<A> for Rewind<A> {
    fn before(&mut self, _: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        self.1 = self.0.get(turn.db).clock;
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        if self.0.get(turn.db).clock < self.1 {
            turn.replaced = turn.replaced.or(Some(Replaced::Restored));
        }
    }
}

/// A server fetches queries. It leaves a [`Mutation`] to the browser.
#[cfg(feature = "_snapshots")]
fn with_roles<A: App>(builder: Builder<A>) -> Builder<A> {
    use crate::store::gate::Role;

    #[cfg(feature = "infinite")]
    let builder = builder.role::<super::LoadPage>(Role::Inner);
    #[cfg(feature = "offline")]
    let builder = builder.role::<super::Enqueue>(Role::Saving);
    builder
        .role::<Mutation>(Role::Saving)
        .role::<Watch>(Role::Standing)
        .role::<Prefetch>(Role::Inner)
        .role::<Invalidate>(Role::Inner)
        .role::<ClearCache>(Role::Inner)
        .role::<Note>(Role::Inner)
}

/// The child that mounts the cache is also its plugin.
impl<A: App> Plugin<A> for Child<A, Cache> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let running = Rc::new(Running {
            child: self,
            dispatcher: builder.dispatcher(),
            watched: RefCell::default(),
            callers: RefCell::default(),
            invalidated_at: Cell::new(0),
            cleared_at: Cell::new(0),
            failures: RefCell::default(),
            is_cleared_by_failure: Cell::new(false),
        });
        #[cfg(feature = "infinite")]
        let builder = builder.reg_fx(share!(running, async move |load: super::LoadPage, reply| {
            let event = running.dispatcher.with_db(|db| load.event(running.child.get(db)));
            match event.unwrap_or_else(|| load.event(&Cache::default())) {
                Ok(event) => running.send(event),
                Err(why) => reply.fail(why),
            }
        }));
        #[cfg(feature = "_snapshots")]
        let builder = with_roles(builder);
        #[cfg(feature = "devtools")]
        let builder =
            builder.extended(cfg!(debug_assertions).then_some(super::overview::Overview(self)));
        builder
            .reg_fx(share!(running, async move |query, _reply| {
                let _watcher = running.watch(query);
                std::future::pending().await
            }))
            .reg_fx(share!(running, async move |Prefetch(query), _| {
                drop(running.watch(Watch { poll: None, series: None, ..query }));
            }))
            .reg_fx(share!(running, async move |mutation, reply| running.write(mutation, reply)))
            .reg_fx(share!(running, async move |Invalidate(tag), _| {
                running.send(Event::Invalidate(vec![tag]));
            }))
            .reg_fx(share!(running, async move |ClearCache, _| running.clear()))
            .reg_fx(share!(running, async move |note, _| running.note(note)))
            .intercept(Rewind(self, 0))
            .on_replace(move |replacement| running.repair(replacement))
            .on_start(move |_, _| {
                PageEvents.and_then(move |event| {
                    let is_back = matches!(event, PageEvent::Shown | PageEvent::Online);
                    let refresh = || self.event(CacheEvent::from(Event::FetchStale));
                    Effects::dispatch_all(is_back.then(refresh))
                })
            })
            .on_provide(move |_| provide_context(self.store()))
    }
}
