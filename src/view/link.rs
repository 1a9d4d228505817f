//! A view's way to a store or a part of one. It has no types, so it is compiled once for all.

use std::{any::Any, rc::Rc};

use leptos::reactive::owner::{ArenaItem, LocalStorage};

use super::served::{self, Stage};
use crate::{App, Store, StoreError, subscription::Root};

#[derive(Clone, Copy)]
pub(super) struct Link(ArenaItem<Rc<Access>, LocalStorage>);

/// How an event is to be handled.
pub(super) enum Timing {
    Queued(Option<Box<dyn FnOnce()>>),
    Now,
}

/// It takes the event out of an `Option`, which spares a box.
type Send = Box<dyn Fn(&mut dyn Any, Timing)>;

struct Access {
    root: Root,
    send: Send,
    catch_up: Rc<dyn Fn()>,
    reporter: Reporter,
}

#[derive(Clone, Copy)]
pub(super) struct Reporter(ArenaItem<Rc<dyn Fn(StoreError)>, LocalStorage>);

impl Reporter {
    pub(super) fn report(self, error: StoreError) {
        if let Some(report) = self.0.try_get_value() {
            report(error);
        }
    }
}

fn take<E: 'static>(event: &mut dyn Any) -> E {
    let event = event.downcast_mut().and_then(Option::take);
    event.expect("a handle is typed by its link's events")
}

impl Link {
    pub(super) fn to<A: App>(store: Store<A>) -> Self {
        let (root, sink, behind) = (store.root().clone(), store.clone(), store.clone());
        let catch_up = Rc::new(move || behind.catch_up());
        let reporter = Reporter(ArenaItem::new_local(Rc::new(move |error| sink.report(error))));
        let send: Send = Box::new(move |event, timing| match (take(event), timing) {
            (event, Timing::Queued(None)) => store.dispatch(event),
            (event, Timing::Queued(Some(done))) => store.dispatch_then(event, done),
            (event, Timing::Now) => store.dispatch_sync(event),
        });
        Self::new(Access { root, send, catch_up, reporter })
    }

    /// `wrap` gives an event of this link.
    pub(super) fn to_child<C: 'static, E: 'static>(
        self,
        root: Root,
        wrap: impl Fn(C) -> E + 'static,
    ) -> Self {
        let parent = self.access();
        let (catch_up, reporter) = (parent.catch_up.clone(), parent.reporter);
        let send: Send =
            Box::new(move |event, timing| (parent.send)(&mut Some(wrap(take(event))), timing));
        Self::new(Access { root, send, catch_up, reporter })
    }

    fn new(access: Access) -> Self {
        Self(ArenaItem::new_local(Rc::new(access)))
    }

    #[track_caller]
    pub(super) fn root(self) -> Root {
        self.access().root.clone()
    }

    #[track_caller]
    pub(super) fn reporter(self) -> Reporter {
        self.access().reporter
    }

    pub(super) fn catch_up(self) {
        self.0.try_get_value().inspect(|access| (access.catch_up)());
    }

    pub(super) fn send(self, event: &mut dyn Any, timing: Timing) {
        // A debug build makes a view once more than a release build, only to look at it.
        if let Some(access) = self.0.try_get_value().filter(|_| !served::is_at(Stage::Checking)) {
            (access.send)(event, timing);
        }
    }

    #[track_caller]
    fn access(self) -> Rc<Access> {
        let access = self.0.try_get_value();
        access.expect("cannot subscribe: the component that provided this store is gone")
    }
}
